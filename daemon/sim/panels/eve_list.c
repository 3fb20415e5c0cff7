#include "sim/panels/eve_list.h"

#include "base/util.h"

enum {
	DISPLAY = 0x00,
	BITMAP_SOURCE = 0x01,
	CLEAR_COLOR_RGB = 0x02,
	COLOR_RGB = 0x04,
	BITMAP_HANDLE = 0x05,
	BITMAP_LAYOUT = 0x07,
	BITMAP_SIZE = 0x08,
	BLEND_FUNC = 0x0B,
	BEGIN = 0x1F,
	COLOR_MASK = 0x20,
	END = 0x21,
	CLEAR = 0x26,
	BITMAP_LAYOUT_H = 0x28,
	BITMAP_SIZE_H = 0x29,
	NOP = 0x2D,
};

enum {
	FORMAT_L8 = 3,
	FORMAT_RGB565 = 7,
};

enum {
	BLEND_ZERO,
	BLEND_ONE,
	BLEND_SOURCE_ALPHA,
	BLEND_DESTINATION_ALPHA,
	BLEND_ONE_MINUS_SOURCE_ALPHA,
	BLEND_ONE_MINUS_DESTINATION_ALPHA,
};

#define PRIMITIVE_BITMAPS 1
#define ALPHA 3

struct context {
	struct sim_eve_scene *scene;
	const struct sim_eve_target *target;
	uint8_t color[4], clear_color[4];
	unsigned int handle, primitive, mask, source_blend, destination_blend;
};

static unsigned int field(uint32_t word, unsigned int top_bit, unsigned int bottom_bit)
{
	return word >> bottom_bit & ((2U << (top_bit - bottom_bit)) - 1);
}

static unsigned int scale(unsigned int value, unsigned int factor)
{
	return (value * factor + 127) / 255;
}

static unsigned int blend_factor(unsigned int kind, uint8_t source_alpha, uint8_t destination_alpha)
{
	switch (kind) {
	case BLEND_ONE:
		return 255;
	case BLEND_SOURCE_ALPHA:
		return source_alpha;
	case BLEND_DESTINATION_ALPHA:
		return destination_alpha;
	case BLEND_ONE_MINUS_SOURCE_ALPHA:
		return 255 - source_alpha;
	case BLEND_ONE_MINUS_DESTINATION_ALPHA:
		return 255 - destination_alpha;
	default:
		return 0;
	}
}

static void paint(const struct context *context, const uint8_t *texel, uint8_t *pixel)
{
	unsigned int from = blend_factor(context->source_blend, texel[ALPHA], pixel[ALPHA]);
	unsigned int kept = blend_factor(context->destination_blend, texel[ALPHA], pixel[ALPHA]);

	for (int i = 0; i < 4; i++)
		if (context->mask & 8U >> i)
			pixel[i] = MIN(scale(scale(texel[i], context->color[i]), from) +
					       scale(pixel[i], kept),
				       255);
}

static unsigned int texel_bytes(const struct sim_eve_bitmap *bitmap)
{
	return bitmap->format == FORMAT_L8 ? 1 : 2;
}

/* Leaves `texel` alone outside the layout. */
static void fetch(const uint8_t *ram, const struct sim_eve_bitmap *bitmap, uint32_t start,
		  unsigned int x, unsigned int y, uint8_t *texel)
{
	unsigned int size = texel_bytes(bitmap), value;
	uint32_t address = start + y * bitmap->stride_bytes + x * size;

	if ((x + 1) * size > bitmap->stride_bytes || y >= bitmap->rows)
		return;
	if (bitmap->format == FORMAT_L8) {
		texel[0] = texel[1] = texel[2] = 255;
		texel[ALPHA] = ram[address];
		return;
	}
	value = ram[address] | ram[address + 1] << 8;
	texel[0] = field(value, 15, 11) * 33 / 4;
	texel[1] = field(value, 10, 5) * 65 / 16;
	texel[2] = field(value, 4, 0) * 33 / 4;
	texel[ALPHA] = 255;
}

static void draw(const struct context *context, const struct sim_eve_bitmap *bitmap, uint32_t start,
		 int left, int top)
{
	const struct sim_eve_target *target = context->target;
	int right = bitmap->width ? MIN(left + (int)bitmap->width, target->width) : target->width;
	int bottom =
		bitmap->height ? MIN(top + (int)bitmap->height, target->height) : target->height;

	for (int y = top; y < bottom; y++) {
		for (int x = left; x < right; x++) {
			uint8_t texel[4] = { 0 };

			fetch(target->ram, bitmap, start, x - left, y - top, texel);
			paint(context, texel, target->rgba + ((size_t)y * target->width + x) * 4);
		}
	}
}

/* From its first byte to the last one drawn; planes may interleave within the stride. */
static uint32_t shown_bytes(const struct sim_eve_bitmap *bitmap)
{
	uint32_t rows = bitmap->height ? MIN(bitmap->height, bitmap->rows) : bitmap->rows;
	uint32_t last_row_bytes = bitmap->stride_bytes;

	if (bitmap->width)
		last_row_bytes = MIN(bitmap->width * texel_bytes(bitmap), last_row_bytes);
	return rows ? (rows - 1) * bitmap->stride_bytes + last_row_bytes : 0;
}

