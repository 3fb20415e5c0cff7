/* The link drivers, and what those on SPI share. */
#ifndef LINK_DRIVERS_H
#define LINK_DRIVERS_H

#include "link/link.h"

extern const struct link_driver spi4_link_driver;
extern const struct link_driver spi3_link_driver;
extern const struct link_driver qspi_link_driver;
extern const struct link_driver i2c_link_driver;
extern const struct link_driver spi_link_driver;
extern const struct link_driver dsi_link_driver;

/* The bridge's costs at the rate that the link's write clock really gets. */
struct bridge_costs link_bridge_costs(const struct link_config *config);
/* The bridge's level, in its place in a mask, that gives `high` at the panel. */
uint32_t link_pin_level(const struct link_config *config, enum link_pin pin, bool high);
/* Selects the chip without touching another pin. */
void link_select(struct link *link, uint32_t clock_hz);
void link_deselect(struct link *link);

/* Refuses a read that the wiring cannot carry. */
int link_check_read(const struct link_config *config, struct error *error);
/* The reply to `code` in 3- or 4-wire framing, once the command is queued; deselects and waits. */
int link_take_reply(struct link *link, uint8_t code, uint8_t *reply, size_t bytes,
		    struct error *error);

#endif
