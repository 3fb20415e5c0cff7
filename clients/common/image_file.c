/* gdk-pixbuf's animations are timed with GTimeVal, which GLib has deprecated. */
#define GLIB_DISABLE_DEPRECATION_WARNINGS
#define GDK_PIXBUF_DISABLE_DEPRECATION_WARNINGS

#include "clients/common/image_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <gdk-pixbuf/gdk-pixbuf.h>

#include "clients/common/image_probe.h"
#include "clients/common/output_file.h"

struct image_file {
	struct image_facts facts;
	GdkPixbufAnimation *animation;
	GdkPixbufAnimationIter *position;
	size_t next_frame;
	GTimeVal next_time;
};

struct contents {
	uint8_t *bytes;
	size_t size;
};

static int error_from_glib(struct error *error, int code, const char *what, GError *cause)
{
	error_format(error, code, "%s: %s", what, cause ? cause->message : "pixels are missing");
	g_clear_error(&cause);
	return code;
}

static int read_stream(FILE *stream, struct contents *contents, struct error *error)
{
	/* The signature is read on its own, so that a video is refused without reading it all. */
	size_t capacity = IMAGE_SIGNATURE_BYTES;

	for (;; capacity = MIN(capacity * 4, IMAGE_FILE_MAX_BYTES + 1)) {
		uint8_t *bytes = realloc(contents->bytes, capacity);
		int ret;

		if (!bytes)
			return error_no_memory(error);
		contents->bytes = bytes;
		contents->size +=
			fread(bytes + contents->size, 1, capacity - contents->size, stream);
		if (ferror(stream))
			return error_from_errno(error, errno);
		ret = image_check_signature(bytes, contents->size, error);
		if (ret < 0 || contents->size < capacity)
			return ret;
		if (contents->size > IMAGE_FILE_MAX_BYTES)
			return error_set(
				error, PNL_ERROR_LIMIT,
				"the file is too large: the limit is %d MB; scale it down first",
				IMAGE_FILE_MAX_BYTES >> 20);
	}
}

static int read_file(const char *path, struct contents *contents, struct error *error)
{
	FILE *stream;
	int ret;

	if (strcmp(path, "-") == 0)
		return read_stream(stdin, contents, error);
	stream = fopen(path, "rbe");
	if (!stream)
		return error_from_errno(error, errno);
	ret = read_stream(stream, contents, error);
	fclose(stream);
	return ret;
}

/* gdk-pixbuf misreads 10-bit and 12-bit PNM, so it is handed the 8-bit equivalent. */
static void narrow_pnm(const struct image_facts *facts, struct contents *contents)
{
	const uint8_t *sample = contents->bytes + facts->wide_samples.offset;
	uint32_t max_level = facts->wide_samples.max_level;
	char header[32];

	/* No longer than the header that it replaces. */
	contents->size = snprintf(header, sizeof(header), "P%c %d %d 255\n", contents->bytes[1],
				  (int)facts->width, (int)facts->height);
	memcpy(contents->bytes, header, contents->size);
	for (size_t i = 0; i < facts->wide_samples.count; i++, sample += 2) {
		uint32_t level = sample[0] << 8 | sample[1];

		contents->bytes[contents->size++] =
			(MIN(level, max_level) * 255 + max_level / 2) / max_level;
	}
}

static void note_rows(GdkPixbufLoader *loader, int x, int y, int width, int height, void *context)
{
	int *rows_done = context;

	(void)loader, (void)x, (void)width;
	*rows_done = MAX(*rows_done, y + height);
}

static int decode(struct image_file *file, const struct contents *contents, struct error *error)
{
	GError *cause = NULL;
	GdkPixbufLoader *loader = gdk_pixbuf_loader_new_with_type(file->facts.format, &cause);
	int rows_done = 0;
	bool sound;

	if (!loader)
		return error_from_glib(error, PNL_ERROR_UNSUPPORTED,
				       "gdk-pixbuf lacks the loader for this format", cause);
	g_signal_connect(loader, "area-updated", G_CALLBACK(note_rows), &rows_done);
	sound = gdk_pixbuf_loader_write(loader, contents->bytes, contents->size, &cause);
	/* The PNM loader waits for a blank after the last number of a text file. */
	if (sound && strcmp(file->facts.format, "pnm") == 0)
		sound = gdk_pixbuf_loader_write(loader, (const guchar *)"\n", 1, &cause);
	sound = gdk_pixbuf_loader_close(loader, sound ? &cause : NULL) && sound;
	/* A PNG can be whole in form and still lack rows. */
	if (file->facts.rows_in_order && rows_done < file->facts.height)
		sound = false;
	if (sound && gdk_pixbuf_loader_get_animation(loader))
		file->animation = g_object_ref(gdk_pixbuf_loader_get_animation(loader));
	g_object_unref(loader);
	if (!file->animation)
		return error_from_glib(error, PNL_ERROR_INVALID, "the image is damaged", cause);
	file->position = gdk_pixbuf_animation_get_iter(file->animation, &file->next_time);
	return 0;
}

