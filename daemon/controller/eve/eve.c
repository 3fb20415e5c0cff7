/*
 * A parallel RGB panel behind an EVE. The chip scans its memory live, so an update goes to a
 * hidden frame, which is then swapped in between two scans.
 */
#include "base/rect.h"
#include "controller/drivers.h"
#include "controller/eve/bitmap.h"
#include "controller/eve/video.h"
#include "link/drivers.h"

#define MAX_DUTY 128
#define REGISTER_BYTES 4
/* More polls would cost bus time; fewer would miss the next scan with a full frame. */
#define SWAP_POLLS_PER_FRAME 4

struct eve {
	struct controller controller;
	struct eve_chip chip;
	bool scanning;
	bool swap_pending;   /* until it is done, the chip scans the frame that is not `shown` */
	int shown, target;   /* frame numbers; the second is that of the update under way */
	struct rect stale;   /* where the hidden frame lags behind the shown one */
	struct rect written; /* by the update under way */
};

static struct eve *eve_of(struct controller *controller)
{
	struct eve *eve = CONTAINER_OF(controller, struct eve, controller);

	/* The state starts as zeros, and any call may be the first. */
	eve->chip.link = controller->link;
	return eve;
}

static int eve_check(const struct controller_config *config, const struct link_config *link,
		     struct error *error)
{
	int ret;

	if (link->driver != &spi_link_driver || link->spi_mode != 0)
		return error_set(
			error, PNL_ERROR_INVALID,
			"an eve controller takes only link \"spi\" in mode 0, not \"%s\" in "
			"mode %u",
			link->driver->name, link->spi_mode);
	if (MAX(link->clock_hz, link->read_clock_hz) > EVE_MAX_SPI_HZ)
		return error_set(error, PNL_ERROR_INVALID,
				 "an EVE follows at most %d Hz; lower clock_hz and read_clock_hz",
				 EVE_MAX_SPI_HZ);
	if (config->column_offset || config->row_offset)
		return error_set(error, PNL_ERROR_INVALID,
				 "an eve controller has no column_offset or row_offset; move the "
				 "picture with the back porches of the video group");
	ret = eve_video_check(config, error);
	return ret < 0 ? ret : eve_bitmap_check(config, error);
}

static struct window_rules eve_window_rules(const struct controller_config *config,
					    const struct link_config *link)
{
	struct link_costs costs = link->driver->costs(link);
	uint32_t write_ns = costs.command_ns + EVE_ADDRESS_BYTES * costs.byte_ns;

	return (struct window_rules){
		.align_x = 1,
		.align_y = 1,
		.full_rows = config->full_rows,
		.window_ns = write_ns,
		.row_ns = eve_bitmap_planes(config) * write_ns,
		.pixel_ns = pixel_bytes(config->format) * costs.byte_ns,
	};
}

static int check_booted(const struct eve *eve, struct error *error)
{
	if (eve->chip.state == EVE_BOOTED)
		return 0;
	return error_set(error, PNL_ERROR_STATE,
			 "the EVE is not running; the profile needs \"do boot\" before this step");
}

static int boot(struct controller *controller, struct error *error)
{
	const struct controller_config *config = controller->config;
	struct eve *eve = eve_of(controller);
	int ret;

	*eve = (struct eve){
		.controller = eve->controller,
		.chip = eve->chip,
		.swap_pending = true,
		.stale = { 0, 0, config->width, config->height },
	};
	ret = eve_boot(&eve->chip, config->video.crystal, error);
	if (ret < 0)
		return ret;

	eve_video_configure(&eve->chip, config);
	eve_bitmap_show(&eve->chip, config, eve->shown);
	return 0;
}

static int video_on(struct controller *controller, struct error *error)
{
	struct eve *eve = eve_of(controller);
	int ret = check_booted(eve, error);

	if (ret < 0)
		return ret;
	eve_video_start(&eve->chip, &controller->config->video);
	eve->scanning = true;
	return 0;
}

