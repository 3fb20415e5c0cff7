#include "panel/touch_reader.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "diagnose/raw_access.h"
#include "panel/pins.h"
#include "panel/recovery.h"
#include "update/slices.h"

#define POLL_NS (8 * NS_PER_MS)
#define INTERRUPT_POLL_NS (4 * NS_PER_MS)
/* Some chips only pulse their interrupt, which a polled pin can miss. */
#define READ_WITHOUT_INTERRUPT_NS (32 * NS_PER_MS)
#define PROBE_AGAIN_NS (2 * NS_PER_S)

int touch_reader_new(struct site *site, const struct panel_config *config, struct channel *channel,
		     struct touch_reader **reader, struct error *error)
{
	*reader = calloc(1, sizeof(**reader));
	if (!*reader)
		return error_no_memory(error);
	(*reader)->site = site_ref(site);
	(*reader)->config = config;
	(*reader)->channel = channel;
	(*reader)->status = "searching";
	return 0;
}

void touch_reader_free(struct touch_reader *reader)
{
	if (reader)
		site_unref(reader->site);
	free(reader);
}

void touch_reader_enable(struct touch_reader *reader, bool enabled)
{
	channel_lock(reader->channel);
	if (reader->enabled == enabled) {
		channel_unlock(reader->channel);
		return;
	}
	reader->enabled = enabled;
	channel_unlock_with_news(reader->channel);
}

bool touch_reader_submit(struct touch_reader *reader, struct request *request)
{
	const struct panel_config *config = reader->config;
	bool is_taken;

	if (request->kind != REQUEST_QUERY || strcmp(request->text, "i2c") != 0 ||
	    config->touch.bridge == config->bridge || config->link.driver->bus == BRIDGE_BUS_I2C)
		return false;
	channel_lock(reader->channel);
	is_taken = !reader->retiring;
	if (is_taken)
		request_queue_push(&reader->queries, request);
	channel_unlock_with_news(reader->channel);
	return is_taken;
}

static void post(struct touch_reader *reader, enum panel_event_kind kind,
		 struct touch_finger finger)
{
	const struct panel_config *config = reader->config;
	int width = config->controller.width, height = config->controller.height;
	struct panel_event event = {
		.kind = kind,
		.time_ns = clock_now_ns(reader->channel->clock),
		.state = "on",
		.finger = finger.id,
		.x = MIN(config->touch.swap_xy ? finger.y : finger.x, width - 1),
		.y = MIN(config->touch.swap_xy ? finger.x : finger.y, height - 1),
	};

	if (config->touch.mirror_x)
		event.x = width - 1 - event.x;
	if (config->touch.mirror_y)
		event.y = height - 1 - event.y;
	orientation_to_picture(&config->orientation, width, height, &event.x, &event.y);
	snprintf(event.panel, sizeof(event.panel), "%s", config->name);
	mailbox_post_event(reader->channel->mailbox, &event);
}

static const struct touch_finger *find_finger(const struct touch_fingers *fingers, int id)
{
	for (size_t i = 0; i < fingers->count; i++) {
		if (fingers->fingers[i].id == id)
			return &fingers->fingers[i];
	}
	return NULL;
}

static void report_changes(struct touch_reader *reader, const struct touch_fingers *now)
{
	for (size_t i = 0; i < reader->down.count; i++) {
		if (!find_finger(now, reader->down.fingers[i].id))
			post(reader, PANEL_EVENT_TOUCH_UP, reader->down.fingers[i]);
	}
	for (size_t i = 0; i < now->count; i++) {
		const struct touch_finger *finger = &now->fingers[i];
		const struct touch_finger *before = find_finger(&reader->down, finger->id);

		if (!before)
			post(reader, PANEL_EVENT_TOUCH_DOWN, *finger);
		else if (before->x != finger->x || before->y != finger->y)
			post(reader, PANEL_EVENT_TOUCH_MOVE, *finger);
	}
	reader->down = *now;
}

