#include "sim/panels/touch.h"

#include <stdlib.h>
#include <string.h>

#define I2C_MAX_HZ 400000

static struct sim_touch *touch_of(struct sim_part *part)
{
	return CONTAINER_OF(part, struct sim_touch, model.part);
}

static void restart(struct sim_touch *touch, uint64_t started_ns, uint64_t now_ns)
{
	touch->state =
		(struct sim_touch_state){ .notice_bytes = touch->type->announces_reset ? 2 : 0 };
	touch->transfer = SIM_TOUCH_IDLE;
	touch->started_ns = started_ns;
	touch->active_ns = now_ns;
}

static void wires_changed(struct sim_part *part, uint64_t now_ns, bool by_host)
{
	struct sim_touch *touch = touch_of(part);
	bool in_reset = !sim_model_level(&touch->model, touch->reset_wire, true);

	if (touch->active_ns == SIM_LONG_AGO)
		touch->active_ns = now_ns;
	if (in_reset != touch->in_reset)
		restart(touch, by_host ? now_ns : SIM_LONG_AGO, now_ns);
	touch->in_reset = in_reset;
}

static bool is_running(const struct sim_touch *touch, uint64_t now_ns)
{
	return !touch->in_reset && !touch->model.dead && !touch->state.asleep &&
	       sim_elapsed_ns(touch->started_ns, now_ns) >= touch->type->boot_ns;
}

static bool is_dozing(const struct sim_touch *touch, uint64_t now_ns)
{
	const struct sim_touch_state *state = &touch->state;
	uint64_t after_ns = state->never_dozes ? 0 : touch->type->doze_after_ns;

	if (touch->finger_down || state->queued > 0)
		return false;
	return state->dozing || (after_ns && sim_elapsed_ns(touch->active_ns, now_ns) > after_ns);
}

static void note_read(struct sim_touch *touch)
{
	struct sim_touch_state *state = &touch->state;
	uint64_t covered = (UINT64_C(1) << touch->count) - 1;

	if (touch->report_offset < 0 || touch->report_offset >= SIM_TOUCH_TRANSFER_BYTES)
		return;
	state->seen |= (uint32_t)(covered << touch->report_offset);
	if ((state->seen & touch->needed) != touch->needed)
		return;
	state->seen = 0;
	if (state->notice_bytes > 0) {
		state->notice_bytes = 0;
	} else if (state->queued > 0) {
		state->last_read = state->queue[0];
		memmove(state->queue, state->queue + 1, --state->queued * sizeof(state->queue[0]));
	}
}

static void i2c_stop(struct sim_part *part, uint64_t now_ns)
{
	struct sim_touch *touch = touch_of(part);

	(void)now_ns;
	if (touch->transfer == SIM_TOUCH_READING)
		note_read(touch);
	if (touch->transfer == SIM_TOUCH_WRITING && touch->count > 0)
		touch->type->write(touch, touch->bytes, touch->count);
	touch->transfer = SIM_TOUCH_IDLE;
}

static bool i2c_start(struct sim_part *part, uint8_t address, bool is_read, uint32_t clock_hz,
		      uint64_t now_ns)
{
	struct sim_touch *touch = touch_of(part);

	i2c_stop(part, now_ns);
	if (address != touch->address || !is_running(touch, now_ns) || is_dozing(touch, now_ns))
		return false;
	sim_model_check_clock(&touch->model, now_ns, clock_hz, I2C_MAX_HZ, "on I2C");
	touch->transfer = is_read ? SIM_TOUCH_READING : SIM_TOUCH_WRITING;
	touch->count = 0;
	memset(touch->bytes, 0, sizeof(touch->bytes));
	if (is_read)
		touch->report_offset = touch->type->read(touch, touch->bytes, &touch->needed);
	return true;
}

static bool i2c_write(struct sim_part *part, uint8_t byte, uint64_t now_ns)
{
	struct sim_touch *touch = touch_of(part);

	(void)now_ns;
	if (touch->transfer != SIM_TOUCH_WRITING)
		return false;
	if (touch->count < sizeof(touch->bytes))
		touch->bytes[touch->count++] = byte;
	return true;
}

static uint8_t i2c_read(struct sim_part *part, uint64_t now_ns)
{
	struct sim_touch *touch = touch_of(part);

	(void)now_ns;
	if (touch->transfer != SIM_TOUCH_READING)
		return 0xFF;
	return touch->count < sizeof(touch->bytes) ? touch->bytes[touch->count++] : 0;
}

static int output(struct sim_part *part, const char *signal, uint64_t now_ns,
		  uint64_t *next_change_ns)
{
	const struct sim_touch *touch = touch_of(part);
	bool booting = sim_elapsed_ns(touch->started_ns, now_ns) < touch->type->boot_ns;

	*next_change_ns = CLOCK_NEVER;
	if (strcmp(signal, "int") != 0)
		return -1;
	if (booting)
		*next_change_ns = touch->started_ns + touch->type->boot_ns;
	return !is_running(touch, now_ns) || (!touch->state.queued && !touch->state.notice_bytes);
}

