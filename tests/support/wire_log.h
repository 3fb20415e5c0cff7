/*
 * A bridge that writes down what it is asked to do and answers reads from a script, for tests of
 * framing. In the log, "[" and "]" are select and deselect, "p4=1" is a pin, "A5/3" is three bits,
 * "quad" goes before bytes on four lines, "read2" reads two bytes, and "<3C 00 AE>" is one I2C
 * transfer.
 */
#ifndef TESTS_SUPPORT_WIRE_LOG_H
#define TESTS_SUPPORT_WIRE_LOG_H

#include "bridge/driver.h"
#include "link/link.h"

#define WIRE_LOG_DC_PIN 4

struct wire_log {
	struct bridge bridge;
	struct bridge_driver driver; /* an FT232H's; tests may take abilities away */
	struct virtual_clock clock;
	struct link_config link;
	/* Hex bytes that reads take in turn; "--" is an I2C read that gets no acknowledge. */
	const char *replies;
	char text[32768];
	size_t text_bytes;
};

/* With settings for the named link: 10 MHz or 400 kHz, reads at 2 MHz, address 3C, all its pins. */
void wire_log_init(struct wire_log *log, const char *link_name);
/* The caller frees it. */
struct link *wire_log_new_link(struct wire_log *log);
/* What has happened since the last call. */
const char *wire_log_take(struct wire_log *log);

#endif
