/* Stands between a driver and its simulated chip, to see the USB bytes and to alter replies. */
#ifndef TESTS_BRIDGE_WIRETAP_H
#define TESTS_BRIDGE_WIRETAP_H

#include "tests/bridge/jig.h"

struct wiretap {
	struct usb_host host, *real_host;
	struct usb_device_ops ops;
	const struct usb_device_ops *real_ops;
	struct clock *clock;
	struct usb_transfer *last_read, *held_write;
	uint64_t held_until_ns;

	uint8_t sent[JIG_MAX_BYTES]; /* all writes, end to end */
	size_t sent_bytes;
	uint8_t pins_read_low; /* of an FTDI chip, whatever it drives */
	uint64_t packet_ns;    /* how long a write of exactly one packet is held up */
	/* If set, it may be called several times for one reply. */
	void (*alter_reply)(const struct wiretap *tap, uint8_t *reply);
};

/* Like jig_open(). */
int wiretap_open(struct wiretap *tap, struct jig *jig);

#endif
