#include "sim/panels/ssd2828.h"

#include <string.h>

enum {
	ID = 0xB0,
	CONFIG = 0xB7,
	CHANNELS = 0xB8,
	PLL_CONTROL = 0xB9,
	PLL_SETTING = 0xBA,
	LP_DIVIDER = 0xBB,
	COUNT_LOW = 0xBC,
	COUNT_HIGH = 0xBD,
	PACKET_FIFO = 0xBF,
	OPERATION = 0xC0,
	MAX_RETURN = 0xC1,
	RETURNED = 0xC2,
	STATUS = 0xC6,
	ERRORS = 0xC7,
	HS_DELAYS = 0xC9,
	CLOCK_DELAYS = 0xCA,
	CLOCK_PRE_POST = 0xCB,
	TRAILS = 0xCC,
	HS_TIMEOUT_LOW = 0xCF,
	HS_TIMEOUT_HIGH = 0xD0,
	READ_MARK = 0xD4,
	LANES = 0xDE,
	HS_EXIT = 0xDF,
	REPLY_FIFO = 0xFF,
};

enum {
	CONFIG_HS = 1 << 0,
	CONFIG_ULPS = 1 << 2,
	CONFIG_VIDEO = 1 << 3,
	CONFIG_READ = 1 << 7,
	CONFIG_HOLD = 1 << 11,
	STATUS_DATA_READY = 1 << 0,
	STATUS_BUS_RETURNED = 1 << 2,
	STATUS_RESPONSE = 1 << 3,
	STATUS_HS_TIMEOUT = 1 << 5,
	STATUS_LP_TIMEOUT = 1 << 6,
	STATUS_LOCKED = 1 << 7,
	STATUS_BUFFER_EMPTY = 1 << 15,
	STATUS_WRITE_TO_CLEAR = 0x7C,
	ERROR_OVERFLOW = 1 << 7,
};

#define MHZ 1000000U
#define LOCK_NS (500 * NS_PER_US)
#define RESET_LOW_NS (10 * NS_PER_MS)

static const uint16_t reset_values[256] = {
	[0xB0] = 0x2828, [0xB1] = 0x020A, [0xB2] = 0x0214, [0xB3] = 0x0428, [0xB4] = 0x0780,
	[0xB5] = 0x0438, [0xB6] = 0x0024, [0xB7] = 0x0301, [0xB8] = 0x0045, [0xBA] = 0x8120,
	[0xBB] = 0x0003, [0xBE] = 0x0100, [0xC1] = 0x0001, [0xC5] = 0x0080, [0xC6] = 0xCF06,
	[0xC9] = 0x1402, [0xCA] = 0x2803, [0xCB] = 0x0416, [0xCC] = 0x0A0A, [0xCD] = 0x1000,
	[0xCE] = 0x0405, [0xD0] = 0x0010, [0xD2] = 0x0010, [0xD4] = 0x00FA, [0xD5] = 0x1450,
	[0xD6] = 0x0005, [0xDF] = 0x0010,
};

static void reset(struct sim_ssd2828 *chip)
{
	chip->state = (struct sim_ssd2828_state){ .low_byte = -1, .high_speed_ns = SIM_LONG_AGO };
	memcpy(chip->state.registers, reset_values, sizeof(reset_values));
	sim_serial_clear(&chip->port);
}

int sim_ssd2828_init(struct sim_ssd2828 *chip, struct sim_dcs_chip *panel, uint32_t reference_hz,
		     struct error *error)
{
	chip->panel = panel;
	chip->reference_hz = reference_hz ? reference_hz : 24 * MHZ;
	if (chip->reference_hz < 8 * MHZ || chip->reference_hz > 30 * MHZ)
		return error_set(error, PNL_ERROR_INVALID,
				 "an SSD2828 needs a reference of 8 to 30 MHz, not %u Hz",
				 reference_hz);
	chip->reset_wire = sim_part_wire(&panel->model.part, "converter_reset");
	sim_serial_init(&chip->port, &panel->model);
	reset(chip);
	return 0;
}

static bool is_locked(const struct sim_ssd2828 *chip, uint64_t now_ns)
{
	return chip->state.registers[PLL_CONTROL] & 1 && chip->state.pll_in_range &&
	       sim_elapsed_ns(chip->state.pll_on_ns, now_ns) >= LOCK_NS;
}