static void queue_event(struct sim_touch *touch, enum sim_touch_event event, uint64_t now_ns)
{
	struct sim_touch_state *state = &touch->state;
	int x = touch->mirror_x ? touch->width - 1 - touch->finger_x : touch->finger_x;
	int y = touch->mirror_y ? touch->height - 1 - touch->finger_y : touch->finger_y;

	touch->finger_down = event != SIM_TOUCH_UP;
	if (!is_running(touch, now_ns) || state->suspended)
		return;
	state->dozing = false;
	touch->active_ns = now_ns;
	/* A read that is under way has the old bytes, and must not pass for a read of this one. */
	if (state->queued == 0 && state->notice_bytes == 0) {
		state->seen = 0;
		touch->report_offset = -1;
	}
	/* When the host falls behind, the newest state is the one to keep. */
	state->queued = MIN(state->queued + 1, SIM_TOUCH_QUEUE);
	state->queue[state->queued - 1] =
		(struct sim_touch_report){ event, touch->swap_xy ? y : x, touch->swap_xy ? x : y };
}

static bool parse_coordinate(const char *text, int size, int *coordinate)
{
	char *end;
	long value = strtol(text, &end, 10);

	*coordinate = (int)value;
	return end != text && *end == '\0' && value >= 0 && value < size;
}

static int press(struct sim_touch *touch, uint64_t now_ns, const char *const *words,
		 size_t word_count, struct error *error)
{
	int x, y;

	if (word_count != 3 || !parse_coordinate(words[1], touch->width, &x) ||
	    !parse_coordinate(words[2], touch->height, &y))
		return error_set(error, PNL_ERROR_INVALID,
				 "usage: %s X Y, with X from 0 to %d and Y from 0 to %d", words[0],
				 touch->width - 1, touch->height - 1);
	if (strcmp(words[0], "touch-move") == 0 && !touch->finger_down)
		return error_set(error, PNL_ERROR_STATE,
				 "no finger is down; begin with \"touch-down X Y\"");
	touch->finger_x = x;
	touch->finger_y = y;
	queue_event(touch, touch->finger_down ? SIM_TOUCH_MOVE : SIM_TOUCH_DOWN, now_ns);
	if (strcmp(words[0], "touch") == 0)
		queue_event(touch, SIM_TOUCH_UP, now_ns);
	return 0;
}

static int command(struct sim_part *part, uint64_t now_ns, const char *const *words,
		   size_t word_count, json_t *reply, struct error *error)
{
	struct sim_touch *touch = touch_of(part);
	const char *word = word_count > 0 ? words[0] : "";
	int ret;

	(void)reply;
	if (strcmp(word, "touch") == 0 || strcmp(word, "touch-down") == 0 ||
	    strcmp(word, "touch-move") == 0)
		return press(touch, now_ns, words, word_count, error);
	if (word_count == 1 && strcmp(word, "touch-up") == 0) {
		if (touch->finger_down)
			queue_event(touch, SIM_TOUCH_UP, now_ns);
		return 0;
	}
	if (word_count == 1 && strcmp(word, "doze") == 0) {
		touch->state.dozing = true;
		touch->state.notice_bytes = 0;
		return 0;
	}
	ret = sim_model_fault(&touch->model, words, word_count, error);
	if (ret > 0)
		restart(touch, now_ns, now_ns);
	/* Its one rule, the clock, holds whatever its state. */
	touch->model.upset = false;
	return MIN(ret, 0);
}

static void report(struct sim_part *part, uint64_t now_ns, json_t *object)
{
	const struct sim_touch *touch = touch_of(part);

	json_object_set_new(object, "chip", json_string(touch->type->model));
	json_object_set_new(object, "running", json_boolean(is_running(touch, now_ns)));
	json_object_set_new(object, "dozing", json_boolean(is_dozing(touch, now_ns)));
	json_object_set_new(object, "finger_down", json_boolean(touch->finger_down));
	json_object_set_new(object, "unread_reports",
			    json_integer((json_int_t)touch->state.queued));
}

static void free_touch(struct sim_part *part)
{
	free(touch_of(part));
}

static const struct sim_part_ops ops = {
	.wires_changed = wires_changed,
	.i2c_start = i2c_start,
	.i2c_write = i2c_write,
	.i2c_read = i2c_read,
	.i2c_stop = i2c_stop,
	.output = output,
	.report = report,
	.command = command,
	.free = free_touch,
};

int sim_touch_new(const struct sim_part_spec *spec, struct sim_socket *socket,
		  struct sim_part **part, struct error *error)
{
	const struct sim_touch_type *type = sim_touch_find_type(spec->model);
	struct sim_touch *touch;
	int ret;

	if (!type)
		return PNL_ERROR_NOT_FOUND;
	if (strcmp(spec->link, "i2c") != 0)
		return sim_refuse_link(spec, error);
	ret = sim_check_geometry(spec, error);
	if (ret < 0)
		return ret;
	touch = calloc(1, sizeof(*touch));
	if (!touch)
		return error_no_memory(error);
	touch->model.part = (struct sim_part){ &ops, socket };
	touch->type = type;
	touch->width = spec->width;
	touch->height = spec->height;
	touch->swap_xy = spec->swap_xy;
	touch->mirror_x = spec->mirror_x;
	touch->mirror_y = spec->mirror_y;
	touch->address = spec->address ? spec->address : type->address;
	touch->reset_wire = sim_part_wire(&touch->model.part, "reset");
	touch->started_ns = touch->active_ns = SIM_LONG_AGO;
	*part = &touch->model.part;
	return 0;
}
