/* What each touch chip's registers or packets look like. */
#include <string.h>

#include "sim/panels/touch.h"

#define REGISTER_COUNT 256
#define COUNT_REGISTER 0x02
#define COUNT_BIT (1U << COUNT_REGISTER)
#define POINT_BITS (0xFU << 0x03)

/* The next report, or the state that the last one left. */
static struct sim_touch_report present_report(const struct sim_touch *touch)
{
	struct sim_touch_report report = touch->state.last_read;

	if (touch->state.queued > 0)
		return touch->state.queue[0];
	if (report.event == SIM_TOUCH_DOWN)
		report.event = SIM_TOUCH_MOVE;
	return report;
}

static void put_le16(uint8_t *bytes, unsigned int value)
{
	bytes[0] = value;
	bytes[1] = value >> 8;
}

/* The FT3168 and the CST816 lay out a point in the same way. */
static int read_registers(const struct sim_touch *touch, uint8_t id_register, uint8_t id,
			  uint8_t *bytes, uint32_t *needed)
{
	static const uint8_t flags[] = {
		[SIM_TOUCH_DOWN] = 0x00, [SIM_TOUCH_UP] = 0x40, [SIM_TOUCH_MOVE] = 0x80
	};
	struct sim_touch_report report = present_report(touch);
	bool down = report.event != SIM_TOUCH_UP;
	uint8_t registers[REGISTER_COUNT] = { [COUNT_REGISTER] = down,
					      flags[report.event] | (report.x >> 8 & 0x0F),
					      report.x,
					      report.y >> 8 & 0x0F,
					      report.y };

	registers[id_register] = touch->model.wrong_id ? ~id : id;
	for (size_t i = 0; i < SIM_TOUCH_TRANSFER_BYTES; i++)
		bytes[i] = registers[(touch->state.address + i) % REGISTER_COUNT];
	*needed = down ? COUNT_BIT | POINT_BITS : COUNT_BIT;
	return (int)touch->state.address;
}

static void ft3168_write(struct sim_touch *touch, const uint8_t *bytes, size_t count)
{
	touch->state.address = bytes[0];
	if (count > 1 && bytes[0] == 0xA5)
		touch->state.asleep = bytes[1] == 0x03;
}

static int ft3168_read(const struct sim_touch *touch, uint8_t *bytes, uint32_t *needed)
{
	return read_registers(touch, 0xA0, 0x03, bytes, needed);
}

static void cst816_write(struct sim_touch *touch, const uint8_t *bytes, size_t count)
{
	touch->state.address = bytes[0];
	if (count > 1 && bytes[0] == 0xFE)
		touch->state.never_dozes = bytes[1] != 0;
	if (count > 1 && bytes[0] == 0xE5)
		touch->state.asleep = bytes[1] == 0x03;
}

static int cst816_read(const struct sim_touch *touch, uint8_t *bytes, uint32_t *needed)
{
	return read_registers(touch, 0xA7, 0xB5, bytes, needed);
}

static void cst92xx_write(struct sim_touch *touch, const uint8_t *bytes, size_t count)
{
	struct sim_touch_state *state = &touch->state;

	if (count < 2)
		return;
	state->address = bytes[0] << 8 | bytes[1];
	if (state->address == 0xD101 || state->address == 0xD109)
		state->identifies = state->address == 0xD101;
	state->asleep = state->address == 0xD105;
}

static int cst92xx_read(const struct sim_touch *touch, uint8_t *bytes, uint32_t *needed)
{
	const struct sim_touch_state *state = &touch->state;
	struct sim_touch_report report = present_report(touch);
	bool down = report.event != SIM_TOUCH_UP;

	if (state->identifies && state->address == 0xD204)
		put_le16(bytes + 2, touch->model.wrong_id ? 0x1234 : 0x9217);
	if (state->identifies && state->address == 0xD1F8) {
		put_le16(bytes, touch->swap_xy ? touch->height : touch->width);
		put_le16(bytes + 2, touch->swap_xy ? touch->width : touch->height);
	}
	if (state->address != 0xD000)
		return -1;
	bytes[0] = down ? 0x06 : 0x00;
	bytes[1] = report.x >> 4;
	bytes[2] = report.y >> 4;
	bytes[3] = report.x << 4 | (report.y & 0x0F);
	bytes[5] = down;
	bytes[6] = 0xAB;
	*needed = 0x7F;
	return 0;
}

static void tma525b_write(struct sim_touch *touch, const uint8_t *bytes, size_t count)
{
	struct sim_touch_state *state = &touch->state;

	if (count < 7 || bytes[0] != 0x04 || bytes[1] != 0x00 || bytes[4] != 0x2F)
		return;
	if (bytes[6] == 0x03 || bytes[6] == 0x04)
		state->suspended = bytes[6] == 0x03;
	state->notice_bytes = 5;
	memcpy(state->notice, (const uint8_t[]){ 5, 0, 0x1F, 0, bytes[6] }, state->notice_bytes);
}

static int tma525b_read(const struct sim_touch *touch, uint8_t *bytes, uint32_t *needed)
{
	static const uint8_t events[] = {
		[SIM_TOUCH_DOWN] = 1, [SIM_TOUCH_MOVE] = 2, [SIM_TOUCH_UP] = 3
	};
	const struct sim_touch_state *state = &touch->state;
	const struct sim_touch_report *report = &state->queue[0];
	const size_t header_bytes = 7, record_bytes = 10;
	uint8_t *record = bytes + header_bytes;

	if (state->notice_bytes > 0) {
		memcpy(bytes, state->notice, state->notice_bytes);
		*needed = (1U << state->notice_bytes) - 1;
		return 0;
	}
	if (state->queued == 0) {
		put_le16(bytes, 2);
		return -1;
	}
	put_le16(bytes, header_bytes + record_bytes);
	bytes[2] = 0x01;
	put_le16(bytes + 3, touch->active_ns / (100 * NS_PER_US) & 0xFFFF);
	bytes[5] = 1;
	record[1] = events[report->event] << 5;
	put_le16(record + 2, report->x);
	put_le16(record + 4, report->y);
	record[6] = report->event == SIM_TOUCH_UP ? 0 : 0x40;
	*needed = (1U << (header_bytes + record_bytes)) - 1;
	return 0;
}

static const struct sim_touch_type types[] = {
	{ "tma525b", 0x24, 100 * NS_PER_MS, 0, true, tma525b_write, tma525b_read },
	{ "ft3168", 0x38, 50 * NS_PER_MS, 0, false, ft3168_write, ft3168_read },
	{ "cst816", 0x15, 30 * NS_PER_MS, 2 * NS_PER_S, false, cst816_write, cst816_read },
	{ "cst92xx", 0x5A, 30 * NS_PER_MS, 0, false, cst92xx_write, cst92xx_read },
};

const struct sim_touch_type *sim_touch_find_type(const char *model)
{
	for (size_t i = 0; i < ARRAY_LENGTH(types); i++)
		if (strcmp(model, types[i].model) == 0)
			return &types[i];
	return NULL;
}
