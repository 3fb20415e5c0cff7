#include "sim/panels/dcs_memory.h"

#include <stdlib.h>
#include <string.h>

#define RUN_PIXELS 512

int sim_dcs_memory_init(struct sim_dcs_memory *memory, const struct sim_dcs_glass *glass,
			struct error *error)
{
	memory->glass = glass;
	memory->rgb = malloc((size_t)glass->width * glass->height * 3);
	memory->row_in_use = calloc(glass->height, sizeof(bool));
	return memory->rgb && memory->row_in_use ? 0 : error_no_memory(error);
}

void sim_dcs_memory_release(struct sim_dcs_memory *memory)
{
	free(memory->rgb);
	free(memory->row_in_use);
}

void sim_dcs_memory_lose(struct sim_dcs_memory *memory)
{
	memset(memory->row_in_use, 0, memory->glass->height * sizeof(bool));
}

void sim_dcs_memory_rewind(struct sim_dcs_memory *memory)
{
	memory->column = memory->columns.first;
	memory->row = memory->rows.first;
	memory->partial_count = 0;
}

static size_t offset_of(const struct sim_dcs_memory *memory, int x, int y)
{
	return ((size_t)y * memory->glass->width + x) * 3;
}

static void fill_with_noise(uint8_t *bytes, size_t offset, size_t count)
{
	for (size_t i = 0; i < count; i++)
		bytes[i] = sim_noise(offset + i);
}

/* Stores a run that goes rightwards from x, y on the glass. */
static void store(struct sim_dcs_memory *memory, int x, int y, const uint8_t *rgb, int count)
{
	int width = memory->glass->width;
	int first = MAX(x, 0), end = MIN(x + count, width);
	size_t row_offset;

	if (y < 0 || y >= memory->glass->height || first >= end)
		return;
	row_offset = offset_of(memory, 0, y);
	if (!memory->row_in_use[y])
		fill_with_noise(memory->rgb + row_offset, row_offset, (size_t)width * 3);
	memory->row_in_use[y] = true;
	memcpy(memory->rgb + offset_of(memory, first, y), rgb + (size_t)(first - x) * 3,
	       (size_t)(end - first) * 3);
}

static void place(struct sim_dcs_memory *memory, const uint8_t *rgb, int count)
{
	const struct sim_dcs_glass *glass = memory->glass;
	bool swap = memory->turn & SIM_MADCTL_MV;
	int step = memory->turn & (SIM_MADCTL_MV | SIM_MADCTL_MX) ? 1 : count;

	for (int i = 0; i < count; i += step) {
		int x = swap ? memory->row : memory->column + i;
		int y = swap ? memory->column + i : memory->row;

		if (memory->turn & SIM_MADCTL_MX)
			x = glass->memory_width - 1 - x;
		if (memory->turn & SIM_MADCTL_MY)
			y = glass->memory_height - 1 - y;
		store(memory, x - glass->column_offset, y - glass->row_offset, rgb + (size_t)i * 3,
		      step);
	}
}

static const uint8_t *widen(enum sim_dcs_format format, const uint8_t *bytes, size_t count,
			    uint8_t *rgb)
{
	if (format == SIM_DCS_RGB888)
		return bytes;
	for (size_t i = 0; format == SIM_DCS_RGB666 && i < count * 3; i++)
		rgb[i] = (bytes[i] & 0xFC) | bytes[i] >> 6;
	for (size_t i = 0; format == SIM_DCS_RGB565 && i < count; i++) {
		uint8_t high = bytes[i * 2], low = bytes[i * 2 + 1];
		uint8_t green = high << 5 | (low & 0xE0) >> 3, blue = low << 3;

		rgb[i * 3] = (high & 0xF8) | high >> 5;
		rgb[i * 3 + 1] = green | green >> 6;
		rgb[i * 3 + 2] = blue | blue >> 5;
	}
	return rgb;
}

/* Writes as many pixels as one run can hold, and returns that number. */
static size_t write_run(struct sim_dcs_memory *memory, enum sim_dcs_format format,
			const uint8_t *bytes, size_t count)
{
	uint8_t rgb[RUN_PIXELS * 3];

	if (memory->column > memory->columns.last) {
		memory->column = memory->columns.first;
		memory->row =
			memory->row < memory->rows.last ? memory->row + 1 : memory->rows.first;
	}
	count = MIN(MIN(count, RUN_PIXELS), (size_t)(memory->columns.last - memory->column + 1));
	place(memory, widen(format, bytes, count, rgb), (int)count);
	memory->column += (int)count;
	return count;
}

void sim_dcs_memory_write(struct sim_dcs_memory *memory, enum sim_dcs_format format,
			  const uint8_t *bytes, size_t count)
{
	size_t pixel_size = format == SIM_DCS_RGB565 ? 2 : 3;
	const uint8_t *end = bytes + count;

	while (bytes < end) {
		size_t whole = (size_t)(end - bytes) / pixel_size;

		if (whole > 0 && memory->partial_count == 0) {
			bytes += write_run(memory, format, bytes, whole) * pixel_size;
			continue;
		}
		memory->partial[memory->partial_count++] = *bytes++;
		if (memory->partial_count >= pixel_size) {
			write_run(memory, format, memory->partial, 1);
			memory->partial_count = 0;
		}
	}
}

/* In half pixels, from the middle of the glass to the nearer edge of a pixel. */
static long distance_to_middle(int position, int size)
{
	return MAX(labs(2L * position + 1 - size) - 1, 0);
}

struct sim_span sim_dcs_memory_visible(const struct sim_dcs_memory *memory, int y)
{
	const struct sim_dcs_glass *glass = memory->glass;
	long diameter = MIN(glass->width, glass->height);
	long dy = distance_to_middle(y, glass->height);
	int x = 0;

	for (; glass->round && x < glass->width; x++) {
		long dx = distance_to_middle(x, glass->width);

		if (dx * dx + dy * dy < diameter * diameter)
			break;
	}
	return (struct sim_span){ x, glass->width - 1 - x };
}

void sim_dcs_memory_read_row(const struct sim_dcs_memory *memory, int y, uint8_t *rgb)
{
	size_t offset = offset_of(memory, 0, y), size = (size_t)memory->glass->width * 3;

	if (memory->row_in_use[y])
		memcpy(rgb, memory->rgb + offset, size);
	else
		fill_with_noise(rgb, offset, size);
}

bool sim_dcs_memory_shows_noise(const struct sim_dcs_memory *memory, int row_count)
{
	/* Two pixels of a picture do not match the noise by chance. */
	const size_t telling_bytes = 6;

	for (int y = 0; y < row_count; y++) {
		struct sim_span span = sim_dcs_memory_visible(memory, y);
		size_t end = offset_of(memory, span.last + 1, y), matching = 0;

		for (size_t i = offset_of(memory, span.first, y); i < end; i++) {
			if (!memory->row_in_use[y])
				return true;
			matching = memory->rgb[i] == sim_noise(i) ? matching + 1 : 0;
			if (matching == telling_bytes)
				return true;
		}
	}
	return false;
}
