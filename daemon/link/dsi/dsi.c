/*
 * MIPI DSI in command mode, through an SSD2828: commands in LP, pixels in HS.
 *
 * The chip cannot hold the SPI port back, and its mode applies to whatever is in its buffer. So
 * every transaction keeps the port busy until its last packet has left, and leaves the chip in LP.
 */
#include "link/converter.h"
#include "link/drivers.h"
#include "link/dsi/ssd2828.h"

#define DCS_WRITE_MEMORY_CONTINUE 0x3C
/* Whole pixels in either format, and room in the 1 KiB buffer for the next packet to start. */
#define PACKET_PIXEL_BYTES 720
#define MAX_REPLY_BYTES 256
/* Longer than the chip's own LP time-out with the slowest crystal, 131 ms. */
#define REPLY_TIMEOUT_NS (150 * NS_PER_MS)
#define REPLY_POLL_NS NS_PER_MS

enum dsi_state {
	DSI_UNKNOWN, /* an earlier process may have left the link running */
	DSI_STOPPED,
	DSI_RUNNING,
};

struct dsi_link {
	struct link link;
	enum dsi_state state;
	bool is_out_of_reset; /* for certain, and for long enough to take commands */
	struct dphy dphy;     /* valid while running */

	/* Of the memory write under way. */
	uint8_t next_code;
	size_t total_bytes, unsent_bytes, packet_room_bytes;
};

static struct dsi_link *dsi_of(struct link *link)
{
	return CONTAINER_OF(link, struct dsi_link, link);
}

static int dsi_check(const struct link_config *config, struct error *error)
{
	struct dphy dphy;
	int ret = dphy_compute(&config->dsi, &dphy, error);

	return ret < 0 ? ret : ssd2828_check_clocks(config, &dphy, error);
}

static int dsi_start(struct link *link, struct error *error)
{
	struct dsi_link *dsi = dsi_of(link);
	int ret = dphy_compute(&link->config->dsi, &dsi->dphy, error);

	if (ret == 0)
		ret = ssd2828_start(link, &dsi->dphy, error);
	dsi->state = ret == 0 ? DSI_RUNNING : DSI_STOPPED;
	dsi->is_out_of_reset = ret == 0;
	return ret;
}

static int dsi_stop(struct link *link, struct error *error)
{
	struct dsi_link *dsi = dsi_of(link);
	int ret = dphy_compute(&link->config->dsi, &dsi->dphy, error);

	if (ret == 0 && !dsi->is_out_of_reset)
		ret = ssd2828_release_reset(link, error);
	if (ret < 0)
		return ret;
	ssd2828_stop(link, &dsi->dphy);
	dsi->is_out_of_reset = true;
	dsi->state = DSI_STOPPED;
	return 0;
}

static uint64_t register_write_ns(struct bridge_costs bridge)
{
	return SSD2828_WRITE_BYTES * bridge.byte_ns + 2 * (bridge.pin_write_ns + bridge.shift_ns);
}

static void open_packet(struct link *link, uint8_t code, size_t parameter_bytes)
{
	ssd2828_write(link, SSD2828_COUNT_LOW, 1 + parameter_bytes);
	ssd2828_address(link, SSD2828_PACKET);
	bridge_spi_write(link->bridge, &code, 1);
}

/* So that a panel found lit can be put to sleep: at a clock that is safe in any state. */
static void select_unknown_chip(struct link *link)
{
	link_select(link, ssd2828_slow_clock_hz(link->config));
	ssd2828_write(link, SSD2828_OPERATION, SSD2828_OPERATION_CANCEL);
	ssd2828_write(link, SSD2828_MODE, SSD2828_MODE_LP);
}

/* An interrupted power-down may have stopped the link already. All zeros is no answer. */
static bool is_found_stopped(struct link *link)
{
	unsigned int status;
	struct error error;

	return link_can_read(link->config) &&
	       ssd2828_read(link, ssd2828_slow_clock_hz(link->config), SSD2828_STATUS, &status,
			    &error) == 0 &&
	       status != 0 && !(status & SSD2828_STATUS_PLL_LOCKED);
}

static void dsi_command(struct link *link, uint8_t code, const uint8_t *parameters, size_t bytes)
{
	struct dsi_link *dsi = dsi_of(link);

	if (dsi->state == DSI_UNKNOWN && is_found_stopped(link))
		dsi->state = DSI_STOPPED;
	if (dsi->state == DSI_STOPPED)
		return;
	if (dsi->state == DSI_RUNNING)
		link_select(link, link->config->clock_hz);
	else
		select_unknown_chip(link);

	open_packet(link, code, bytes);
	if (bytes > 0)
		bridge_spi_write(link->bridge, parameters, bytes);
	/* One write at the slow clock outlasts the short packets that a power-down needs. */
	ssd2828_linger(link, link->config->clock_hz,
		       dsi->state == DSI_RUNNING ? dphy_lp_packet_ns(&dsi->dphy, 1 + bytes) : 1);
	link_deselect(link);
}