static const char *run_vertex(struct context *context, uint32_t word)
{
	struct sim_eve_scene *scene = context->scene;
	const struct sim_eve_bitmap *bitmap = &scene->bitmaps[field(word, 11, 7)];
	uint32_t size = shown_bytes(bitmap);
	uint32_t start = bitmap->source + field(word, 6, 0) * bitmap->stride_bytes * bitmap->rows;

	if (context->primitive != PRIMITIVE_BITMAPS)
		return "is a vertex outside BEGIN(BITMAPS)";
	if (bitmap->format != FORMAT_L8 && bitmap->format != FORMAT_RGB565)
		return "draws a bitmap that is neither L8 nor RGB565";
	if (start + size > SIM_EVE_RAM_BYTES)
		return "draws a bitmap that lies outside RAM_G";
	if (scene->extent_count < SIM_EVE_MAX_EXTENTS)
		scene->extents[scene->extent_count++] =
			(struct sim_eve_extent){ start, start + size };
	if (context->target)
		draw(context, bitmap, start, (int)field(word, 29, 21), (int)field(word, 20, 12));
	return NULL;
}

static void clear(const struct context *context)
{
	const struct sim_eve_target *target = context->target;

	for (size_t i = 0; target && i < (size_t)target->width * target->height * 4; i++)
		if (context->mask & 8U >> i % 4)
			target->rgba[i] = context->clear_color[i % 4];
}

static void set_low_bits(unsigned int *value, unsigned int bits, unsigned int low)
{
	*value = *value >> bits << bits | low;
}

static void set_high_bits(unsigned int *value, unsigned int bits, unsigned int high)
{
	*value = high << bits | (*value & ((1U << bits) - 1));
}

static bool run_bitmap_word(struct sim_eve_bitmap *bitmap, uint32_t word)
{
	switch (word >> 24) {
	case BITMAP_SOURCE:
		bitmap->source = field(word, 21, 0);
		return true;
	case BITMAP_LAYOUT:
		bitmap->format = field(word, 23, 19);
		set_low_bits(&bitmap->stride_bytes, 10, field(word, 18, 9));
		set_low_bits(&bitmap->rows, 9, field(word, 8, 0));
		return true;
	case BITMAP_LAYOUT_H:
		set_high_bits(&bitmap->stride_bytes, 10, field(word, 3, 2));
		set_high_bits(&bitmap->rows, 9, field(word, 1, 0));
		return true;
	case BITMAP_SIZE:
		set_low_bits(&bitmap->width, 9, field(word, 17, 9));
		set_low_bits(&bitmap->height, 9, field(word, 8, 0));
		return true;
	case BITMAP_SIZE_H:
		set_high_bits(&bitmap->width, 9, field(word, 3, 2));
		set_high_bits(&bitmap->height, 9, field(word, 1, 0));
		return true;
	default:
		return false;
	}
}

static void set_color(uint8_t *color, uint32_t word)
{
	color[0] = word >> 16;
	color[1] = word >> 8;
	color[2] = word;
}

/* Returns what is wrong with the word, or NULL. */
static const char *run_word(struct context *context, uint32_t word)
{
	if (word >> 30 == 2)
		return run_vertex(context, word);
	switch (word >> 24) {
	case CLEAR_COLOR_RGB:
		set_color(context->clear_color, word);
		break;
	case COLOR_RGB:
		set_color(context->color, word);
		break;
	case BITMAP_HANDLE:
		context->handle = field(word, 4, 0);
		break;
	case BLEND_FUNC:
		context->source_blend = field(word, 5, 3);
		context->destination_blend = field(word, 2, 0);
		break;
	case BEGIN:
	case END:
		context->primitive = field(word, 3, 0);
		break;
	case COLOR_MASK:
		context->mask = field(word, 3, 0);
		break;
	case CLEAR:
		if (field(word, 2, 2))
			clear(context);
		break;
	case NOP:
		break;
	default:
		if (!run_bitmap_word(&context->scene->bitmaps[context->handle], word))
			return "is not one that the model runs";
	}
	return NULL;
}

void sim_eve_run_list(const uint8_t *list, struct sim_eve_scene *scene,
		      const struct sim_eve_target *target)
{
	struct context context = {
		.scene = scene,
		.target = target,
		.color = { 255, 255, 255, 255 },
		.mask = 0xF,
		.source_blend = BLEND_SOURCE_ALPHA,
		.destination_blend = BLEND_ONE_MINUS_SOURCE_ALPHA,
	};

	scene->extent_count = 0;
	scene->flaw = NULL;
	for (size_t i = 0; i < SIM_EVE_LIST_BYTES && !scene->flaw; i += 4) {
		scene->flawed_word = sim_eve_word(list + i);
		if (scene->flawed_word >> 24 == DISPLAY)
			return;
		scene->flaw = run_word(&context, scene->flawed_word);
	}
	if (!scene->flaw)
		scene->flaw = "is the last in RAM_DL, and no DISPLAY came";
}
