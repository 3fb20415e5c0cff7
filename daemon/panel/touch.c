#include "panel/touch.h"

#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "panel/shared_bus.h"

#define POLL_NS (8 * NS_PER_MS)
#define INTERRUPT_POLL_NS (4 * NS_PER_MS)
/* Some chips only pulse their interrupt, which a polled pin can miss. */
#define READ_WITHOUT_INTERRUPT_NS (32 * NS_PER_MS)
#define PROBE_AGAIN_NS (2 * NS_PER_S)

enum phase {
	TOUCH_RESTING,
	TOUCH_IN_RESET,
	TOUCH_BOOTING,
	TOUCH_READING,
};

struct touch {
	const struct panel_config *config;
	struct channel *channel;
	enum phase phase;
	bool is_wanted;
	uint64_t due_ns, last_read_ns;
	const struct touch_driver *_Atomic driver;
	uint8_t address;
	struct touch_fingers down;
};

struct touch *touch_new(const struct panel_config *config, struct channel *channel)
{
	struct touch *reader = calloc(1, sizeof(*reader));

	if (reader) {
		reader->config = config;
		reader->channel = channel;
	}
	return reader;
}

const char *touch_word(const struct touch *reader)
{
	const struct touch_driver *driver = reader->driver;

	return driver ? driver->name : "searching";
}

bool touch_uses_bus(const struct touch *reader)
{
	return reader->is_wanted || reader->phase != TOUCH_RESTING;
}

static void post(struct touch *reader, enum panel_event_kind kind, struct touch_finger finger)
{
	const struct panel_config *config = reader->config;
	struct panel_listener *listener = channel_listener(reader->channel);
	int width = config->controller.width, height = config->controller.height;
	struct panel_event event = {
		.kind = kind,
		.time_ns = clock_now_ns(channel_clock(reader->channel)),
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
	listener->event(listener, &event);
}

static const struct touch_finger *find_finger(const struct touch_fingers *fingers, int id)
{
	for (size_t i = 0; i < fingers->count; i++) {
		if (fingers->fingers[i].id == id)
			return &fingers->fingers[i];
	}
	return NULL;
}

static void report_changes(struct touch *reader, const struct touch_fingers *now)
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

static uint32_t reset_level(const struct touch_config *touch, bool asserted)
{
	return asserted == touch->reset_inverted ? PIN_BIT(touch->reset_pin) : 0;
}

struct pin_levels touch_adopt(const struct touch *reader)
{
	const struct touch_config *touch = &reader->config->touch;

	if (reader->phase != TOUCH_RESTING)
		return (struct pin_levels){ 0 };
	return (struct pin_levels){ PIN_BIT(touch->reset_pin), reset_level(touch, true) };
}

void touch_lose_bridge(struct touch *reader)
{
	/* No client may be left with a finger that never lifts. */
	report_changes(reader, &(struct touch_fingers){ 0 });
	reader->driver = NULL;
	reader->phase = TOUCH_RESTING;
	reader->due_ns = DUE_NOW;
}

static int drive_reset(struct touch *reader, bool asserted, struct error *error)
{
	const struct touch_config *touch = &reader->config->touch;

	if (touch->reset_pin == PIN_NONE)
		return 0;
	bridge_set_pins(channel_bridge(reader->channel), PIN_BIT(touch->reset_pin),
			reset_level(touch, asserted));
	return bridge_sync(channel_bridge(reader->channel), error);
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

static struct touch_bus bus_of(const struct touch *reader)
{
	return (struct touch_bus){ .bridge = channel_bridge(reader->channel),
				   .clock = channel_clock(reader->channel),
				   .clock_hz = reader->config->touch.clock_hz,
				   .address = reader->address };
}

/* Returns 1 if a chip has answered. */
static int probe(struct touch *reader, struct error *error)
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
				reader->driver = *driver;
			}
			if (ret != 0)
				return ret;
		}
	}
	return 0;
}

/* Returns 1 if the chip is worth reading. */
static int may_have_news(struct touch *reader, uint64_t now_ns, struct error *error)
{
	const struct touch_config *touch = &reader->config->touch;
	uint32_t levels = 0;
	int ret;

	if (touch->interrupt_pin == PIN_NONE || reader->down.count ||
	    now_ns - reader->last_read_ns >= READ_WITHOUT_INTERRUPT_NS)
		return 1;
	bridge_read_pins(channel_bridge(reader->channel), &levels);
	ret = bridge_sync(channel_bridge(reader->channel), error);
	if (ret < 0)
		return ret;
	return ((levels & PIN_BIT(touch->interrupt_pin)) != 0) == touch->interrupt_inverted;
}

static int poll_chip(struct touch *reader, struct error *error)
{
	uint64_t now_ns = clock_now_ns(channel_clock(reader->channel));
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
static int advance(struct touch *reader, uint64_t *delay_ns, struct error *error)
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

uint64_t touch_turn(struct touch *reader, bool is_wanted)
{
	struct channel *channel = reader->channel;
	struct clock *clock = channel_clock(channel);
	struct error error;
	uint64_t delay_ns;

	reader->is_wanted = is_wanted;
	if (!channel_bridge(channel) || !touch_uses_bus(reader))
		return CLOCK_NEVER;
	if (!is_wanted) {
		slices_confirm_all(channel_slices(channel));
		touch_lose_bridge(reader);
		if (drive_reset(reader, true, &error) < 0)
			channel_detect_failure(channel);
		return CLOCK_NEVER;
	}
	if (clock_now_ns(clock) < reader->due_ns)
		return reader->due_ns;
	if (!shared_bus_is_safe(channel, BRIDGE_BUS_I2C, NULL))
		return clock_now_ns(clock) + POLL_NS;

	slices_confirm_all(channel_slices(channel));
	if (advance(reader, &delay_ns, &error) < 0)
		channel_detect_failure(channel);
	reader->due_ns = clock_now_ns(clock) + delay_ns;
	return reader->due_ns;
}
