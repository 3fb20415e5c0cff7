#include "controller/eve/bitmap.h"

#include "link/drivers.h"

#define MAX_ROW_BYTES 4095
#define SWAP_AFTER_FRAME 2
#define COPROCESSOR_MEMCPY 0xFFFFFF1D
#define COPROCESSOR_IDLE_SPACE 0xFFC

/* Display list words. */
#define DISPLAY 0x00000000
#define BITMAP_SOURCE 0x01000000
#define CLEAR_COLOR_BLACK 0x02000000
#define COLOR_WHITE 0x04FFFFFF
#define BITMAP_HANDLE_0 0x05000000
#define BITMAP_LAYOUT 0x07000000
#define BITMAP_SIZE 0x08000000
#define BLEND_SOURCE_ALPHA_ONLY 0x0B000010
#define BEGIN_BITMAPS 0x1F000001
#define COLOR_MASK 0x20000000
#define END 0x21000000
#define CLEAR_ALL 0x26000007
#define BITMAP_LAYOUT_HIGH 0x28000000
#define BITMAP_SIZE_HIGH 0x29000000
#define VERTEX_AT_ORIGIN 0x80000000

#define FORMAT_L8 3
#define FORMAT_RGB565 7
#define MASK_RED 0x8
#define MASK_ALL_COLOURS 0xE
#define MAX_LIST_WORDS 24

static uint32_t row_bytes(const struct controller_config *config)
{
	return config->width * pixel_bytes(config->format);
}

static uint32_t row_address(const struct controller_config *config, int number, int y)
{
	return (number * config->height + y) * row_bytes(config);
}

int eve_bitmap_check(const struct controller_config *config, struct error *error)
{
	if (row_bytes(config) <= MAX_ROW_BYTES && row_address(config, 1, 0) <= EVE_GRAPHICS_BYTES)
		return 0;
	return error_set(error, PNL_ERROR_INVALID,
			 "%dx%d at %zu bytes a pixel does not fit an EVE's 1 MiB and %d bytes a "
			 "row; use rgb565 or a smaller panel",
			 config->width, config->height, pixel_bytes(config->format), MAX_ROW_BYTES);
}

bool eve_bitmap_fits_twice(const struct controller_config *config)
{
	return row_address(config, 2, 0) <= EVE_GRAPHICS_BYTES;
}

int eve_bitmap_planes(const struct controller_config *config)
{
	return config->format == PIXEL_RGB888 ? 3 : 1;
}

/* The plane of RGB565 has the low byte first. */
static void split_planes(uint8_t *planes, const uint8_t *pixels, int count,
			 enum pixel_format format)
{
	if (format == PIXEL_RGB888) {
		for (int i = 0; i < count; i++, pixels += 3) {
			planes[i] = pixels[0];
			planes[count + i] = pixels[1];
			planes[2 * count + i] = pixels[2];
		}
	} else {
		for (int i = 0; i < count; i++, pixels += 2, planes += 2) {
			planes[0] = pixels[1];
			planes[1] = pixels[0];
		}
	}
}

/* Full rows follow each other in memory, so they make one write. */
static void write_band(struct eve_chip *chip, const struct controller_config *config, int number,
		       const struct image *frame, struct rect band)
{
	uint8_t planes[MAX_ROW_BYTES];

	eve_begin_write(chip, row_address(config, number, band.y));
	for (int y = band.y; y < band.y + band.height; y++) {
		split_planes(planes, image_at(frame, 0, y), config->width, config->format);
		bridge_spi_write(chip->link->bridge, planes, row_bytes(config));
	}
	link_deselect(chip->link);
}

static void write_runs(struct eve_chip *chip, const struct controller_config *config, int number,
		       const struct image *frame, struct rect window)
{
	int plane_count = eve_bitmap_planes(config);
	size_t step_bytes = pixel_bytes(config->format) / plane_count;
	size_t run_bytes = window.width * step_bytes;
	uint8_t planes[MAX_ROW_BYTES];

	for (int y = window.y; y < window.y + window.height; y++) {
		split_planes(planes, image_at(frame, window.x, y), window.width, config->format);
		for (int plane = 0; plane < plane_count; plane++) {
			eve_begin_write(chip,
					row_address(config, number, y) +
						(plane * config->width + window.x) * step_bytes);
			bridge_spi_write(chip->link->bridge, planes + plane * run_bytes, run_bytes);
			link_deselect(chip->link);
		}
	}
}

void eve_bitmap_write(struct eve_chip *chip, const struct controller_config *config, int number,
		      const struct image *frame, struct rect window)
{
	if (window.width == config->width)
		write_band(chip, config, number, frame, window);
	else
		write_runs(chip, config, number, frame, window);
}

int eve_bitmap_copy_rows(struct eve_chip *chip, const struct controller_config *config, int number,
			 struct rect window, struct error *error)
{
	static const struct eve_poll idle = {
		EVE_CMDB_SPACE,
		0xFFF,
		COPROCESSOR_IDLE_SPACE,
		NS_PER_MS,
		200 * NS_PER_MS,
		"its coprocessor is stuck or has faulted; check its supply, or lower clock_hz",
	};
	const uint32_t command[] = {
		COPROCESSOR_MEMCPY,
		row_address(config, number, window.y),
		row_address(config, !number, window.y),
		window.height * row_bytes(config),
	};

	eve_write_words(chip, EVE_CMDB_WRITE, command, ARRAY_LENGTH(command));
	return eve_await(chip, &idle, error);
}

void eve_bitmap_show(struct eve_chip *chip, const struct controller_config *config, int number)
{
	uint32_t width = config->width, height = config->height, stride = row_bytes(config);
	int plane_count = eve_bitmap_planes(config);
	uint32_t format = plane_count == 1 ? FORMAT_RGB565 : FORMAT_L8;
	uint32_t list[MAX_LIST_WORDS], *next = list;

	*next++ = CLEAR_COLOR_BLACK;
	*next++ = CLEAR_ALL;
	/* An L8 byte is alpha, so white times alpha gives the byte back. */
	*next++ = COLOR_WHITE;
	*next++ = BLEND_SOURCE_ALPHA_ONLY;
	*next++ = BITMAP_HANDLE_0;
	*next++ = BITMAP_LAYOUT | format << 19 | (stride & 0x3FF) << 9 | (height & 0x1FF);
	*next++ = BITMAP_LAYOUT_HIGH | (stride >> 10) << 2 | height >> 9;
	*next++ = BITMAP_SIZE | (width & 0x1FF) << 9 | (height & 0x1FF);
	*next++ = BITMAP_SIZE_HIGH | (width >> 9) << 2 | height >> 9;
	*next++ = BEGIN_BITMAPS;
	for (int plane = 0; plane < plane_count; plane++) {
		*next++ = BITMAP_SOURCE | (row_address(config, number, 0) + plane * width);
		*next++ = COLOR_MASK | (plane_count == 1 ? MASK_ALL_COLOURS : MASK_RED >> plane);
		*next++ = VERTEX_AT_ORIGIN;
	}
	*next++ = END;
	*next++ = DISPLAY;

	eve_write_words(chip, EVE_DISPLAY_LIST, list, next - list);
	eve_write(chip, EVE_DLSWAP, SWAP_AFTER_FRAME);
}
