/* The rig's pictures, and its own idea of rotation, apart from the daemon's. */
#include <stdlib.h>

#include "tests/support/rig.h"

static uint8_t widen(uint32_t random, int bits)
{
	uint8_t top = (uint8_t)(random & (0xFF00U >> bits));

	return (uint8_t)(top | top >> bits);
}

struct rig_picture rig_noise(struct rig *rig, const char *panel, uint32_t seed)
{
	struct panel_status status = rig_status(rig, panel);
	enum pixel_format format = status.config->controller.format;
	/* Over SPI an ILI9488 takes three bytes a pixel and keeps six bits of each. */
	int bits = strcmp(status.config->profile_name, "ili9488") == 0 ? 6 : 8;
	size_t pixels = (size_t)status.width * status.height;
	uint8_t *rgb = malloc(pixels * 3);

	assert_non_null(rgb);
	for (uint8_t *pixel = rgb; pixel < rgb + pixels * 3; pixel += 3) {
		uint32_t random = test_random(&seed);

		if (format == PIXEL_MONO) {
			memset(pixel, random & 0x100 ? 0xFF : 0x00, 3);
			continue;
		}
		pixel[0] = widen(random, format == PIXEL_RGB888 ? bits : 5);
		pixel[1] = widen(random >> 8, format == PIXEL_RGB888 ? bits : 6);
		pixel[2] = widen(random >> 16, format == PIXEL_RGB888 ? bits : 5);
	}
	return (struct rig_picture){ rgb, status.width, status.height };
}

void rig_change_pixel(struct rig_picture *picture, int x, int y)
{
	uint8_t *pixel = picture->rgb + ((size_t)y * picture->width + x) * 3;

	for (int channel = 0; channel < 3; channel++)
		pixel[channel] ^= 0xFF;
}

static struct rig_picture take_glass(struct rig *rig, const char *panel)
{
	struct rig_picture glass = { 0 };
	struct error error;

	assert_ok(sim_board_glass(rig_board(rig, panel), panel, &glass.rgb, &glass.width,
				  &glass.height, &error),
		  &error);
	return glass;
}

static const uint8_t *behind_glass(const struct rig_picture *picture,
				   const struct orientation *orientation, int x, int y)
{
	int last_x = picture->width - 1, last_y = picture->height - 1;
	int from_x = x, from_y = y;

	if (orientation->rotate_degrees == 90) {
		from_x = y;
		from_y = last_y - x;
	} else if (orientation->rotate_degrees == 180) {
		from_x = last_x - x;
		from_y = last_y - y;
	} else if (orientation->rotate_degrees == 270) {
		from_x = last_x - y;
		from_y = x;
	}
	from_x = orientation->mirror_x ? last_x - from_x : from_x;
	from_y = orientation->mirror_y ? last_y - from_y : from_y;
	return picture->rgb + ((size_t)from_y * picture->width + from_x) * 3;
}

static bool centre_is_in_circle(int x, int y, int diameter)
{
	int dx = 2 * x + 1 - diameter, dy = 2 * y + 1 - diameter;

	return dx * dx + dy * dy <= diameter * diameter;
}

void rig_assert_glass(struct rig *rig, const char *panel, const struct rig_picture *picture)
{
	const struct panel_config *config = rig_status(rig, panel).config;
	struct rig_picture glass = take_glass(rig, panel);
	const uint8_t *seen = glass.rgb;

	assert_int_equal(glass.width, config->controller.width);
	assert_int_equal(glass.height, config->controller.height);
	for (int y = 0; y < glass.height; y++) {
		for (int x = 0; x < glass.width; x++, seen += 3) {
			const uint8_t *sent = behind_glass(picture, &config->orientation, x, y);

			if ((seen[0] != sent[0] || seen[1] != sent[1] || seen[2] != sent[2]) &&
			    (!config->round || centre_is_in_circle(x, y, glass.width)))
				fail_msg("%s on %s at %d degrees: glass at %d,%d is %02X%02X%02X, "
					 "not %02X%02X%02X",
					 config->profile_name, config->link.driver->name,
					 config->orientation.rotate_degrees, x, y, seen[0], seen[1],
					 seen[2], sent[0], sent[1], sent[2]);
		}
	}
	free(glass.rgb);
}

void rig_assert_dark(struct rig *rig, const char *panel)
{
	struct rig_picture glass = take_glass(rig, panel);
	size_t bytes = (size_t)glass.width * glass.height * 3;

	if (glass.rgb[0] || memcmp(glass.rgb, glass.rgb + 1, bytes - 1) != 0)
		fail_msg("the glass of %s is not dark",
			 rig_status(rig, panel).config->profile_name);
	free(glass.rgb);
}
