/* An RGB panel behind an FT812 as a part on the board: the SPI port, the glass, the report. */
#include <stdlib.h>
#include <string.h>

#include "sim/panels/eve_chip.h"
#include "sim/panels/serial.h"

#define BOOT_CLOCK_HZ 11000000
#define CLOCK_HZ 30000000
#define POWER_DOWN_NS (5 * NS_PER_MS)
#define WAKE_NS (20 * NS_PER_MS)
#define SILENCE_NS (40 * NS_PER_MS)
#define ADDRESS_MASK 0x3FFFFF
#define FIFO_PORT (SIM_EVE_REGISTERS + SIM_EVE_CMDB_WRITE)
/* Short enough that a swap falls between two runs at about the right place. */
#define RUN_BYTES 512

/* The top two bits of a transfer. */
enum transfer {
	TRANSFER_READ,
	TRANSFER_HOST_COMMAND,
	TRANSFER_WRITE,
};

struct panel {
	struct sim_eve eve;
	struct sim_serial port;
	int power_down_wire;
	bool powered_down;
	uint64_t power_down_edge_ns;

	uint32_t header, address;
	size_t header_bytes, data_bytes;
	bool refused;
};

static struct panel *panel_of(struct sim_part *part)
{
	return CONTAINER_OF(part, struct panel, eve.model.part);
}

static bool feeds_fifo(const struct panel *panel)
{
	return panel->header == ((uint32_t)TRANSFER_WRITE << 22 | FIFO_PORT);
}

static void end_transfer(struct panel *panel, uint64_t now_ns, bool by_host)
{
	struct sim_eve *eve = &panel->eve;
	bool whole = panel->header_bytes == 3 && !panel->refused;

	/* ACTIVE is three zero bytes, which would be a read if a fourth followed. */
	if (whole && (panel->header == 0 || panel->header >> 22 == TRANSFER_HOST_COMMAND)) {
		sim_eve_host_command(eve, panel->header >> 16, panel->header >> 8, now_ns);
	} else if (whole && panel->data_bytes > 0) {
		if (by_host && feeds_fifo(panel) && panel->data_bytes % 4)
			sim_model_violation(&eve->model, now_ns, "coprocessor-fault",
					    "CMDB_WRITE got %zu bytes; it takes whole words",
					    panel->data_bytes);
		sim_eve_apply_registers(eve, now_ns);
		sim_eve_fifo_run(eve, now_ns);
	}
	panel->header = panel->header_bytes = panel->data_bytes = 0;
	panel->refused = false;
}

static void wires_changed(struct sim_part *part, uint64_t now_ns, bool by_host)
{
	struct panel *panel = panel_of(part);
	struct sim_eve *eve = &panel->eve;
	bool powered_down = !sim_model_level(&eve->model, panel->power_down_wire, true);

	sim_eve_advance(eve, now_ns);
	if (sim_serial_update(&panel->port))
		end_transfer(panel, now_ns, by_host);
	if (powered_down != panel->powered_down) {
		if (powered_down)
			sim_eve_power_down(eve, now_ns, by_host);
		else if (by_host)
			sim_model_waited(&eve->model, panel->power_down_edge_ns, now_ns,
					 POWER_DOWN_NS, "reset-too-short",
					 "the FT812's PD_N pulse");
		panel->powered_down = powered_down;
		panel->refused = panel->header_bytes > 0;
		panel->power_down_edge_ns = by_host ? now_ns : SIM_LONG_AGO;
	}
	sim_rgb_update(&eve->panel, now_ns, by_host);
}

static bool accepts_transfer(struct panel *panel, const struct sim_shift *shift)
{
	struct sim_eve *eve = &panel->eve;
	bool is_active = panel->header == 0;

	if (shift->mode != 0) {
		sim_model_violation(&eve->model, shift->start_ns, "spi-mode",
				    "the FT812 takes only SPI mode 0, not %u", shift->mode);
		return false;
	}
	if (!sim_model_waited(&eve->model, panel->power_down_edge_ns, shift->start_ns, WAKE_NS,
			      "command-too-early", "PD_N high to the first transfer"))
		return false;
	if (!is_active &&
	    !sim_model_waited(&eve->model, eve->silent_since_ns, shift->start_ns, SILENCE_NS,
			      "command-too-early", "ACTIVE to the next transfer"))
		return false;
	if (panel->header >> 22 != TRANSFER_WRITE)
		return true;
	if (eve->active && !eve->booted)
		sim_model_violation(&eve->model, shift->start_ns, "command-too-early",
				    "memory was written before REG_ID read 7C");
	return eve->active && eve->booted;
}

static void take_header_byte(struct panel *panel, struct sim_cursor *cursor)
{
	uint32_t byte;

	if (!sim_serial_take_word(&panel->port, cursor, 8, &byte) || ++panel->header_bytes > 3)
		return;
	panel->header = panel->header << 8 | byte;
	panel->address = panel->header & ADDRESS_MASK;
	if (panel->header_bytes == 3)
		panel->refused = !accepts_transfer(panel, cursor->shift);
}

static void send_byte(struct panel *panel, struct sim_cursor *cursor)
{
	if (panel->port.answer_bits == 0)
		sim_serial_answer(
			&panel->port,
			sim_eve_read(&panel->eve, panel->address++, sim_cursor_ns(cursor)), 8);
	sim_serial_send(&panel->port, cursor);
}