static void set_driver(struct touch_reader *reader, const struct touch_driver *driver)
{
	reader->driver = driver;
	channel_lock(reader->channel);
	reader->status = driver ? driver->name : "searching";
	channel_unlock(reader->channel);
}

static uint32_t reset_level(const struct touch_config *touch, bool asserted)
{
	return asserted == touch->reset_inverted ? PIN_BIT(touch->reset_pin) : 0;
}

void touch_reader_adopt(struct touch_reader *reader, uint32_t *mask, uint32_t *levels)
{
	*mask |= PIN_BIT(reader->config->touch.reset_pin);
	*levels |= reset_level(&reader->config->touch, true);
}

void touch_reader_lose_bridge(struct touch_reader *reader)
{
	/* No client may be left with a finger that never lifts. */
	report_changes(reader, &(struct touch_fingers){ 0 });
	set_driver(reader, NULL);
	reader->phase = TOUCH_RESTING;
	reader->due_ns = DUE_NOW;
}

static int drive_reset(struct touch_reader *reader, bool asserted, struct error *error)
{
	const struct touch_config *touch = &reader->config->touch;

	if (touch->reset_pin == PIN_NONE)
		return 0;
	bridge_set_pins(reader->channel->bridge, PIN_BIT(touch->reset_pin),
			reset_level(touch, asserted));
	return bridge_sync(reader->channel->bridge, error);
}

/* Which chip it is is not known yet, so the slowest candidate sets the time. */
static uint64_t longest_ns(const struct touch_config *touch, bool of_boot)
{
	uint32_t longest_ms = 0;

	for (const struct touch_driver *const *driver = touch->drivers; *driver; driver++)
		longest_ms =
			MAX(longest_ms, of_boot ? (*driver)->boot_ms : (*driver)->reset_low_ms);
	return touch->reset_pin == PIN_NONE ? 0 : longest_ms * NS_PER_MS;
}

static struct touch_bus bus_of(const struct touch_reader *reader)
{
	return (struct touch_bus){ .bridge = reader->channel->bridge,
				   .clock = reader->channel->clock,
				   .clock_hz = reader->config->touch.clock_hz,
				   .address = reader->address };
}

/* Returns 1 if a chip has answered. */
static int probe(struct touch_reader *reader, struct error *error)
{
	const struct touch_config *touch = &reader->config->touch;

	for (const struct touch_driver *const *driver = touch->drivers; *driver; driver++) {
		size_t address_count = touch->address || !(*driver)->addresses[1] ? 1 : 2;

		for (size_t i = 0; i < address_count; i++) {
			struct touch_bus bus;
			int ret;

			reader->address = touch->address ? touch->address : (*driver)->addresses[i];
			bus = bus_of(reader);
			ret = (*driver)->probe(&bus, error);
			if (ret > 0) {
				log_info("panel \"%s\": touch chip %s at address %02X",
					 reader->config->name, (*driver)->name, reader->address);
				set_driver(reader, *driver);
			}
			if (ret != 0)
				return ret;
		}
	}
	return 0;
}

/* Returns 1 if the chip is worth reading. */
static int may_have_news(struct touch_reader *reader, uint64_t now_ns, struct error *error)
{
	const struct touch_config *touch = &reader->config->touch;
	uint32_t levels = 0;
	int ret;

	if (touch->interrupt_pin == PIN_NONE || reader->down.count ||
	    now_ns - reader->last_read_ns >= READ_WITHOUT_INTERRUPT_NS)
		return 1;
	bridge_read_pins(reader->channel->bridge, &levels);
	ret = bridge_sync(reader->channel->bridge, error);
	if (ret < 0)
		return ret;
	return ((levels & PIN_BIT(touch->interrupt_pin)) != 0) == touch->interrupt_inverted;
}

