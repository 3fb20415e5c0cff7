/* MIPI DCS: colour controllers that take a window (2A, 2B) and then its pixels (2C). */
#include "controller/drivers.h"

#define SET_COLUMNS 0x2A
#define SET_ROWS 0x2B
#define WRITE_MEMORY 0x2C
#define WINDOW_COMMANDS 3
#define WINDOW_BYTES 11

static const char *const command_names[256] = {
	[0x00] = "no operation",
	[0x01] = "software reset",
	[0x04] = "read id",
	[0x09] = "read status",
	[0x0A] = "read power mode",
	[0x0B] = "read address mode",
	[0x0C] = "read pixel format",
	[0x0D] = "read display mode",
	[0x0E] = "read signal mode",
	[0x0F] = "read self-diagnosis",
	[0x10] = "sleep in",
	[0x11] = "sleep out",
	[0x12] = "partial mode",
	[0x13] = "normal mode",
	[0x20] = "inversion off",
	[0x21] = "inversion on",
	[0x22] = "all pixels off",
	[0x23] = "all pixels on",
	[0x26] = "gamma curve",
	[0x28] = "display off",
	[0x29] = "display on",
	[0x2A] = "column range",
	[0x2B] = "row range",
	[0x2C] = "write memory",
	[0x2E] = "read memory",
	[0x30] = "partial rows",
	[0x31] = "partial columns",
	[0x33] = "scroll area",
	[0x34] = "TE off",
	[0x35] = "TE on",
	[0x36] = "address mode",
	[0x37] = "scroll start",
	[0x38] = "idle off",
	[0x39] = "idle on",
	[0x3A] = "pixel format",
	[0x3C] = "continue writing memory",
	[0x44] = "TE scan line",
	[0x45] = "read scan line",
	[0x4F] = "deep standby",
	[0x51] = "brightness",
	[0x52] = "read brightness",
	[0x53] = "display control",
	[0x54] = "read display control",
	[0x55] = "adaptive brightness",
	[0xDA] = "read id 1",
	[0xDB] = "read id 2",
	[0xDC] = "read id 3",
};

static const char *dcs_command_name(uint8_t code)
{
	return command_names[code];
}

static bool dcs_next_command(const uint8_t *bytes, size_t count, size_t *offset,
			     struct command *command)
{
	*command = (struct command){ .code = bytes[(*offset)++] };
	command_take_parameters(command, bytes, offset, count);
	return true;
}

static int dcs_check(const struct controller_config *config, const struct link_config *link,
		     struct error *error)
{
	if (!link->driver->command)
		return error_set(error, PNL_ERROR_INVALID,
				 "link \"%s\" cannot carry a dcs controller; use spi4, spi3, qspi "
				 "or dsi",
				 link->driver->name);
	return controller_check_geometry(config, config->align_x, config->align_y, error);
}

static struct window_rules dcs_window_rules(const struct controller_config *config,
					    const struct link_config *link)
{
	struct link_costs costs = link->driver->costs(link);
	uint32_t command_byte_ns = costs.command_byte_ns ? costs.command_byte_ns : costs.byte_ns;

	return (struct window_rules){
		.align_x = config->align_x,
		.align_y = config->align_y,
		.full_rows = config->full_rows,
		.window_ns = WINDOW_COMMANDS * costs.command_ns + WINDOW_BYTES * command_byte_ns,
		.row_ns = config->align_y * costs.piece_ns,
		.pixel_ns = pixel_bytes(config->format) * costs.byte_ns,
	};
}

static int dcs_command(struct controller *controller, const uint8_t *bytes, size_t count,
		       struct error *error)
{
	struct link *link = controller->link;

	(void)error;
	link->config->driver->command(link, bytes[0], bytes + 1, count - 1);
	return 0;
}

static int dcs_read(struct controller *controller, uint8_t code, uint8_t *reply, size_t bytes,
		    struct error *error)
{
	struct link *link = controller->link;

	return link->config->driver->read(link, code, reply, bytes, error);
}

static void set_range(struct link *link, uint8_t code, int first, int count)
{
	int last = first + count - 1;
	const uint8_t range[] = { first >> 8, first & 0xFF, last >> 8, last & 0xFF };

	link->config->driver->command(link, code, range, sizeof(range));
}

static void dcs_write_window(struct controller *controller, const struct image *frame,
			     struct rect window)
{
	const uint8_t lead = WRITE_MEMORY;
	struct link *link = controller->link;
	const struct link_driver *driver = link->config->driver;
	size_t row_bytes = window.width * pixel_bytes(frame->format);
	size_t total_bytes = row_bytes * window.height;

	set_range(link, SET_COLUMNS, controller->config->column_offset + window.x, window.width);
	set_range(link, SET_ROWS, controller->config->row_offset + window.y, window.height);

	driver->pixels_begin(link, &lead, 1, total_bytes);
	if (row_bytes == frame->stride_bytes) {
		driver->pixels(link, image_at(frame, window.x, window.y), total_bytes);
	} else {
		for (int y = window.y; y < window.y + window.height; y++)
			driver->pixels(link, image_at(frame, window.x, y), row_bytes);
	}
	driver->pixels_end(link);
}

static int dcs_frame_end(struct controller *controller, struct error *error)
{
	struct link *link = controller->link;
	const struct link_driver *driver = link->config->driver;

	return driver->frame_end ? driver->frame_end(link, error) : 0;
}

/* The power mode: out of sleep, and display on. */
static const struct controller_check lit_check = { .code = 0x0A, .value = 0x14, .mask = 0x14 };

const struct controller_driver dcs_controller_driver = {
	.name = "dcs",
	.formats = 1 << PIXEL_RGB888 | 1 << PIXEL_RGB565_BE,
	.state_bytes = sizeof(struct controller),
	.lit_check = &lit_check,
	/* The signal mode says that TE is on. */
	.set_up_check = &(const struct controller_check){ 0x0E, 0x80, 0x80 },
	.read_sends_code = true,
	.check = dcs_check,
	.window_rules = dcs_window_rules,
	.command_name = dcs_command_name,
	.next_command = dcs_next_command,
	.command = dcs_command,
	.read = dcs_read,
	.write_window = dcs_write_window,
	.frame_end = dcs_frame_end,
};
