/* The controller drivers, and what they share. */
#ifndef CONTROLLER_DRIVERS_H
#define CONTROLLER_DRIVERS_H

#include "controller/controller.h"

extern const struct controller_driver dcs_controller_driver;
extern const struct controller_driver page_oled_controller_driver;
extern const struct controller_driver eve_controller_driver;

/* Refuses glass that overhangs the chip's memory, or whose edges break the given alignment. */
int controller_check_geometry(const struct controller_config *config, int align_x, int align_y,
			      struct error *error);

/* Adds the bytes from *offset up to `end`, and moves *offset there. */
void command_take_parameters(struct command *command, const uint8_t *bytes, size_t *offset,
			     size_t end);

#endif
