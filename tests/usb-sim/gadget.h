/* A simulated bridge as a USB device of a umockdev testbed. */
#ifndef TESTS_USB_SIM_GADGET_H
#define TESTS_USB_SIM_GADGET_H

#include <umockdev.h>

#include "sim/port.h"

#define GADGET_MAX_CHANNELS 2

/* The testbed's thread serves programs while the main one takes commands. */
struct gadget_bus {
	UMockdevTestbed *testbed;
	GRecMutex lock;
	unsigned int next_address;
};

struct gadget {
	struct gadget_bus *bus;
	char *chip, *serial, *port;
	const struct sim_usb_facts *usb;
	struct sim_board *boards[GADGET_MAX_CHANNELS]; /* NULL for a channel it lacks */
	UMockdevIoctlBase *handler;
	char *node; /* "/dev/bus/usb/001/002"; NULL while it is unplugged */
	unsigned int plug_counts[GADGET_MAX_CHANNELS];
};

/* gadget.c */
int gadget_new(struct gadget_bus *bus, const char *chip, const char *serial, const char *port,
	       struct gadget **gadget, struct error *error);
/* Only after the testbed is gone. */
void gadget_free(struct gadget *gadget);
/* Makes the testbed and all channels agree on whether it is plugged in. Needs the lock. */
void gadget_update(struct gadget *gadget);

/* descriptors.c: the device's and the configuration's, as sysfs has them. */
GByteArray *descriptors_build(const struct gadget *gadget);
/* A standard request. Returns the bytes put in `data`, or -1 to stall. */
int descriptors_answer(const struct gadget *gadget, const struct sim_setup *setup, uint8_t *data);

/* usbfs.c: the "handle-ioctl" signal. */
gboolean usbfs_handle_ioctl(UMockdevIoctlBase *handler, UMockdevIoctlClient *client,
			    struct gadget *gadget);

#endif
