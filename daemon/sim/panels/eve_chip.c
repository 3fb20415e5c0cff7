#include "sim/panels/eve_chip.h"

#include <string.h>

enum {
	ID = 0x000,
	FRAMES = 0x004,
	CLOCK = 0x008,
	FREQUENCY = 0x00C,
	HORIZONTAL = 0x02C, /* CYCLE, OFFSET, SIZE, SYNC0, SYNC1 */
	VERTICAL = 0x040,
	OUTBITS = 0x05C,
	DITHER = 0x060,
	SWIZZLE = 0x064,
	CSPREAD = 0x068,
	PCLK = 0x070,
	PWM_HZ = 0x0D0,
	PWM_DUTY = 0x0D4,
};

enum {
	HOST_ACTIVE = 0x00,
	HOST_STANDBY = 0x41,
	HOST_SLEEP = 0x42,
	HOST_CLKEXT = 0x44,
	HOST_CLKINT = 0x48,
	HOST_PWRDOWN = 0x50,
	HOST_CLKSEL = 0x61,
	HOST_RST_PULSE = 0x68,
};

#define DEFAULT_HZ 60000000
#define CRYSTAL_HZ 12000000
#define CHIP_ID_ADDRESS 0x0C0000
#define INT_SWAP 0x01
/* A little past the 40 ms of silence, so that a driver must poll. */
#define BOOT_NS (45 * NS_PER_MS)

static const struct {
	uint32_t offset, value;
} reset_values[] = {
	{ FREQUENCY, DEFAULT_HZ },
	{ HORIZONTAL, 548 },
	{ HORIZONTAL + 4, 43 },
	{ HORIZONTAL + 8, 480 },
	{ HORIZONTAL + 16, 41 },
	{ VERTICAL, 292 },
	{ VERTICAL + 4, 12 },
	{ VERTICAL + 8, 272 },
	{ VERTICAL + 16, 10 },
	{ DITHER, 1 },
	{ CSPREAD, 1 },
	{ PWM_HZ, 250 },
	{ PWM_DUTY, SIM_RGB_FULL_DUTY },
};

uint32_t sim_eve_register(const struct sim_eve *eve, uint32_t offset)
{
	return sim_eve_word(eve->core.registers + offset);
}

void sim_eve_set_register(struct sim_eve *eve, uint32_t offset, uint32_t value)
{
	for (int i = 0; i < 4; i++)
		eve->core.registers[offset + i] = value >> 8 * i;
}

static struct sim_rgb_axis read_axis(const struct sim_eve *eve, uint32_t offset)
{
	int values[5];

	for (uint32_t i = 0; i < ARRAY_LENGTH(values); i++)
		values[i] = (int)(sim_eve_register(eve, offset + 4 * i) & 0xFFF);
	return (struct sim_rgb_axis){
		.total = values[0],
		.active = values[2],
		.pulse = values[4] - values[3],
		.back_porch = values[1] - values[3],
		.front_porch = values[0] - values[1] - values[2] + values[3],
	};
}

static const char *find_output_flaw(const struct sim_eve *eve)
{
	if (sim_eve_register(eve, CSPREAD) & 1)
		return "CSPREAD = 1 moves red and blue off the clock edge";
	if (sim_eve_register(eve, SWIZZLE) & 0xF)
		return "SWIZZLE is not 0, so the colour pins are out of order";
	if (sim_eve_register(eve, OUTBITS) & 0x1FF)
		return "OUTBITS is not 0, so there are fewer than 8 bits a colour";
	return NULL;
}

static struct sim_rgb_signals describe_outputs(const struct sim_eve *eve)
{
	uint32_t divider = sim_eve_register(eve, PCLK) & 0xFF;
	bool running = eve->active && eve->booted;