static int poll_chip(struct touch_reader *reader, struct error *error)
{
	uint64_t now_ns = clock_now_ns(reader->channel->clock);
	struct touch_bus bus = bus_of(reader);
	struct touch_fingers fingers;
	int ret = may_have_news(reader, now_ns, error);

	if (ret <= 0)
		return ret;
	reader->last_read_ns = now_ns;
	ret = reader->driver->read(&bus, &fingers, error);
	if (ret > 0)
		report_changes(reader, &fingers);
	return ret;
}

/* Does what the phase calls for, and says how long it is until the next. */
static int advance(struct touch_reader *reader, uint64_t *delay_ns, struct error *error)
{
	const struct touch_config *touch = &reader->config->touch;
	int ret;

	switch (reader->phase) {
	case TOUCH_RESTING:
		reader->phase = TOUCH_IN_RESET;
		*delay_ns = longest_ns(touch, false);
		return drive_reset(reader, true, error);
	case TOUCH_IN_RESET:
		reader->phase = TOUCH_BOOTING;
		*delay_ns = longest_ns(touch, true);
		return drive_reset(reader, false, error);
	case TOUCH_BOOTING:
		ret = probe(reader, error);
		reader->phase = ret > 0 ? TOUCH_READING : TOUCH_RESTING;
		*delay_ns = ret > 0 ? 0 : PROBE_AGAIN_NS;
		return ret;
	case TOUCH_READING:
		break;
	}
	*delay_ns = touch->interrupt_pin == PIN_NONE ? POLL_NS : INTERRUPT_POLL_NS;
	return poll_chip(reader, error);
}

static bool is_wanted(struct touch_reader *reader)
{
	bool wanted;

	channel_lock(reader->channel);
	wanted = reader->enabled && !reader->retiring;
	channel_unlock(reader->channel);
	return wanted;
}

static struct request *take_query(struct touch_reader *reader)
{
	struct request *request;

	channel_lock(reader->channel);
	request = request_queue_pop(&reader->queries);
	channel_unlock(reader->channel);
	return request;
}

static void answer_query(struct touch_reader *reader, struct request *request)
{
	struct channel *channel = reader->channel;
	struct error *error = &request->error;

	slices_confirm_all(channel);
	if (!channel->bridge)
		*error = channel->failure;
	else if (raw_access_touch_bus(channel, is_wanted(reader), request->arguments,
				      &request->reply, error) < 0)
		recovery_bridge_failed(channel);
	else if (!request->reply)
		error_format(error, PNL_ERROR_NO_MEMORY, "out of memory");
	if (error->code)
		error_prefix(error, "panel \"%s\"", reader->config->name);
	mailbox_post_done(channel->mailbox, request);
}

uint64_t touch_reader_turn(struct touch_reader *reader)
{
	struct channel *channel = reader->channel;
	struct error error;
	uint64_t delay_ns;
	struct request *query = take_query(reader);

	if (query) {
		answer_query(reader, query);
		return DUE_NOW;
	}
	if (!channel->bridge)
		return CLOCK_NEVER;
	if (!is_wanted(reader)) {
		if (reader->phase != TOUCH_RESTING) {
			slices_confirm_all(channel);
			touch_reader_lose_bridge(reader);
			if (drive_reset(reader, true, &error) < 0)
				recovery_bridge_failed(channel);
		}
		return CLOCK_NEVER;
	}
	if (clock_now_ns(channel->clock) < reader->due_ns)
		return reader->due_ns;
	if (!pins_bus_is_safe(channel, BRIDGE_BUS_I2C, NULL))
		return clock_now_ns(channel->clock) + POLL_NS;

	slices_confirm_all(channel);
	if (advance(reader, &delay_ns, &error) < 0)
		recovery_bridge_failed(channel);
	reader->due_ns = clock_now_ns(channel->clock) + delay_ns;
	return reader->due_ns;
}

bool touch_reader_is_retired(struct touch_reader *reader)
{
	bool retiring;

	channel_lock(reader->channel);
	retiring = reader->retiring && !reader->queries.first;
	channel_unlock(reader->channel);
	return retiring && reader->phase == TOUCH_RESTING;
}
