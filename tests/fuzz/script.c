#include "tests/fuzz/script.h"

#include <ctype.h>
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"

/* More than a request may hold. */
#define MAX_FILLER_BYTES (2 * PROTO_MAX_REQUEST_BYTES)

/* In place. What is no pair of digits stands for itself. */
static size_t decode_hex(char *text)
{
	size_t count = 0;

	for (const char *at = text; *at; at++) {
		char byte = *at;

		if (isxdigit((unsigned char)at[0]) && isxdigit((unsigned char)at[1])) {
			byte = (char)strtoul((char[]){ at[0], at[1], '\0' }, NULL, 16);
			at++;
		}
		text[count++] = byte;
	}
	return count;
}

static void add_filler(struct proto_queue *queue, enum proto_tag tag, size_t count)
{
	uint8_t *bytes = malloc(count + 1);

	require(bytes);
	proto_add_bytes(queue, tag, memset(bytes, (int)count | 0x81, count), count);
	free(bytes);
}

/* Up to the end of the line, or of the group. */
static void add_fields(char **rest, struct proto_queue *queue, bool in_group)
{
	for (char *field; (field = strsep(rest, "|")) && *field != '}';) {
		char *mark;
		enum proto_tag tag = (uint16_t)strtoul(field, &mark, 10);

		if (*mark == '=') {
			proto_add_text(queue, tag, mark + 1);
		} else if (*mark == '#') {
			proto_add_number(queue, tag, strtoll(mark + 1, NULL, 0));
		} else if (*mark == ':') {
			proto_add_bytes(queue, tag, mark + 1, decode_hex(mark + 1));
		} else if (*mark == '*') {
			add_filler(queue, tag, strtoul(mark + 1, NULL, 0) % MAX_FILLER_BYTES);
		} else if (*mark == '{' && !in_group) {
			size_t group = proto_begin_group(queue, tag);

			add_fields(rest, queue, true);
			proto_end_group(queue, group);
		}
	}
}

uint32_t script_encode(char *line, uint32_t id, struct proto_queue *queue)
{
	const char *own_id = strstr(line, "|@");

	if (line[0] == '!') {
		size_t count = decode_hex(line + 1);

		require(proto_queue_reserve(queue, count + 1));
		memcpy(queue->bytes + queue->end, line + 1, count);
		queue->end += count;
		return 0;
	}
	if (own_id)
		id = (uint32_t)strtoul(own_id + 2, NULL, 10);
	proto_begin(queue, (uint32_t)strtoul(line, NULL, 10), id);
	add_fields(&line, queue, false);
	require(proto_end(queue));
	return id;
}