/* Entering ULPS is LP signalling, and the LP clock comes from the PLL. */
bool sim_ssd2828_drives_lanes(const struct sim_ssd2828 *chip, uint64_t now_ns)
{
	return !(chip->state.registers[CONFIG] & CONFIG_ULPS) ||
	       !(chip->state.lanes_are_down || is_locked(chip, now_ns));
}

static void follow_lanes(struct sim_ssd2828 *chip, uint64_t now_ns, bool by_host)
{
	struct sim_model *model = &chip->panel->model;
	bool drives = sim_ssd2828_drives_lanes(chip, now_ns);
	bool feeds_dead_panel = drives && !chip->panel->supply.logic_on;

	if (feeds_dead_panel && !chip->feeds_dead_panel && by_host &&
	    !sim_part_was_cut_off(&model->part))
		sim_model_violation(model, now_ns, "signal-without-power",
				    "the SSD2828 holds the lanes at LP-11 while the panel's logic "
				    "supply is off; they must be in ULPS");
	chip->state.lanes_are_down = !drives;
	chip->feeds_dead_panel = feeds_dead_panel;
}

void sim_ssd2828_update(struct sim_ssd2828 *chip, uint64_t now_ns, bool by_host)
{
	bool in_reset = !sim_model_level(&chip->panel->model, chip->reset_wire, true);

	if (sim_serial_update(&chip->port))
		chip->state.reading = false;
	/* A pulled cable can cut a word or a packet anywhere. */
	if (!by_host) {
		chip->state.low_byte = -1;
		chip->state.packet_count = 0;
	}
	if (in_reset && !chip->in_reset) {
		reset(chip);
		chip->reset_ns = by_host ? now_ns : SIM_LONG_AGO;
	}
	if (!in_reset && chip->in_reset && by_host)
		sim_model_waited(&chip->panel->model, chip->reset_ns, now_ns, RESET_LOW_NS,
				 "reset-too-short", "the SSD2828's reset pulse");
	chip->in_reset = in_reset;
	follow_lanes(chip, now_ns, by_host);
}

static uint32_t pll_divider(const struct sim_ssd2828 *chip)
{
	return MAX(chip->state.registers[PLL_SETTING] >> 8 & 0x1F, 1);
}

static uint64_t lane_bps(const struct sim_ssd2828 *chip)
{
	return (uint64_t)chip->reference_hz * MAX(chip->state.registers[PLL_SETTING] & 0xFF, 1) /
	       pll_divider(chip);
}

static void start_pll(struct sim_ssd2828 *chip, uint64_t now_ns)
{
	unsigned int range = chip->state.registers[PLL_SETTING] >> 14;
	uint32_t input_hz = chip->reference_hz / pll_divider(chip);
	uint64_t rate_bps = lane_bps(chip), max_bps = (uint64_t)125 * MHZ << range;

	chip->state.pll_on_ns = now_ns;
	chip->state.pll_in_range =
		input_hz >= 5 * MHZ && rate_bps <= max_bps && rate_bps >= max_bps / 2 + (range > 0);
	if (!chip->state.pll_in_range)
		sim_model_violation(&chip->panel->model, now_ns, "pll-setting",
				    "BA = %04X makes %.1f Mbit/s from %.2f MHz; it needs at least "
				    "5 MHz, and its range is %g to %g Mbit/s",
				    chip->state.registers[PLL_SETTING], (double)rate_bps / MHZ,
				    (double)input_hz / MHZ, (double)max_bps / 2 / MHZ,
				    (double)max_bps / MHZ);
}

static struct sim_dphy describe_lanes(const struct sim_ssd2828 *chip)
{
	const uint16_t *registers = chip->state.registers;
	const unsigned int unit = 4;

