#include "clients/common/image_probe.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define EXIF_ORIENTATION_TAG 0x0112

struct file {
	const uint8_t *bytes;
	uint64_t size;
};

/* Bytes beyond the end read as 0, so a walk needs to check only where it has got to. */
static uint32_t number_at(const struct file *file, uint64_t at, int count, bool big_endian)
{
	uint32_t value = 0;

	for (int i = 0; i < count; i++) {
		uint64_t index = at + (big_endian ? i : count - 1 - i);

		value = value << 8 | (index < file->size ? file->bytes[index] : 0);
	}
	return value;
}

static uint32_t big(const struct file *file, uint64_t at, int count)
{
	return number_at(file, at, count, true);
}

static uint32_t little(const struct file *file, uint64_t at, int count)
{
	return number_at(file, at, count, false);
}

static int byte_at(const struct file *file, uint64_t at)
{
	return at < file->size ? file->bytes[at] : 0;
}

static bool has_text(const struct file *file, uint64_t at, const char *text)
{
	return at + strlen(text) <= file->size && memcmp(file->bytes + at, text, strlen(text)) == 0;
}

static int exif_orientation(const struct file *exif)
{
	bool big_endian = has_text(exif, 0, "MM");
	uint64_t directory = number_at(exif, 4, 4, big_endian);
	uint32_t entry_count = number_at(exif, directory, 2, big_endian);

	for (uint64_t at = directory + 2; entry_count-- > 0 && at < exif->size; at += 12)
		if (number_at(exif, at, 2, big_endian) == EXIF_ORIENTATION_TAG)
			return (int)number_at(exif, at + 8, 2, big_endian);
	return 0;
}

/* Each walk fills in the facts and says whether the file is complete. */
static bool walk_png(const struct file *file, struct image_facts *facts)
{
	facts->width = big(file, 16, 4);
	facts->height = big(file, 20, 4);
	facts->rows_in_order = byte_at(file, 28) == 0;
	for (uint64_t at = 8;;) {
		uint64_t length = big(file, at, 4), next = at + 12 + length;

		if (next > file->size)
			return false;
		if (has_text(file, at + 4, "IEND"))
			return true;
		if (has_text(file, at + 4, "eXIf"))
			facts->png_orientation =
				exif_orientation(&(struct file){ file->bytes + at + 8, length });
		at = next;
	}
}

static bool is_jpeg_frame_header(int marker)
{
	return (marker & 0xF0) == 0xC0 && marker != 0xC4 && marker != 0xC8 && marker != 0xCC;
}

/* Segments are skipped whole, so the end of a thumbnail is not taken for the file's. */
static bool walk_jpeg(const struct file *file, struct image_facts *facts)
{
	for (uint64_t at = 2; at + 1 < file->size;) {
		int marker = file->bytes[at + 1];

		if (file->bytes[at] != 0xFF || marker < 0xC0 || marker == 0xFF ||
		    (marker >= 0xD0 && marker <= 0xD8)) {
			at++;
			continue;
		}
		if (marker == 0xD9)
			return true;
		if (is_jpeg_frame_header(marker) && facts->width == 0) {
			facts->height = big(file, at + 5, 2);
			facts->width = big(file, at + 7, 2);
		}
		at += 2 + big(file, at + 2, 2);
	}
	return false;
}

static uint64_t gif_palette_bytes(int flags)
{
	return flags & 0x80 ? 6u << (flags & 7) : 0;
}

static uint64_t skip_gif_blocks(const struct file *file, uint64_t at)
{
	while (byte_at(file, at) != 0)
		at += 1 + byte_at(file, at);
	return at + 1;
}

static bool walk_gif(const struct file *file, struct image_facts *facts)
{
	uint64_t at = 13 + gif_palette_bytes(byte_at(file, 10));

	facts->width = little(file, 6, 2);
	facts->height = little(file, 8, 2);
	facts->frame_count = 0;
	while (at < file->size && file->bytes[at] != ';') {
		if (file->bytes[at] == '!') {
			at = skip_gif_blocks(file, at + 2);
		} else if (file->bytes[at] == ',') {
			/* A frame is unpacked whole, even if it is larger than the picture. */
			facts->width = MAX(facts->width, little(file, at + 5, 2));
			facts->height = MAX(facts->height, little(file, at + 7, 2));
			facts->frame_count++;
			at += 11 + gif_palette_bytes(byte_at(file, at + 9));
			at = skip_gif_blocks(file, at);
		} else {
			at++;
		}
	}
	return at < file->size && facts->frame_count > 0;
}

static bool walk_bmp_runs(const struct file *file, uint64_t at, uint32_t pixel_bits)
{
	enum {
		END_OF_PICTURE = 1,
		JUMP = 2
	};

	while (at + 2 <= file->size) {
		uint32_t escape = file->bytes[at] == 0 ? file->bytes[at + 1] : 0;

		at += 2;
		if (escape == END_OF_PICTURE)
			return true;
		at += escape == JUMP ? 2 : DIVIDE_ROUND_UP((uint64_t)escape * pixel_bits, 16) * 2;
	}
	return false;
}

