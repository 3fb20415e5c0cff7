/* The machine's own USB, beyond usb_system_host(). */
#ifndef USB_SYSTEM_H
#define USB_SYSTEM_H

#include "usb/attached.h"

/* Fails as opening that interface would, but sends nothing and leaves kernel drivers bound. */
int usb_check_access(const struct usb_attached *attached, const char *chip_name, int interface,
		     struct error *error);
/* libusb's own messages, which LIBUSB_DEBUG asks for, go to base/log.h from now on. */
void usb_system_use_log(void);

#endif
