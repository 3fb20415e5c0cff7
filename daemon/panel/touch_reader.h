/* A panel's touch chip, on whichever channel it is wired to: reset, probe, poll, events. */
#ifndef PANEL_TOUCH_READER_H
#define PANEL_TOUCH_READER_H

#include "panel/state.h"

enum touch_phase {
	TOUCH_RESTING,
	TOUCH_IN_RESET,
	TOUCH_BOOTING,
	TOUCH_READING,
};

struct touch_reader {
	struct site *site;
	const struct panel_config *config;
	struct channel *channel;
	struct touch_reader *next;

	enum touch_phase phase;
	uint64_t due_ns, last_read_ns;
	const struct touch_driver *driver;
	uint8_t address;
	struct touch_fingers down;

	/* Shared, under the channel's lock. */
	bool enabled, retiring, retired;
	const char *status;
	struct request_queue queries;
};

/* For the loop. */
int touch_reader_new(struct site *site, const struct panel_config *config, struct channel *channel,
		     struct touch_reader **reader, struct error *error);
void touch_reader_free(struct touch_reader *reader);
/* The chip stays in reset while its panel is off. */
void touch_reader_enable(struct touch_reader *reader, bool enabled);
/* Takes the query "i2c" of a panel that has no such bus of its own; false for any other. */
bool touch_reader_submit(struct touch_reader *reader, struct request *request);

/* For the worker. */
void touch_reader_adopt(struct touch_reader *reader, uint32_t *mask, uint32_t *levels);
void touch_reader_lose_bridge(struct touch_reader *reader);
uint64_t touch_reader_turn(struct touch_reader *reader);
bool touch_reader_is_retired(struct touch_reader *reader);

#endif