	return (struct sim_rgb_signals){
		.driven = eve->booted,
		.clock_hz = running && divider ? eve->system_hz / divider : 0,
		.horizontal = read_axis(eve, HORIZONTAL),
		.vertical = read_axis(eve, VERTICAL),
		.flaw = find_output_flaw(eve),
		.duty = running ? MIN(sim_eve_register(eve, PWM_DUTY) & 0xFF, SIM_RGB_FULL_DUTY)
				: 0,
		.pwm_hz = sim_eve_register(eve, PWM_HZ) & 0x3FFF,
	};
}

/* Only while it scans. */
static uint64_t frame_ns(const struct sim_rgb_signals *signals)
{
	uint64_t clocks = (uint64_t)signals->horizontal.total * signals->vertical.total;

	return MAX(clocks * NS_PER_S / signals->clock_hz, 1);
}

static uint64_t frames_scanned(const struct sim_eve *eve, uint64_t now_ns)
{
	const struct sim_rgb_signals *signals = &eve->panel.signals;

	if (signals->clock_hz == 0)
		return 0;
	return sim_elapsed_ns(eve->core.scan_start_ns, now_ns) / frame_ns(signals);
}

static void swap_lists(struct sim_eve *eve, uint64_t now_ns)
{
	struct sim_eve_core *core = &eve->core;

	core->shown_list = !core->shown_list;
	core->swap_ns = CLOCK_NEVER;
	core->registers[SIM_EVE_DLSWAP] = 0;
	core->registers[SIM_EVE_INT_FLAGS] |= INT_SWAP;
	sim_eve_run_list(core->lists[core->shown_list], &core->scene, NULL);
	if (core->scene.flaw)
		sim_model_violation(&eve->model, now_ns, "display-list", "the word %08X %s",
				    core->scene.flawed_word, core->scene.flaw);
}

static void schedule_swap(struct sim_eve *eve, bool scan_began, uint64_t now_ns)
{
	struct sim_eve_core *core = &eve->core;
	uint8_t request = core->registers[SIM_EVE_DLSWAP] & 3;

	/* A swap happens between frames, so none happens while the scan stands still. */
	if (request == 0 || eve->panel.signals.clock_hz == 0) {
		core->swap_ns = CLOCK_NEVER;
	} else if (scan_began || request == 1) {
		if (!scan_began && !sim_rgb_dark_because(&eve->panel))
			sim_model_violation(&eve->model, now_ns, "tearing",
					    "DLSWAP = 1 changes the picture in mid-frame");
		swap_lists(eve, now_ns);
	} else if (core->swap_ns == CLOCK_NEVER) {
		core->swap_ns = core->scan_start_ns +
				(frames_scanned(eve, now_ns) + 1) * frame_ns(&eve->panel.signals);
	}
}

static void drive_outputs(struct sim_eve *eve, uint64_t now_ns, bool by_host)
{
	struct sim_rgb_signals signals = describe_outputs(eve);
	bool was_scanning = eve->panel.signals.clock_hz != 0;

	if (was_scanning != (signals.clock_hz != 0)) {
		eve->core.frames_before += frames_scanned(eve, now_ns);
		eve->core.scan_start_ns = now_ns;
	}
	sim_rgb_drive(&eve->panel, &signals, now_ns, by_host);
	schedule_swap(eve, !was_scanning, now_ns);
}

void sim_eve_apply_registers(struct sim_eve *eve, uint64_t now_ns)
{
	drive_outputs(eve, now_ns, true);
}

static void reset_core(struct sim_eve *eve)
{
	memset(&eve->core, 0, sizeof(eve->core));
	eve->core.swap_ns = CLOCK_NEVER;
	for (size_t i = 0; i < ARRAY_LENGTH(reset_values); i++)
		sim_eve_set_register(eve, reset_values[i].offset, reset_values[i].value);
	eve->booted = false;
}

void sim_eve_power_down(struct sim_eve *eve, uint64_t now_ns, bool by_host)
{
	reset_core(eve);
	eve->active = eve->ram_in_use = false;
	eve->system_hz = DEFAULT_HZ;
	eve->silent_since_ns = SIM_LONG_AGO;
	eve->model.log.total = 0;
	drive_outputs(eve, now_ns, by_host);
}