	return (struct sim_dphy){
		.lane_bps = lane_bps(chip),
		.lp_hz = lane_bps(chip) / 8 / ((registers[LP_DIVIDER] & 0x3F) + 1),
		.lanes = (registers[LANES] & 3) + 1,
		.hs_prepare = unit * ((registers[HS_DELAYS] & 0xFF) + 4),
		.hs_zero = unit * (registers[HS_DELAYS] >> 8),
		.hs_trail = unit * (registers[TRAILS] & 0xFF),
		.hs_exit = unit * (registers[HS_EXIT] & 0x3F),
		.clock_prepare = unit * ((registers[CLOCK_DELAYS] & 0xFF) + 3),
		.clock_zero = unit * (registers[CLOCK_DELAYS] >> 8),
		.clock_pre = unit * (registers[CLOCK_PRE_POST] >> 8),
		.clock_post = unit * (registers[CLOCK_PRE_POST] & 0xFF),
		.clock_trail = unit * (registers[TRAILS] >> 8),
	};
}

static void expire_high_speed(struct sim_ssd2828 *chip, uint64_t now_ns)
{
	uint16_t *registers = chip->state.registers;
	uint64_t clocks = (uint64_t)registers[HS_TIMEOUT_HIGH] << 16 | registers[HS_TIMEOUT_LOW];

	if (!(registers[CONFIG] & CONFIG_HS) || chip->state.high_speed_ns == SIM_LONG_AGO ||
	    sim_elapsed_ns(chip->state.high_speed_ns, now_ns) <
		    clocks * NS_PER_S / chip->reference_hz)
		return;
	registers[CONFIG] &= ~CONFIG_HS;
	registers[STATUS] |= STATUS_HS_TIMEOUT;
}

static bool panel_can_follow(struct sim_ssd2828 *chip, const struct sim_dphy *phy, bool high_speed,
			     uint64_t now_ns)
{
	enum sim_ssd2828_verdict *verdict =
		high_speed ? &chip->state.high_speed : &chip->state.low_power;

	if (*verdict == SIM_SSD2828_UNCHECKED) {
		bool sound = sim_dsi_check_low_power(chip->panel, phy, false, now_ns) &&
			     (!high_speed || sim_dsi_check_high_speed(chip->panel, phy, now_ns));

		*verdict = sound ? SIM_SSD2828_SOUND : SIM_SSD2828_UNSOUND;
	}
	return *verdict == SIM_SSD2828_SOUND;
}

static void read_from_panel(struct sim_ssd2828 *chip, const struct sim_dsi_packet *packet,
			    const struct sim_dphy *phy, uint64_t now_ns)
{
	struct sim_ssd2828_state *state = &chip->state;
	size_t length = 0;

	if (sim_dsi_check_low_power(chip->panel, phy, true, now_ns))
		length = sim_dsi_read(chip->panel, packet, state->reply, now_ns);
	state->reply_count = MIN(length, state->registers[MAX_RETURN]);
	state->reply_read = 0;
	state->registers[RETURNED] = state->reply_count;
	state->registers[STATUS] |=
		length ? STATUS_BUS_RETURNED | STATUS_RESPONSE : STATUS_LP_TIMEOUT;
}

static void send_packet(struct sim_ssd2828 *chip, uint64_t now_ns)
{
	struct sim_ssd2828_state *state = &chip->state;
	uint16_t config = state->registers[CONFIG];
	struct sim_dphy phy = describe_lanes(chip);
	struct sim_dsi_packet packet = { state->packet, state->packet_count,
					 state->registers[CHANNELS] >> 2 & 3, config & CONFIG_HS };

	if (!is_locked(chip, now_ns) || config & (CONFIG_ULPS | CONFIG_VIDEO | CONFIG_HOLD)) {
		sim_model_violation(&chip->panel->model, now_ns, "dsi-link-down",
				    "a packet was written while %s",
				    is_locked(chip, now_ns) ? "B7 selects ULPS, video or hold"
							    : "the PLL is not locked");
		return;
	}
	state->drain_bps = packet.high_speed ? (uint64_t)phy.lane_bps * phy.lanes : phy.lp_hz;
	state->drained_ns =
		MAX(state->drained_ns, now_ns) + packet.count * 8 * NS_PER_S / state->drain_bps;
	(*(packet.high_speed ? &state->hs_packets : &state->lp_packets))++;
	if (!panel_can_follow(chip, &phy, packet.high_speed, now_ns))
		return;
	if (config & CONFIG_READ)
		read_from_panel(chip, &packet, &phy, now_ns);
	else
		sim_dsi_write(chip->panel, &packet, now_ns);
}

