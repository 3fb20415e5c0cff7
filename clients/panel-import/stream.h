/* Bytes gathered from many tokens, each remembering its line. */
#ifndef PANEL_IMPORT_STREAM_H
#define PANEL_IMPORT_STREAM_H

#include "clients/panel-import/parser.h"

struct stream {
	uint8_t *bytes;
	const struct token **sources; /* of each byte */
	size_t count;
};

/* Makes room for the span's bytes. False if it cannot be read; close the stream either way. */
bool stream_open(struct parser *parser, struct span span, struct stream *stream);
void stream_close(struct stream *stream);
void stream_add(struct stream *stream, const struct token *source, int byte);
/* The byte of the two hex digits that `text` starts with, or -1. */
int two_digits(const char *text);

#endif