static void finish_boot(struct sim_eve *eve, uint64_t now_ns)
{
	static const uint8_t chip_id[] = { 0x08, 0x12, 0x01, 0x00 };

	for (size_t i = 0; !eve->ram_in_use && i < SIM_EVE_RAM_BYTES; i++)
		eve->ram[i] = sim_noise(i);
	memcpy(eve->ram + CHIP_ID_ADDRESS, chip_id, sizeof(chip_id));
	if (eve->model.wrong_id)
		eve->ram[CHIP_ID_ADDRESS + 1] = 0x10; /* an FT810, which has 6 bits a colour */
	eve->ram_in_use = eve->booted = true;
	drive_outputs(eve, now_ns, true);
}

void sim_eve_advance(struct sim_eve *eve, uint64_t now_ns)
{
	if (eve->active && !eve->booted && now_ns >= eve->boot_ns)
		finish_boot(eve, eve->boot_ns);
	while (now_ns >= eve->core.swap_ns) {
		uint64_t swap_ns = eve->core.swap_ns;

		swap_lists(eve, swap_ns);
		sim_eve_fifo_run(eve, swap_ns);
	}
	sim_rgb_check_deadlines(&eve->panel, now_ns);
}

static void select_clock(struct sim_eve *eve, uint8_t parameter, uint64_t now_ns)
{
	uint32_t hz = parameter & 0x3F ? (parameter & 0x3F) * CRYSTAL_HZ : DEFAULT_HZ;

	if (hz > DEFAULT_HZ)
		sim_model_violation(&eve->model, now_ns, "pll-setting",
				    "CLKSEL %02X asks for more than the FT812's 60 MHz", parameter);
	else if (!eve->active)
		eve->system_hz = hz;
	else if (hz != eve->system_hz)
		sim_model_violation(
			&eve->model, now_ns, "command-order",
			"CLKSEL came after ACTIVE; it works only while the chip sleeps");
}

void sim_eve_host_command(struct sim_eve *eve, uint8_t code, uint8_t parameter, uint64_t now_ns)
{
	switch (code) {
	case HOST_ACTIVE:
		if (!eve->active && !eve->booted) {
			eve->boot_ns = now_ns + BOOT_NS;
			eve->silent_since_ns = now_ns;
			eve->model.upset = false;
		}
		eve->active = true;
		break;
	case HOST_STANDBY:
	case HOST_SLEEP:
		eve->active = false;
		break;
	case HOST_PWRDOWN:
		sim_eve_power_down(eve, now_ns, true);
		break;
	case HOST_CLKSEL:
		select_clock(eve, parameter, now_ns);
		break;
	case HOST_RST_PULSE:
		reset_core(eve);
		eve->boot_ns = now_ns + BOOT_NS;
		break;
	case HOST_CLKEXT:
	case HOST_CLKINT:
		break;
	default:
		sim_model_violation(&eve->model, now_ns, "unknown-command",
				    "the model knows no host command %02X", code);
	}
	sim_log_command(&eve->model.log, code);
	sim_log_parameter(&eve->model.log, parameter);
	drive_outputs(eve, now_ns, true);
}

static bool lies_in(uint32_t address, size_t count, uint32_t start, size_t size)
{
	return address >= start && address - start + count <= size;
}

static uint8_t read_register_byte(struct sim_eve *eve, uint32_t offset, uint64_t now_ns)
{
	uint32_t first = offset & ~3U, value = sim_eve_register(eve, first);

	if (first == ID)
		value = 0x7C;
	if (first == FRAMES)
		value = eve->core.frames_before + frames_scanned(eve, now_ns);
	if (first == CLOCK)
		value = sim_elapsed_ns(eve->boot_ns, now_ns) / NS_PER_US *
			(eve->system_hz / 1000000);
	if (first == SIM_EVE_CMDB_SPACE)
		value = sim_eve_fifo_space(eve);
	if (offset == SIM_EVE_INT_FLAGS)
		sim_eve_set_register(eve, offset, 0);
	return value >> 8 * (offset - first);
}