static int check_running(struct link *link, struct error *error)
{
	if (dsi_of(link)->state == DSI_RUNNING)
		return 0;
	return error_set(error, PNL_ERROR_STATE,
			 "the DSI link is not running; the profile needs \"do link-start\" before "
			 "its first command");
}

static void set_mode(struct link *link, unsigned int mode)
{
	link_select(link, link->config->clock_hz);
	ssd2828_write(link, SSD2828_MODE, mode);
	link_deselect(link);
}

static void request_reply(struct link *link, uint8_t code, size_t bytes)
{
	link_select(link, link->config->clock_hz);
	ssd2828_write(link, SSD2828_STATUS, SSD2828_STATUS_EVENTS);
	ssd2828_write(link, SSD2828_MAX_REPLY, bytes);
	ssd2828_write(link, SSD2828_MODE, SSD2828_MODE_READ);
	open_packet(link, code, 0);
	link_deselect(link);
}

static int await_turnaround(struct link *link, unsigned int *status, struct error *error)
{
	uint64_t deadline_ns = clock_now_ns(link->clock) + REPLY_TIMEOUT_NS;
	int ret;

	do {
		ret = converter_pause(link, REPLY_POLL_NS, error);
		if (ret == 0)
			ret = ssd2828_read(link, link->config->read_clock_hz, SSD2828_STATUS,
					   status, error);
	} while (ret == 0 && clock_now_ns(link->clock) < deadline_ns &&
		 !(*status & (SSD2828_STATUS_BUS_RETURNED | SSD2828_STATUS_LP_TIMEOUT)));
	return ret;
}

static int explain_silence(struct link *link, uint8_t code, struct error *error)
{
	unsigned int report;
	int ret = ssd2828_read(link, link->config->read_clock_hz, SSD2828_PANEL_ERRORS, &report,
			       error);

	if (ret < 0)
		return ret;
	return error_set(error, PNL_ERROR_NO_ANSWER,
			 "the panel sent no reply to DSI read %02X (error report %04X); check its "
			 "supplies and lane 0. Reads also need both LP clocks within 10%%: if the "
			 "picture is fine, try another lane_bps or leave miso out",
			 code, report);
}

static int take_reply(struct link *link, uint8_t code, uint8_t *reply, size_t bytes,
		      struct error *error)
{
	uint32_t clock_hz = link->config->read_clock_hz;
	uint8_t words[MAX_REPLY_BYTES] = { 0 };
	unsigned int status = 0, count;
	int ret = await_turnaround(link, &status, error);

	if (ret < 0)
		return ret;
	if (!(status & SSD2828_STATUS_REPLY_READY))
		return explain_silence(link, code, error);
	ret = ssd2828_read(link, clock_hz, SSD2828_REPLY_COUNT, &count, error);
	if (ret < 0)
		return ret;

	for (size_t done = 0; done < MIN(count, bytes); done += 2)
		ssd2828_queue_read(link, clock_hz, SSD2828_REPLY, words + done);
	ret = bridge_sync(link->bridge, error);
	/* A reply shorter than asked for ends in zeros, as it does over SPI. */
	for (size_t i = 0; i < bytes; i++)
		reply[i] = i < count ? words[i] : 0;
	return ret;
}

static int dsi_read(struct link *link, uint8_t code, uint8_t *reply, size_t bytes,
		    struct error *error)
{
	int ret = link_check_read(link->config, error);

	if (ret == 0)
		ret = check_running(link, error);
	if (ret < 0)
		return ret;
	if (bytes > MAX_REPLY_BYTES)
		return error_set(error, PNL_ERROR_LIMIT,
				 "a DSI read returns at most %d bytes; ask for fewer",
				 MAX_REPLY_BYTES);

	request_reply(link, code, bytes);
	ret = take_reply(link, code, reply, bytes, error);
	set_mode(link, SSD2828_MODE_LP);
	return ret;
}

static void dsi_pixels_begin(struct link *link, const uint8_t *lead, size_t lead_bytes,
			     size_t total_bytes)
{
	struct dsi_link *dsi = dsi_of(link);

	(void)lead_bytes;
	dsi->next_code = lead[0];
	dsi->total_bytes = total_bytes;
	dsi->unsent_bytes = dsi->state == DSI_RUNNING ? total_bytes : 0;
	dsi->packet_room_bytes = 0;
	if (dsi->state != DSI_RUNNING)
		return;
	link_select(link, link->config->clock_hz);
	ssd2828_write(link, SSD2828_MODE, SSD2828_MODE_HS);
}

