#include "clients/panel-import/stream.h"

#include <stdlib.h>
#include <string.h>

bool stream_open(struct parser *parser, struct span span, struct stream *stream)
{
	size_t capacity = 1;
	bool decided = true;

	for (const struct token *token = span.begin; token < span.end; token++) {
		capacity += strlen(token->text);
		decided = decided && is_decided(parser, token);
	}
	*stream = (struct stream){ .bytes = malloc(capacity),
				   .sources = calloc(capacity, sizeof(const struct token *)) };
	parser->import->out_of_memory |= !stream->bytes || !stream->sources;
	parser->section->has_commands |= !decided;
	return decided && stream->bytes && stream->sources;
}

void stream_close(struct stream *stream)
{
	free(stream->bytes);
	free(stream->sources);
}

void stream_add(struct stream *stream, const struct token *source, int byte)
{
	stream->sources[stream->count] = source;
	stream->bytes[stream->count++] = (uint8_t)byte;
}

int two_digits(const char *text)
{
	return text[0] ? hex_byte((const char[]){ text[0], text[1], '\0' }) : -1;
}
