/* The USB edge: what a bridge driver needs from a host, be it libusb or the simulator. */
#ifndef USB_USB_H
#define USB_USB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* How many different struct usb_transfer one device can be given. */
#define USB_MAX_TRANSFERS 40

struct usb_id {
	uint16_t vendor, product;
	uint16_t release; /* bcdDevice, or 0 for any */
	int interface;    /* of channel A */
};

struct usb_match {
	const char *chip_name; /* for messages */
	const struct usb_id *ids;
	size_t id_count;
	bool is_ftdi;
	int channel;        /* 0 for A; added to the id's interface */
	const char *serial; /* NULL for any */
	const char *port;   /* "1-4.2", or NULL for any */
};

enum usb_transfer_status {
	USB_TRANSFER_IDLE,
	USB_TRANSFER_PENDING,
	USB_TRANSFER_DONE, /* actual_bytes may be short, in either direction */
	USB_TRANSFER_STALLED,
	USB_TRANSFER_GONE,
	USB_TRANSFER_FAILED,
};

/* Zeroed and owned by the driver; reused until the device is closed. */
struct usb_transfer {
	bool is_in;
	uint8_t *buffer;
	size_t length_bytes;
	size_t actual_bytes;
	enum usb_transfer_status status;
	void *backend; /* the device's own; it frees it on close */
};

/* Set-up goes through libftdi1. There is no request for the EEPROM, on purpose. */
enum usb_ftdi_request {
	USB_FTDI_RESET,
	USB_FTDI_FLUSH_OUT,
	USB_FTDI_FLUSH_IN,
	USB_FTDI_LATENCY_MS,
	USB_FTDI_BIT_MODE,  /* the mode; the mask is always 00 */
	USB_FTDI_READ_PINS, /* returns the levels of ADBUS */
};

/* One claimed interface with one OUT and one IN endpoint (bulk or interrupt). For one thread. */
struct usb_device {
	const struct usb_device_ops *ops;
	struct usb_id id; /* as found */
	size_t packet_bytes;
	char serial[64];
	char port[32];
};

struct usb_device_ops {
	int (*ftdi_request)(struct usb_device *device, enum usb_ftdi_request request,
			    unsigned int value, struct error *error);
	/* Transfers of one direction complete in the order of submission. None times out. */
	int (*submit)(struct usb_device *device, struct usb_transfer *transfer,
		      struct error *error);
	/* Returns once a transfer has left USB_TRANSFER_PENDING, or at the deadline. */
	void (*wait)(struct usb_device *device, uint64_t deadline_ns);
	/* Returns with no transfer pending. */
	void (*cancel_all)(struct usb_device *device);
	/* False once unplugged. Cheap, and causes no USB traffic. */
	bool (*is_present)(struct usb_device *device);
	void (*close)(struct usb_device *device);
};

struct usb_host {
	/* Fails with PNL_ERROR_DISCONNECTED (absent), _PERMISSION, _BUSY, _INVALID or _USB. */
	int (*open)(struct usb_host *host, const struct usb_match *match,
		    struct usb_device **device, struct error *error);
};

/* The machine's own USB. */
struct usb_host *usb_system_host(void);

#endif