/* The chip could split a long write itself, but its datasheet is at odds with itself on that. */
static void dsi_pixels(struct link *link, const uint8_t *data, size_t bytes)
{
	struct dsi_link *dsi = dsi_of(link);

	while (bytes > 0 && dsi->unsent_bytes > 0) {
		size_t piece_bytes;

		if (dsi->packet_room_bytes == 0) {
			dsi->packet_room_bytes = MIN(dsi->unsent_bytes, PACKET_PIXEL_BYTES);
			open_packet(link, dsi->next_code, dsi->packet_room_bytes);
			dsi->next_code = DCS_WRITE_MEMORY_CONTINUE;
		}
		piece_bytes = MIN(bytes, dsi->packet_room_bytes);
		bridge_spi_write(link->bridge, data, piece_bytes);
		data += piece_bytes;
		bytes -= piece_bytes;
		dsi->packet_room_bytes -= piece_bytes;
		dsi->unsent_bytes -= piece_bytes;
	}
}

static void dsi_pixels_end(struct link *link)
{
	struct dsi_link *dsi = dsi_of(link);

	if (dsi->state != DSI_RUNNING)
		return;
	/* The lanes outrun the port, so at most one full packet's worth is still waiting. */
	ssd2828_linger(link, link->config->clock_hz,
		       dphy_hs_packet_ns(&dsi->dphy, link->config->dsi.lanes,
					 1 + MIN(dsi->total_bytes, PACKET_PIXEL_BYTES)));
	ssd2828_write(link, SSD2828_MODE, SSD2828_MODE_LP);
	link_deselect(link);
}

static int dsi_frame_end(struct link *link, struct error *error)
{
	uint32_t clock_hz = link->config->read_clock_hz;
	uint8_t status[2] = { 0 }, errors[2] = { 0 };
	int ret = check_running(link, error);

	if (ret < 0 || !link_can_read(link->config))
		return ret;

	ssd2828_queue_read(link, clock_hz, SSD2828_STATUS, status);
	ssd2828_queue_read(link, clock_hz, SSD2828_ERRORS, errors);
	ret = bridge_sync(link->bridge, error);
	if (ret < 0)
		return ret;
	if (!(status[0] & SSD2828_STATUS_PLL_LOCKED))
		return error_set(error, PNL_ERROR_NO_ANSWER,
				 "the SSD2828's PLL is no longer locked, so the picture was lost; "
				 "check its supplies and its reset wire");
	if (errors[0] & SSD2828_ERROR_OVERFLOW)
		return error_set(error, PNL_ERROR_NO_ANSWER,
				 "the SSD2828 reports that its buffer overflowed, so pixels were "
				 "lost; lower clock_hz");
	return 0;
}

static struct link_costs dsi_costs(const struct link_config *config)
{
	struct bridge_costs bridge = link_bridge_costs(config);
	uint64_t write_ns = register_write_ns(bridge), linger_writes = 0;
	/* The count, the buffer's address, and the command byte. */
	uint64_t packet_ns = 2 * write_ns;
	struct error error;
	struct dphy dphy;

	/* A window's commands have four parameters. */
	if (dphy_compute(&config->dsi, &dphy, &error) == 0)
		linger_writes = ssd2828_linger_writes(config, config->clock_hz,
						      dphy_lp_packet_ns(&dphy, 5));
	return (struct link_costs){
		.byte_ns = bridge.byte_ns + packet_ns / PACKET_PIXEL_BYTES,
		.command_ns = 2 * bridge.pin_write_ns + packet_ns + linger_writes * write_ns,
		.piece_ns = bridge.shift_ns,
	};
}

static const char start_name[] = "link-start", stop_name[] = "link-stop";

static const struct link_action dsi_actions[] = {
	{ start_name, dsi_start },
	{ stop_name, dsi_stop },
	{ NULL, NULL },
};

const struct link_driver dsi_link_driver = {
	.name = "dsi",
	.bus = BRIDGE_BUS_SPI,
	.needed_abilities = BRIDGE_SPI,
	.required_pins = 1 << LINK_PIN_CS | 1 << LINK_PIN_DC,
	.optional_pins = 1 << LINK_PIN_MISO | 1 << LINK_PIN_CONVERTER_RESET,
	.has_converter = true,
	.marks_reads = true,
	.state_bytes = sizeof(struct dsi_link),
	.actions = dsi_actions,
	.converter_start = start_name,
	.converter_stop = stop_name,
	.check = dsi_check,
	.costs = dsi_costs,
	.command = dsi_command,
	.read = dsi_read,
	.pixels_begin = dsi_pixels_begin,
	.pixels = dsi_pixels,
	.pixels_end = dsi_pixels_end,
	.frame_end = dsi_frame_end,
};
