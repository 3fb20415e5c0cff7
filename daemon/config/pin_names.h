/* Pins as the site file and the chips' own datasheets spell them. */
#ifndef CONFIG_PIN_NAMES_H
#define CONFIG_PIN_NAMES_H

#include "config/document.h"
#include "link/link.h"

/* The lines that a bridge has at fixed pins. */
#define BUS_ROLES WORDS("sck", "mosi", "miso", "scl", "sda")

/* By enum link_pin; NULL-terminated. */
extern const char *const link_pin_names[];

struct pin_name {
	char text[16];
};

/* As printed on the board: "BD3" for pin AD3 of an FTDI chip's channel B. */
struct pin_name pin_name(const struct bridge_config *bridge, int pin);
/* Takes "AD3", "ADBUS3" or "D3" in any letter case, and BD3 on channel B. Returns the pin. */
int pin_parse(const struct bridge_config *bridge, const char *text, struct error *error);

#endif