static size_t announced_bytes(const struct sim_ssd2828_state *state)
{
	return (size_t)state->registers[COUNT_HIGH] << 16 | state->registers[COUNT_LOW];
}

static bool has_room(struct sim_ssd2828 *chip, size_t count, uint64_t now_ns)
{
	struct sim_ssd2828_state *state = &chip->state;
	size_t waiting =
		sim_elapsed_ns(now_ns, state->drained_ns) * state->drain_bps / NS_PER_S / 8;

	if (announced_bytes(state) < SIM_SSD2828_BUFFER_BYTES &&
	    waiting + state->packet_count + count <= SIM_SSD2828_BUFFER_BYTES)
		return true;
	sim_model_violation(&chip->panel->model, now_ns, "buffer-overflow",
			    "a packet of %zu bytes met %zu still unsent; the SSD2828 holds 1023",
			    announced_bytes(state), waiting);
	state->registers[ERRORS] |= ERROR_OVERFLOW;
	state->packet_count = 0;
	state->packet_closed = state->excess_flagged = true;
	return false;
}

static void take_packet_bytes(struct sim_ssd2828 *chip, struct sim_cursor *cursor)
{
	struct sim_ssd2828_state *state = &chip->state;
	size_t missing = state->packet_closed ? 0 : announced_bytes(state) - state->packet_count;
	const uint8_t *bytes = NULL;
	uint8_t spare;
	size_t count = sim_serial_take_bytes(&chip->port, cursor, missing ? missing : SIZE_MAX,
					     &spare, &bytes);
	uint64_t now_ns = sim_cursor_ns(cursor);

	if (count > 0 && missing == 0 && !state->excess_flagged) {
		sim_model_violation(&chip->panel->model, now_ns, "packet-length",
				    "more bytes came than the %zu that BC and BD announced",
				    announced_bytes(state));
		state->excess_flagged = true;
	}
	if (count == 0 || missing == 0 || !has_room(chip, count, now_ns))
		return;
	memcpy(state->packet + state->packet_count, bytes, count);
	state->packet_count += count;
	if (count < missing)
		return;
	send_packet(chip, now_ns);
	state->packet_count = 0;
	state->packet_closed = true;
}

/* Acts on a write, and returns what the register then holds. */
static uint16_t apply_write(struct sim_ssd2828 *chip, uint16_t old, uint16_t value, uint64_t now_ns)
{
	struct sim_ssd2828_state *state = &chip->state;

	switch (state->address) {
	case ID:
	case RETURNED:
		return old;
	case CONFIG:
		if (!(old & CONFIG_HS) || state->high_speed_ns == SIM_LONG_AGO)
			state->high_speed_ns = now_ns;
		return value & CONFIG_ULPS ? value & ~CONFIG_HS : value;
	case PLL_CONTROL:
		if (value & ~old & 1)
			start_pll(chip, now_ns);
		return value;
	case PLL_SETTING:
		if (!(state->registers[PLL_CONTROL] & 1) || value == old)
			return value;
		sim_model_violation(&chip->panel->model, now_ns, "pll-setting",
				    "BA was changed while the PLL is on, which has no effect");
		return old;
	case COUNT_LOW:
	case COUNT_HIGH:
		if (state->packet_count > 0)
			sim_model_violation(&chip->panel->model, now_ns, "packet-length",
					    "a packet got only %zu of its %zu bytes",
					    state->packet_count, announced_bytes(state));
		state->packet_count = 0;
		return value;
	case OPERATION:
		if (value)
			state->packet_count = state->drained_ns = 0;
		return 0;
	case STATUS:
		return old & ~(value & STATUS_WRITE_TO_CLEAR);
	case ERRORS:
		return old & ~value;
	default:
		return value;
	}
}

static void take_register_byte(struct sim_ssd2828 *chip, uint8_t byte, uint64_t now_ns)
{
	struct sim_ssd2828_state *state = &chip->state;
	uint16_t *target = &state->registers[state->address];

	if (state->low_byte < 0) {
		state->low_byte = byte;
		return;
	}
	/* The PLL may have locked since the last look, and this write may stop it. */
	follow_lanes(chip, now_ns, true);
	*target = apply_write(chip, *target, byte << 8 | state->low_byte, now_ns);
	follow_lanes(chip, now_ns, true);
	state->low_byte = -1;
	if (state->address != COUNT_LOW && state->address != COUNT_HIGH)
		state->high_speed = state->low_power = SIM_SSD2828_UNCHECKED;
}

