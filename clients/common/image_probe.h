/*
 * Looks at an image file's structure without decoding it. gdk-pixbuf fills in the rest of a
 * truncated file and calls that a success, and allocates whatever a header asks for.
 */
#ifndef CLIENTS_COMMON_IMAGE_PROBE_H
#define CLIENTS_COMMON_IMAGE_PROBE_H

#include "clients/common/picture.h"

struct image_facts {
	const char *format; /* gdk-pixbuf's name: png, jpeg, gif, bmp or pnm */
	int64_t width, height;
	size_t frame_count;
	bool rows_in_order;  /* a PNG that is not interlaced */
	int png_orientation; /* from an eXIf chunk, which gdk-pixbuf ignores; 0 if there is none */
	/* Of a binary PNM with two bytes a sample; 0 for any other file. */
	struct {
		size_t offset, count;
		uint32_t max_level;
	} wide_samples;
};

/* Enough to tell the format. */
#define IMAGE_SIGNATURE_BYTES 8

int image_check_signature(const uint8_t *bytes, size_t size, struct error *error);
/* Succeeds if the file is of a known format, within the size limits, and complete. */
int image_probe(const uint8_t *bytes, size_t size, struct image_facts *facts, struct error *error);

#endif
