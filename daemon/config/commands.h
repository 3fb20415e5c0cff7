/* The commands that a step puts on the wire, as the chip will take them. */
#ifndef CONFIG_COMMANDS_H
#define CONFIG_COMMANDS_H

#include "config/site.h"

/*
 * Moves *command to the step's next command; false after the last. Start with *offset 0, and with
 * *command as the step before left it: a page OLED may still be waiting for an argument.
 * A `brightness` step must have its level.
 */
bool step_next_command(const struct panel_config *config, const struct step *step, size_t *offset,
		       struct command *command);

/* The brightness that the command sets on the standard register page, or -1. */
int brightness_set_by(const struct panel_config *config, const struct command *command);
/* The register page that is selected after the command. */
uint8_t page_after(const struct panel_config *config, const struct command *command, uint8_t page);

#endif
