/* How to wire a panel to its bridge, and what to mind so that nothing burns. */
#ifndef CONFIG_WIRING_H
#define CONFIG_WIRING_H

#include <stdio.h>

#include "config/site.h"

/*
 * { version, panel, profile, description, link, notes: [text], warnings: [text],
 *   wires: [{ bridge, driver, bridge_pin, signal, connector, volts, inverted, note }] }
 * What is not wired, known or said is null. NULL if out of memory.
 */
json_t *wiring_json(const struct panel_config *config);

/* As a table for people. It takes any JSON without harm, and is apart from the loader. */
void wiring_print(const json_t *wiring, FILE *out);

#endif
