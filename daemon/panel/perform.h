/* Carrying out a single step. */
#ifndef PANEL_PERFORM_H
#define PANEL_PERFORM_H

#include "panel/panel.h"

struct step_reply {
	uint8_t bytes[STEP_MAX_BYTES];
	size_t byte_count;
};

/* The `cmd` or `set` that a brightness step with its level stands for; any other step as it is. */
struct step perform_resolve(const struct panel_config *config, const struct step *step);
bool perform_uses_bus(const struct panel_config *config, const struct step *step);
/* Whether the chip may act on the step. On plain SPI, "read 11" is the command 11 too. */
bool perform_is_command(const struct panel_config *config, const struct step *step);

static inline struct step perform_read_of(const struct controller_check *check)
{
	return (struct step){
		.kind = STEP_READ, .bytes = { check->code }, .byte_count = 1, .read_bytes = 1
	};
}

/* Queues a resolved step, other than `wait` and `clear`. A read waits for its reply. */
int perform_step(struct panel *panel, struct controller *controller, const struct step *step,
		 struct step_reply *reply, struct error *error);
/* Whether that step failed because no I2C part acknowledged it. */
bool perform_missed_acknowledge(const struct panel_config *config, const struct step_reply *reply,
				const struct error *error);

#endif