static bool walk_bmp(const struct file *file, struct image_facts *facts)
{
	enum {
		RLE8 = 1,
		RLE4 = 2,
		OS2_HEADER_BYTES = 12
	};
	bool os2 = little(file, 14, 4) == OS2_HEADER_BYTES;
	uint64_t pixels_at = little(file, 10, 4), row_bytes;
	uint32_t pixel_bits = little(file, os2 ? 24 : 28, 2);
	uint32_t compression = os2 ? 0 : little(file, 30, 4);

	facts->width = little(file, 18, os2 ? 2 : 4);
	facts->height = os2 ? little(file, 20, 2) : llabs((int32_t)little(file, 22, 4));
	if (compression == RLE8 || compression == RLE4)
		return walk_bmp_runs(file, pixels_at, pixel_bits);
	row_bytes = DIVIDE_ROUND_UP((uint64_t)facts->width * pixel_bits, 32) * 4;
	return pixel_bits > 0 && pixels_at + row_bytes * facts->height <= file->size;
}

/* Reads up to `max_digits` after blanks and comments; -1 if there is no number. */
static int64_t next_pnm_number(const struct file *file, uint64_t *at, int max_digits)
{
	int64_t value = -1;

	for (bool comment = false; *at < file->size; ++*at) {
		int byte = file->bytes[*at];

		comment = byte == '#' || (comment && byte != '\n');
		if (!comment && !isspace(byte))
			break;
	}
	for (; max_digits > 0 && isdigit(byte_at(file, *at)); max_digits--)
		value = MAX(value, 0) * 10 + byte_at(file, (*at)++) - '0';
	return value;
}

static bool walk_pnm(const struct file *file, struct image_facts *facts)
{
	enum {
		BITS,
		GREY,
		COLOUR
	};
	int kind = (file->bytes[1] - '1') % 3;
	bool binary = file->bytes[1] >= '4';
	uint64_t at = 2, row_samples, row_bytes;
	int64_t max_level;

	if (isdigit(byte_at(file, at)))
		return false;
	facts->width = next_pnm_number(file, &at, 12);
	facts->height = next_pnm_number(file, &at, 12);
	max_level = kind == BITS ? 1 : next_pnm_number(file, &at, 12);
	if (facts->width < 0 || facts->height < 0 || max_level < 1 || max_level > UINT16_MAX)
		return false;
	row_samples = facts->width * (kind == COLOUR ? 3 : 1);
	row_bytes =
		kind == BITS ? DIVIDE_ROUND_UP(row_samples, 8) : row_samples << (max_level > 255);
	if (binary && max_level > 255) {
		facts->wide_samples.offset = at + 1;
		facts->wide_samples.count = row_samples * facts->height;
		facts->wide_samples.max_level = max_level;
	}
	if (binary)
		return at + 1 + row_bytes * facts->height <= file->size;
	for (uint64_t left = row_samples * facts->height; left > 0; left--)
		if (next_pnm_number(file, &at, kind == BITS ? 1 : 12) < 0)
			return false;
	return true;
}

static const struct format {
	const char *signature, *name;
	bool (*walk)(const struct file *file, struct image_facts *facts);
} formats[] = {
	{ "\x89PNG", "png", walk_png }, { "\xFF\xD8", "jpeg", walk_jpeg },
	{ "GIF8", "gif", walk_gif },    { "BM", "bmp", walk_bmp },
	{ "P1", "pnm", walk_pnm },      { "P2", "pnm", walk_pnm },
	{ "P3", "pnm", walk_pnm },      { "P4", "pnm", walk_pnm },
	{ "P5", "pnm", walk_pnm },      { "P6", "pnm", walk_pnm },
};

static int find_format(const struct file *file, const struct format **format, struct error *error)
{
	if (file->size == 0)
		return error_set(error, PNL_ERROR_INVALID, "the file is empty");
	for (*format = formats; *format < formats + ARRAY_LENGTH(formats); ++*format)
		if (has_text(file, 0, (*format)->signature))
			return 0;
	return error_set(error, PNL_ERROR_INVALID,
			 "not a PNG, JPEG, GIF, BMP or PNM image; convert it to one of these");
}

int image_check_signature(const uint8_t *bytes, size_t size, struct error *error)
{
	const struct format *format;

	return find_format(&(struct file){ bytes, size }, &format, error);
}

int image_probe(const uint8_t *bytes, size_t size, struct image_facts *facts, struct error *error)
{
	const struct file file = { bytes, size };
	const struct format *format;
	bool complete;
	int ret = find_format(&file, &format, error);

	if (ret < 0)
		return ret;
	*facts = (struct image_facts){ .format = format->name, .frame_count = 1 };
	complete = format->walk(&file, facts);
	ret = picture_check_size(facts->width, facts->height, error);
	if (!complete && ret != PNL_ERROR_LIMIT)
		return error_set(error, PNL_ERROR_INVALID,
				 "the image is truncated or damaged; save or copy it again");
	return ret;
}