static void take_address(struct sim_ssd2828_state *state, uint8_t byte)
{
	state->reading = byte == (state->registers[READ_MARK] & 0xFF);
	state->low_byte = -1;
	if (!state->reading)
		state->address = byte;
	state->packet_closed = state->excess_flagged = false;
}

static uint16_t read_register(struct sim_ssd2828 *chip, uint64_t now_ns)
{
	struct sim_ssd2828_state *state = &chip->state;
	uint16_t value = state->registers[state->address];

	if (state->address == STATUS) {
		value |= is_locked(chip, now_ns) ? STATUS_LOCKED : 0;
		value |= state->reply_read < state->reply_count ? STATUS_DATA_READY : 0;
		if (state->packet_count > 0 || state->drained_ns > now_ns)
			value &= ~STATUS_BUFFER_EMPTY;
	}
	if (state->address == REPLY_FIFO) {
		value = 0;
		for (int shift = 0; shift < 16 && state->reply_read < state->reply_count;
		     shift += 8)
			value |= state->reply[state->reply_read++] << shift;
	}
	return value;
}

/* The period of the clock that samples the SPI pins. */
static double system_period_ns(const struct sim_ssd2828 *chip, uint64_t now_ns)
{
	return is_locked(chip, now_ns) ? 2e9 / (double)lane_bps(chip) : 1e9 / chip->reference_hz;
}

static void send_register(struct sim_ssd2828 *chip, struct sim_cursor *cursor)
{
	uint64_t now_ns = sim_cursor_ns(cursor);
	/* A bit is valid this long after the falling edge, and is sampled at the rising one. */
	double valid_ns = 6 * system_period_ns(chip, now_ns) + 4.4;

	sim_serial_check_clock(&chip->port, cursor->shift, (uint32_t)(1e9 / (2 * valid_ns)),
			       "for reading the SSD2828");
	if (chip->port.answer_bits == 0) {
		uint16_t value = read_register(chip, now_ns);

		sim_serial_answer(&chip->port, (value & 0xFF) << 8 | value >> 8, 16);
	}
	sim_serial_send(&chip->port, cursor);
}

void sim_ssd2828_shift(struct sim_ssd2828 *chip, const struct sim_shift *shift)
{
	struct sim_cursor cursor = { shift, 0 };
	bool is_data = sim_serial_dc(&chip->port);
	uint32_t word;

	if (!chip->port.selected || chip->in_reset)
		return;
	expire_high_speed(chip, shift->start_ns);
	sim_serial_check_clock(&chip->port, shift,
			       (uint32_t)(1e9 / (8 * system_period_ns(chip, shift->start_ns))) + 1,
			       is_locked(chip, shift->start_ns) ? "at this lane rate"
								: "until the SSD2828's PLL locks");
	if (!is_data)
		chip->port.answer_bits = 0;
	while (!sim_cursor_done(&cursor)) {
		if (is_data && chip->state.reading)
			send_register(chip, &cursor);
		else if (is_data && chip->state.address == PACKET_FIFO)
			take_packet_bytes(chip, &cursor);
		else if (!sim_serial_take_word(&chip->port, &cursor, 8, &word))
			break;
		else if (is_data)
			take_register_byte(chip, word, sim_cursor_ns(&cursor));
		else
			take_address(&chip->state, word);
	}
}

json_t *sim_ssd2828_report(const struct sim_ssd2828 *chip, uint64_t now_ns)
{
	struct sim_dphy phy = describe_lanes(chip);

	return json_pack("{s:b, s:I, s:I, s:i, s:I, s:I}", "pll_locked", is_locked(chip, now_ns),
			 "lane_bps", (json_int_t)lane_bps(chip), "lp_clock_hz",
			 (json_int_t)phy.lp_hz, "lanes", phy.lanes, "lp_packets",
			 (json_int_t)chip->state.lp_packets, "hs_packets",
			 (json_int_t)chip->state.hs_packets);
}