int image_file_open(const char *path, struct image_file **file, struct error *error)
{
	struct image_file *opened = calloc(1, sizeof(*opened));
	struct contents contents = { 0 };
	int ret;

	if (!opened)
		return error_no_memory(error);
	ret = read_file(path, &contents, error);
	if (ret == 0)
		ret = image_probe(contents.bytes, contents.size, &opened->facts, error);
	if (ret == 0 && opened->facts.wide_samples.count > 0)
		narrow_pnm(&opened->facts, &contents);
	if (ret == 0)
		ret = decode(opened, &contents, error);
	free(contents.bytes);
	if (ret < 0) {
		image_file_close(opened);
		error_prefix(error, "%s", strcmp(path, "-") == 0 ? "standard input" : path);
		return ret;
	}
	*file = opened;
	return 0;
}

void image_file_close(struct image_file *file)
{
	if (!file)
		return;
	if (file->position)
		g_object_unref(file->position);
	if (file->animation)
		g_object_unref(file->animation);
	free(file);
}

size_t image_file_frame_count(const struct image_file *file)
{
	return file->facts.frame_count;
}

/* The frame belongs to the file. */
static GdkPixbuf *next_frame(struct image_file *file, unsigned int *duration_ms)
{
	gdk_pixbuf_animation_iter_advance(file->position, &file->next_time);
	*duration_ms = MAX(gdk_pixbuf_animation_iter_get_delay_time(file->position), 0);
	g_time_val_add(&file->next_time, *duration_ms * 1000L);
	if (++file->next_frame == file->facts.frame_count) {
		file->next_frame = 0;
		file->next_time = (GTimeVal){ 0 };
	}
	return gdk_pixbuf_animation_iter_get_pixbuf(file->position);
}

static void flatten(GdkPixbuf *frame, uint32_t background, struct picture *flat)
{
	const uint8_t *row = gdk_pixbuf_read_pixels(frame);
	bool has_alpha = gdk_pixbuf_get_has_alpha(frame);

	for (int y = 0; y < flat->height; y++, row += gdk_pixbuf_get_rowstride(frame)) {
		uint8_t *to = picture_at(flat, 0, y);

		if (!has_alpha) {
			memcpy(to, row, picture_stride_bytes(flat));
			continue;
		}
		for (size_t x = 0; x < (size_t)flat->width; x++) {
			memcpy(to + 3 * x, row + 4 * x, 3);
			pixel_blend(to + 3 * x, row[4 * x + 3], background);
		}
	}
}

int image_file_draw_next(struct image_file *file, const struct fit *fit, const struct glass *glass,
			 struct picture *target, unsigned int *duration_ms, struct error *error)
{
	GdkPixbuf *frame = next_frame(file, duration_ms), *upright;
	struct picture flat;
	int ret;

	if (!frame)
		return error_no_memory(error);
	if (file->facts.png_orientation > 1 && file->facts.png_orientation <= 8)
		gdk_pixbuf_set_option(frame, "orientation",
				      (char[]){ '0' + file->facts.png_orientation, '\0' });
	upright = gdk_pixbuf_apply_embedded_orientation(frame);
	if (!upright)
		return error_no_memory(error);
	ret = picture_init(&flat, gdk_pixbuf_get_width(upright), gdk_pixbuf_get_height(upright),
			   error);
	if (ret == 0) {
		flatten(upright, fit->background, &flat);
		ret = fit_picture(&flat, fit, glass, target, error);
	}
	picture_release(&flat);
	g_object_unref(upright);
	return ret;
}

int image_file_draw(const char *path, const struct fit *fit, const struct glass *glass,
		    struct picture *target, struct error *error)
{
	struct image_file *file;
	unsigned int duration_ms;
	int ret = image_file_open(path, &file, error);

	if (ret < 0)
		return ret;
	ret = image_file_draw_next(file, fit, glass, target, &duration_ms, error);
	image_file_close(file);
	return ret;
}

int image_file_save_png(const char *path, const struct picture *picture, struct error *error)
{
	GdkPixbuf *pixbuf = gdk_pixbuf_new_from_data(
		picture->rgb, GDK_COLORSPACE_RGB, FALSE, 8, picture->width, picture->height,
		(int)picture_stride_bytes(picture), NULL, NULL);
	GError *cause = NULL;
	gchar *png = NULL;
	gsize size;
	int ret;

	if (gdk_pixbuf_save_to_buffer(pixbuf, &png, &size, "png", &cause, "compression", "3", NULL))
		ret = output_file_write(path, png, size, error);
	else
		ret = error_from_glib(error, PNL_ERROR_FAILED, "cannot make a PNG", cause);
	g_free(png);
	g_object_unref(pixbuf);
	return ret;
}