static void take_data(struct panel *panel, struct sim_cursor *cursor)
{
	uint64_t now_ns = sim_cursor_ns(cursor);
	const uint8_t *bytes = NULL;
	uint8_t spare;
	size_t count = sim_serial_take_bytes(&panel->port, cursor, RUN_BYTES, &spare, &bytes);

	if (count == 0)
		return;
	if (feeds_fifo(panel))
		sim_eve_fifo_append(&panel->eve, bytes, count, now_ns);
	else
		sim_eve_write(&panel->eve, panel->address, bytes, count, now_ns);
	panel->address += count;
	panel->data_bytes += count;
}

static void spi_shift(struct sim_part *part, const struct sim_shift *shift)
{
	struct panel *panel = panel_of(part);
	struct sim_eve *eve = &panel->eve;
	struct sim_cursor cursor = { shift, 0 };

	if (!panel->port.selected || panel->powered_down || eve->model.dead)
		return;
	while (!sim_cursor_done(&cursor) && !panel->refused) {
		sim_eve_advance(eve, sim_cursor_ns(&cursor));
		sim_serial_check_clock(&panel->port, shift, eve->booted ? CLOCK_HZ : BOOT_CLOCK_HZ,
				       eve->booted ? "of the FT812" : "until the FT812 has booted");
		if (panel->header_bytes == 3 && panel->header >> 22 == TRANSFER_WRITE)
			take_data(panel, &cursor);
		else if (panel->header_bytes > 3 && panel->header >> 22 == TRANSFER_READ)
			send_byte(panel, &cursor);
		else
			take_header_byte(panel, &cursor);
	}
}

static int glass(struct sim_part *part, uint64_t now_ns, uint8_t **rgb, int *width, int *height,
		 struct error *error)
{
	struct sim_eve *eve = &panel_of(part)->eve;
	uint8_t *rgba;
	int ret;

	sim_eve_advance(eve, now_ns);
	*width = eve->panel.width;
	*height = eve->panel.height;
	if (sim_rgb_dark_because(&eve->panel))
		return sim_black_glass(*width, *height, rgb, error);
	rgba = calloc((size_t)*width * *height, 4);
	if (!rgba)
		return error_no_memory(error);
	ret = sim_black_glass(*width, *height, rgb, error);
	if (ret == 0) {
		sim_eve_draw(eve, rgba);
		sim_rgb_scan(&eve->panel, rgba, *rgb);
	}
	free(rgba);
	return ret;
}

static void report(struct sim_part *part, uint64_t now_ns, json_t *object)
{
	struct sim_eve *eve = &panel_of(part)->eve;
	struct sim_panel_state state = { .chip = "FT812",
					 .mode = "normal",
					 .max_brightness = SIM_RGB_FULL_DUTY };

	sim_eve_advance(eve, now_ns);
	state.dark_because = sim_rgb_dark_because(&eve->panel);
	state.powered = eve->panel.supply.powered;
	state.sleeping = eve->panel.signals.clock_hz == 0;
	state.brightness = eve->panel.signals.duty;
	sim_model_report(&eve->model, &state, object);
	json_object_set_new(object, "video", sim_rgb_report(&eve->panel));
	json_object_set_new(object, "converter_drives_panel",
			    json_boolean(eve->panel.signals.driven));
}

static int command(struct sim_part *part, uint64_t now_ns, const char *const *words,
		   size_t word_count, json_t *reply, struct error *error)
{
	struct panel *panel = panel_of(part);
	int ret = sim_model_fault(&panel->eve.model, words, word_count, error);

	(void)reply;
	if (ret <= 0)
		return ret;
	sim_eve_power_down(&panel->eve, now_ns, false);
	panel->refused = panel->header_bytes > 0;
	return 0;
}

static void free_panel(struct sim_part *part)
{
	struct panel *panel = panel_of(part);

	free(panel->eve.ram);
	free(panel);
}

static const struct sim_part_ops ops = {
	.wires_changed = wires_changed,
	.spi_shift = spi_shift,
	.glass = glass,
	.report = report,
	.command = command,
	.free = free_panel,
};

int sim_eve_new(const struct sim_part_spec *spec, struct sim_socket *socket, struct sim_part **part,
		struct error *error)
{
	bool generic = strcmp(spec->model, "eve") == 0;
	int ret = generic ? sim_check_geometry(spec, error) : 0;
	struct panel *panel;
	struct sim_eve *eve;

	if (!generic && strcmp(spec->model, "tx11d201vm0baa") != 0)
		return PNL_ERROR_NOT_FOUND;
	if (ret < 0)
		return ret;
	if (strcmp(spec->link, "spi") != 0)
		return sim_refuse_link(spec, error);
	panel = calloc(1, sizeof(*panel));
	if (!panel)
		return error_no_memory(error);
	eve = &panel->eve;
	eve->model.part = (struct sim_part){ &ops, socket };
	eve->ram = malloc(SIM_EVE_RAM_BYTES);
	if (!eve->ram) {
		free(panel);
		return error_no_memory(error);
	}
	panel->power_down_wire = sim_part_wire(&eve->model.part, "converter_reset");
	panel->power_down_edge_ns = SIM_LONG_AGO;
	sim_serial_init(&panel->port, &eve->model);
	sim_rgb_init(&eve->panel, &eve->model, spec, generic);
	sim_eve_power_down(eve, 0, false);
	*part = &eve->model.part;
	return 0;
}
