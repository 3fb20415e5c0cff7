/* Which bridges are attached. Looking moves no pin and disturbs no program that holds one. */
#ifndef BRIDGE_SCAN_H
#define BRIDGE_SCAN_H

#include <stdio.h>

#include "bridge/bridge.h"
#include "usb/attached.h"

#define BRIDGE_MAX_CHANNELS 2

struct found_bridge {
	const struct bridge_driver *driver; /* NULL for a look-alike that no driver can run */
	struct usb_attached usb;            /* with its serial and port */
	/* Why each of the driver's channels cannot be opened; code 0 if it can. */
	struct error obstacles[BRIDGE_MAX_CHANNELS];
};

struct bridge_scan {
	struct found_bridge *bridges; /* in the order of their ports */
	size_t count;
};

int bridge_scan(struct bridge_scan *scan, struct error *error);
void bridge_scan_release(struct bridge_scan *scan);

/* The first bridge that can be opened, or else the first at all; NULL if none has a driver. */
const struct found_bridge *bridge_scan_first(const struct bridge_scan *scan);
/* The list as comments, then a site file to start from. */
void bridge_scan_write(const struct bridge_scan *scan, FILE *out);
/* Scans and writes. Returns how many bridges were found, or a negative code. */
int bridge_scan_print(FILE *out, struct error *error);

#endif