static int video_off(struct controller *controller, struct error *error)
{
	struct eve *eve = eve_of(controller);

	(void)error;
	if (eve->chip.state != EVE_DOWN)
		eve_video_stop(&eve->chip);
	eve->scanning = false;
	return 0;
}

static int shut_down(struct controller *controller, struct error *error)
{
	struct eve *eve = eve_of(controller);
	int ret = eve_await_commands(&eve->chip, error);

	if (ret < 0)
		return ret;
	eve_shut_down(&eve->chip);
	eve->scanning = false;
	return 0;
}

/* A backlight without video shows nothing, and panels forbid it. */
static void eve_set_brightness(struct controller *controller, unsigned int level)
{
	struct eve *eve = eve_of(controller);

	if (eve->scanning)
		eve_write(&eve->chip, EVE_PWM_DUTY, MIN(level, MAX_DUTY));
}

/* The first byte is a register's offset from 302000; its value follows, low byte first. */
static int eve_command(struct controller *controller, const uint8_t *bytes, size_t count,
		       struct error *error)
{
	struct eve *eve = eve_of(controller);
	int ret = check_booted(eve, error);

	if (ret < 0)
		return ret;
	if (count < 2)
		return error_set(
			error, PNL_ERROR_INVALID,
			"an EVE has registers, not commands: give the offset from 302000 and "
			"then the value, low byte first, as in \"cmd D4 40\"");
	eve_begin_write(&eve->chip, EVE_REGISTERS + bytes[0]);
	bridge_spi_write(controller->link->bridge, bytes + 1, count - 1);
	link_deselect(controller->link);
	return 0;
}

/* The registers that the profile's video group fills, and that its limits were held against. */
static bool shapes_video(uint8_t code)
{
	uint32_t address = EVE_REGISTERS + code;

	return (address >= EVE_HCYCLE && address <= EVE_PCLK) || address == EVE_PWM_HZ;
}

/* A write runs on into the registers that follow. */
static bool eve_next_command(const uint8_t *bytes, size_t count, size_t *offset,
			     struct command *command)
{
	size_t address, skipped_bytes, end;

	*offset = MAX(*offset, 1);
	address = bytes[0] + *offset - 1;
	if (*offset == count || address > UINT8_MAX)
		return false;
	skipped_bytes = address % REGISTER_BYTES;
	end = MIN(count, *offset + REGISTER_BYTES - skipped_bytes);
	*command = (struct command){ .code = address - skipped_bytes };
	if (shapes_video(command->code))
		command->hazard = "that register shapes the video signals, which must keep the "
				  "panel's limits; change the profile's video group";
	/* Without its low byte, the register's new value is not known. */
	if (skipped_bytes)
		*offset = end;
	command_take_parameters(command, bytes, offset, end);
	return true;
}

static int eve_read_register(struct controller *controller, uint8_t code, uint8_t *reply,
			     size_t bytes, struct error *error)
{
	struct eve *eve = eve_of(controller);
	int ret = check_booted(eve, error);

	return ret < 0 ? ret : eve_read(&eve->chip, EVE_REGISTERS + code, reply, bytes, error);
}

static const char *eve_register_name(uint8_t code)
{
	static const char *const names[256] = {
		[EVE_ID - EVE_REGISTERS] = "id",
		[EVE_DLSWAP - EVE_REGISTERS] = "display list swap",
		[EVE_SWIZZLE - EVE_REGISTERS] = "colour order",
		[EVE_PCLK_POL - EVE_REGISTERS] = "pixel clock edge",
		[EVE_PCLK - EVE_REGISTERS] = "pixel clock divider",
		[EVE_PWM_HZ - EVE_REGISTERS] = "backlight frequency",
		[EVE_PWM_DUTY - EVE_REGISTERS] = "backlight duty",
	};

	return names[code];
}