uint8_t sim_eve_read(struct sim_eve *eve, uint32_t address, uint64_t now_ns)
{
	const struct sim_eve_core *core = &eve->core;

	if (!eve->active || !eve->booted)
		return 0;
	if (address < SIM_EVE_RAM_BYTES)
		return eve->ram[address];
	if (lies_in(address, 1, SIM_EVE_RAM_DL, SIM_EVE_LIST_BYTES))
		return core->lists[!core->shown_list][address - SIM_EVE_RAM_DL];
	if (lies_in(address, 1, SIM_EVE_REGISTERS, SIM_EVE_REGISTER_BYTES))
		return read_register_byte(eve, address - SIM_EVE_REGISTERS, now_ns);
	if (lies_in(address, 1, SIM_EVE_RAM_CMD, SIM_EVE_FIFO_BYTES))
		return core->fifo[address - SIM_EVE_RAM_CMD];
	return 0;
}

static void write_ram(struct sim_eve *eve, uint32_t address, const uint8_t *bytes, size_t count,
		      uint64_t now_ns)
{
	const struct sim_eve_scene *scene = &eve->core.scene;

	for (size_t i = 0; i < scene->extent_count && !sim_rgb_dark_because(&eve->panel); i++) {
		uint32_t start = MAX(address, scene->extents[i].start);
		uint32_t end = MIN(address + count, scene->extents[i].end);

		if (start < end &&
		    memcmp(eve->ram + start, bytes + (start - address), end - start) != 0)
			sim_model_violation(&eve->model, now_ns, "tearing",
					    "RAM_G at %06X changed while it is on show", start);
	}
	memcpy(eve->ram + address, bytes, count);
}

void sim_eve_write(struct sim_eve *eve, uint32_t address, const uint8_t *bytes, size_t count,
		   uint64_t now_ns)
{
	struct sim_eve_core *core = &eve->core;

	if (lies_in(address, count, 0, SIM_EVE_RAM_BYTES)) {
		write_ram(eve, address, bytes, count, now_ns);
	} else if (lies_in(address, count, SIM_EVE_RAM_DL, SIM_EVE_LIST_BYTES)) {
		/* With the scan stopped nothing reads the list yet. */
		if (core->swap_ns != CLOCK_NEVER)
			sim_model_violation(&eve->model, now_ns, "display-list",
					    "RAM_DL was written before DLSWAP read 0");
		memcpy(core->lists[!core->shown_list] + (address - SIM_EVE_RAM_DL), bytes, count);
	} else if (lies_in(address, count, SIM_EVE_REGISTERS, SIM_EVE_REGISTER_BYTES)) {
		memcpy(core->registers + (address - SIM_EVE_REGISTERS), bytes, count);
	} else if (lies_in(address, count, SIM_EVE_RAM_CMD, SIM_EVE_FIFO_BYTES)) {
		memcpy(core->fifo + (address - SIM_EVE_RAM_CMD), bytes, count);
	} else {
		sim_model_violation(&eve->model, now_ns, "bad-address",
				    "a write of %zu bytes at %06X lies outside the FT812's memory",
				    count, address);
	}
}

void sim_eve_draw(const struct sim_eve *eve, uint8_t *rgba)
{
	const struct sim_eve_core *core = &eve->core;
	struct sim_eve_target target = { eve->ram, rgba, eve->panel.width, eve->panel.height };
	struct sim_eve_scene scene = core->scene;
	bool swap_pending = core->swap_ns != CLOCK_NEVER;

	sim_eve_run_list(core->lists[core->shown_list ^ swap_pending], &scene, &target);
}
