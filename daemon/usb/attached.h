/*
 * Which devices are attached, and which of them a site file means. The kernel's own record is read
 * instead of libusb's: that needs no permission, wakes no device and starts no thread, so it can be
 * repeated several times a second while a bridge is absent.
 */
#ifndef USB_ATTACHED_H
#define USB_ATTACHED_H

#include "usb/usb.h"

#define USB_SYSFS_FOLDER "/sys/bus/usb/devices"

struct usb_attached {
	struct usb_id id; /* `interface` is that of channel A once chosen, else 0 */
	unsigned int bus, address;
	char serial[64]; /* printable ASCII; empty if the device has none */
	char port[32];
};

/* Calls `visit` for each device in `folder`. A machine without USB simply has none. */
void usb_visit_attached(const char *folder,
			void (*visit)(void *context, const struct usb_attached *device),
			void *context);
/* The entry of `ids` that covers `found`, or NULL. */
const struct usb_id *usb_id_find(const struct usb_id *ids, size_t count,
				 const struct usb_id *found);
/* Fails with PNL_ERROR_INVALID for a chip that shares its ids with a supported one. */
int usb_refuse_lookalike(const struct usb_attached *device, struct error *error);
/* The one device that fits. PNL_ERROR_DISCONNECTED if none does, _INVALID if several do. */
int usb_choose(const char *folder, const struct usb_match *match, struct usb_attached *chosen,
	       struct error *error);
/* False once unplugged, also if it has come back since. */
bool usb_is_still_attached(const char *folder, const struct usb_attached *device);

#endif