static int finish_swap(struct eve *eve, struct error *error)
{
	const struct video_settings *video = &eve->controller.config->video;
	uint64_t frame_ns = eve_video_frame_ns(video);
	const struct eve_poll swapped = {
		EVE_DLSWAP,
		0x03,
		0,
		frame_ns / SWAP_POLLS_PER_FRAME,
		frame_ns + frame_ns / 4,
		"the chip is not scanning, so it may have reset; check its supply and crystal",
	};
	int ret;

	if (!eve->swap_pending || !eve->scanning)
		return 0;
	eve->swap_pending = false;
	ret = eve_await(&eve->chip, &swapped, error);
	/* A chip that has reset has no swap pending either. */
	return ret < 0 ? ret : eve_video_confirm(&eve->chip, video, error);
}

/* Brings the hidden frame up to date, unless this update is about to. */
static int catch_up(struct eve *eve, const struct rect *windows, size_t count, struct error *error)
{
	struct rect stale = eve->stale;

	for (size_t i = 0; i < count; i++) {
		if (rect_contains(windows[i], stale))
			eve->stale = (struct rect){ 0 };
	}
	/* The end of a copy can only be learnt by reading; without that, it is sent again. */
	if (!eve->stale.width || !link_can_read(eve->chip.link->config))
		return 0;
	eve->stale = (struct rect){ 0 };
	return eve_bitmap_copy_rows(&eve->chip, eve->controller.config, eve->target, stale, error);
}

static int eve_frame_begin(struct controller *controller, const struct rect *windows, size_t count,
			   struct error *error)
{
	struct eve *eve = eve_of(controller);
	int ret = check_booted(eve, error);

	if (ret == 0)
		ret = finish_swap(eve, error);
	if (ret < 0)
		return ret;

	eve->written = (struct rect){ 0 };
	/* Without a scan nothing can tear, and no swap would ever end. */
	if (!eve->scanning || !eve_bitmap_fits_twice(controller->config)) {
		eve->target = eve->shown;
		return 0;
	}
	eve->target = !eve->shown;
	return catch_up(eve, windows, count, error);
}

static void eve_write_window(struct controller *controller, const struct image *frame,
			     struct rect window)
{
	struct eve *eve = eve_of(controller);

	if (eve->target != eve->shown && eve->stale.width) {
		eve_bitmap_write(&eve->chip, controller->config, eve->target, frame, eve->stale);
		eve->stale = (struct rect){ 0 };
	}
	eve_bitmap_write(&eve->chip, controller->config, eve->target, frame, window);
	eve->written = rect_enclose(eve->written, window);
}

/* Waits for the swap, so that a frame reported as shown is on the glass. */
static int eve_frame_end(struct controller *controller, struct error *error)
{
	struct eve *eve = eve_of(controller);

	eve->stale = rect_enclose(eve->stale, eve->written);
	if (eve->target == eve->shown || !eve->written.width)
		return 0;

	eve->shown = eve->target;
	eve->swap_pending = true;
	eve_bitmap_show(&eve->chip, controller->config, eve->shown);
	return finish_swap(eve, error);
}

static const char stop_name[] = "shutdown";

static const struct controller_action eve_actions[] = {
	{ "boot", boot },         { "video-on", video_on }, { "video-off", video_off },
	{ stop_name, shut_down }, { NULL, NULL },
};

const struct controller_driver eve_controller_driver = {
	.name = "eve",
	.formats = 1 << PIXEL_RGB888 | 1 << PIXEL_RGB565_BE,
	.state_bytes = sizeof(struct eve),
	.actions = eve_actions,
	.converter_stop = stop_name,
	.brightness_code = EVE_PWM_DUTY - EVE_REGISTERS,
	.check = eve_check,
	.window_rules = eve_window_rules,
	.command_name = eve_register_name,
	.next_command = eve_next_command,
	.command = eve_command,
	.read = eve_read_register,
	.set_brightness = eve_set_brightness,
	.frame_begin = eve_frame_begin,
	.write_window = eve_write_window,
	.frame_end = eve_frame_end,
};
