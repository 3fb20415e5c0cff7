/* PNG, JPEG, GIF, BMP and PNM files, told apart by content, as pictures for a panel. */
#ifndef CLIENTS_COMMON_IMAGE_FILE_H
#define CLIENTS_COMMON_IMAGE_FILE_H

#include "clients/common/fit.h"

#define IMAGE_FILE_MAX_BYTES (256 << 20)

struct image_file;

/* "-" is standard input. A truncated or enormous file is refused before it is decoded. */
int image_file_open(const char *path, struct image_file **file, struct error *error);
void image_file_close(struct image_file *file);

/* More than 1 for an animated GIF. */
size_t image_file_frame_count(const struct image_file *file);
/*
 * Draws the next frame (after the last, the first again) upright, over the background and
 * fitted into `target`, which has the size of the glass.
 */
int image_file_draw_next(struct image_file *file, const struct fit *fit, const struct glass *glass,
			 struct picture *target, unsigned int *duration_ms, struct error *error);

/* The three calls above, for a file's first frame. */
int image_file_draw(const char *path, const struct fit *fit, const struct glass *glass,
		    struct picture *target, struct error *error);

/* "-" is standard output. A file is replaced whole or not at all. */
int image_file_save_png(const char *path, const struct picture *picture, struct error *error);

#endif
