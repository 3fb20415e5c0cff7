#include "base/text.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"

#define LINE_COLUMNS 80
#define PIPE_PATIENCE_MS 3000
#define REPLACEMENT_CHARACTER 0xFFFD
#define DOS_END_OF_FILE '\x1A'
/* No encoding takes more than this many bytes of UTF-8 for one of its own. */
#define MAX_GROWTH 3

static int pipe_limit_ms;

void text_limit_pipe_time(int limit_ms)
{
	pipe_limit_ms = limit_ms;
}

static int file_error(const char *path, int cause, struct error *error)
{
	int code = PNL_ERROR_INVALID;

	if (cause == ETIME)
		return error_set(error, code,
				 "%s: cannot read it: it is a pipe or device that did not end in "
				 "time; use an ordinary file",
				 path);
	if (cause == ENOENT || cause == ENOTDIR)
		code = PNL_ERROR_NOT_FOUND;
	else if (cause == EACCES)
		code = PNL_ERROR_PERMISSION;
	return error_set(error, code, "%s: cannot read it: %s; check the path%s", path,
			 strerror(cause), cause == EACCES ? " and its permissions" : "");
}

static int patience_ms(uint64_t started_ns)
{
	int64_t spent_ms = (int64_t)((clock_now_ns(clock_real()) - started_ns) / NS_PER_MS);

	return pipe_limit_ms ? (int)MAX(pipe_limit_ms - spent_ms, 0) : PIPE_PATIENCE_MS;
}

/* The bytes read, or a negative errno. */
static ssize_t read_up_to(int fd, char *buffer, size_t capacity)
{
	struct pollfd readable = { .fd = fd, .events = POLLIN };
	uint64_t started_ns = clock_now_ns(clock_real());
	size_t used = 0;

	while (used < capacity) {
		ssize_t count = read(fd, buffer + used, capacity - used);

		if (count == 0)
			break;
		if (count > 0)
			used += (size_t)count;
		else if (errno != EAGAIN && errno != EINTR)
			return -errno;
		else if (poll(&readable, 1, patience_ms(started_ns)) == 0)
			return -ETIME;
	}
	return (ssize_t)used;
}

int text_read_file(const char *path, size_t max_bytes, char **bytes, size_t *length,
		   struct error *error)
{
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC);
	ssize_t count;
	char *buffer;

	if (fd < 0)
		return file_error(path, errno, error);
	buffer = malloc(max_bytes + 1);
	count = buffer ? read_up_to(fd, buffer, max_bytes + 1) : 0;
	close(fd);
	if (!buffer)
		return error_no_memory(error);
	if (count < 0 || (size_t)count > max_bytes) {
		free(buffer);
		if (count < 0)
			return file_error(path, (int)-count, error);
		return error_set(error, PNL_ERROR_LIMIT,
				 "%s: larger than the limit of %zu KiB; is it the right file?",
				 path, max_bytes / 1024);
	}
	buffer[count] = '\0';
	*bytes = buffer;
	*length = (size_t)count;
	return 0;
}

/* The length of the well-formed character at `text`, or 0. */
static size_t decode_character(const char *text, size_t available, uint32_t *character)
{
	static const uint32_t smallest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	const uint8_t *bytes = (const uint8_t *)text;
	size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;

	*character = bytes[0];
	if (bytes[0] < 0x80)
		return 1;
	if (bytes[0] < 0xC0 || bytes[0] > 0xF4 || length > available)
		return 0;
	*character &= 0x7Fu >> length;
	for (size_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xC0) != 0x80)
			return 0;
		*character = *character << 6 | (bytes[i] & 0x3Fu);
	}
	if (*character < smallest[length] || *character > 0x10FFFF ||
	    (*character >= 0xD800 && *character <= 0xDFFF))
		return 0;
	return length;
}

bool text_is_utf8(const char *bytes, size_t length)
{
	uint32_t character;

	for (size_t at = 0, step; at < length; at += step) {
		step = decode_character(bytes + at, length - at, &character);
		if (!step)
			return false;
	}
	return true;
}

uint32_t text_next(const char **cursor)
{
	uint32_t character;
	size_t length = decode_character(*cursor, 4, &character);

	if (character || !length)
		*cursor += MAX(length, 1);
	return length ? character : REPLACEMENT_CHARACTER;
}

struct encoding {
	const char *name;
	size_t unit_bytes;
};

/* NULL unless the text has 16- or 32-bit units. Without a mark, ASCII shows by its zero bytes. */
static const struct encoding *wide_encoding(const char *bytes, size_t length)
{
	static const struct encoding utf32le = { "UTF-32LE", 4 }, utf32be = { "UTF-32BE", 4 },
				     utf16le = { "UTF-16LE", 2 }, utf16be = { "UTF-16BE", 2 };
	size_t zeros[2] = { 0, 0 };

	if (length >= 4 && length % 4 == 0 && !bytes[2] && !bytes[3] && bytes[0])
		return &utf32le;
	if (length >= 4 && length % 4 == 0 && !bytes[0] && !bytes[1] && bytes[3])
		return &utf32be;
	if (length >= 2 && memcmp(bytes, "\xFF\xFE", 2) == 0)
		return &utf16le;
	if (length >= 2 && memcmp(bytes, "\xFE\xFF", 2) == 0)
		return &utf16be;
	for (size_t i = 0; i < length; i++)
		zeros[i % 2] += !bytes[i];
	if (MAX(zeros[0], zeros[1]) <= length / 4)
		return NULL;
	return zeros[1] > zeros[0] ? &utf16le : &utf16be;
}

/* Returns the end of what it wrote. */
static char *convert(iconv_t converter, size_t unit_bytes, const char *bytes, size_t length,
		     char *out)
{
	size_t room = length * MAX_GROWTH;
	char *in = (char *)bytes;

	while (iconv(converter, &in, &length, &out, &room) == (size_t)-1 && room) {
		size_t skipped = MIN(unit_bytes, length);

		*out++ = '?';
		room--;
		in += skipped;
		length -= skipped;
	}
	return out;
}

/* Line by line, because a line pasted from elsewhere need not match the rest of the file. */
static char *convert_legacy_lines(iconv_t converter, const char *bytes, size_t length, char *out)
{
	for (size_t line_bytes; length; bytes += line_bytes, length -= line_bytes) {
		const char *end = memchr(bytes, '\n', length);

		line_bytes = end ? (size_t)(end - bytes) + 1 : length;
		if (text_is_utf8(bytes, line_bytes))
			out = mempcpy(out, bytes, line_bytes);
		else
			out = convert(converter, 1, bytes, line_bytes, out);
	}
	return out;
}

static int to_utf8(const char *bytes, size_t length, const char *legacy_encoding, char **out,
		   struct error *error)
{
	const struct encoding *wide = wide_encoding(bytes, length);
	const char *name = wide ? wide->name : legacy_encoding;
	iconv_t converter;

	if (!wide && text_is_utf8(bytes, length)) {
		*out = mempcpy(*out, bytes, length);
		return 0;
	}
	converter = iconv_open("UTF-8", name);
	if ((intptr_t)converter == -1)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "this system cannot convert from %s; save the file as UTF-8",
				 name);
	if (wide)
		*out = convert(converter, wide->unit_bytes, bytes, length, *out);
	else
		*out = convert_legacy_lines(converter, bytes, length, *out);
	iconv_close(converter);
	return 0;
}

static void unify_line_ends(char *text)
{
	const char *in = strncmp(text, "\xEF\xBB\xBF", 3) == 0 ? text + 3 : text;

	for (; *in && !(in[0] == DOS_END_OF_FILE && !in[1]); in++) {
		if (*in != '\r')
			*text++ = *in;
		else if (in[1] != '\n' && !(in[1] == '\r' && in[2] == '\n'))
			*text++ = '\n';
	}
	*text = '\0';
}

int text_decode(const char *bytes, size_t length, const char *legacy_encoding, char **text,
		struct error *error)
{
	char *start = calloc(length * MAX_GROWTH + 1, 1), *end = start;
	int ret;

	if (!start)
		return error_no_memory(error);
	ret = to_utf8(bytes, length, legacy_encoding, &end, error);
	if (ret == 0 && memchr(start, '\0', (size_t)(end - start)))
		ret = error_set(error, PNL_ERROR_INVALID,
				"this is not a text file; save it as plain text");
	if (ret < 0) {
		free(start);
		return ret;
	}
	unify_line_ends(start);
	*text = start;
	return 0;
}

uint32_t text_plain_character(uint32_t character)
{
	static const struct {
		uint32_t first, last, plain;
	} ranges[] = {
		{ 0x00A0, 0x00A0, ' ' }, { 0x00AD, 0x00AD, TEXT_INVISIBLE },
		{ 0x2000, 0x200A, ' ' }, { 0x200B, 0x200F, TEXT_INVISIBLE },
		{ 0x2010, 0x2015, '-' }, { 0x2018, 0x201B, '\'' },
		{ 0x201C, 0x201F, '"' }, { 0x202A, 0x202E, TEXT_INVISIBLE },
		{ 0x202F, 0x202F, ' ' }, { 0x205F, 0x205F, ' ' },
		{ 0x2212, 0x2212, '-' }, { 0x2060, 0x2060, TEXT_INVISIBLE },
		{ 0x3000, 0x3000, ' ' }, { 0x3001, 0x3001, ',' },
	};

	if (character < 0x80)
		return character;
	if (character >= 0xFF01 && character <= 0xFF5E)
		return character - 0xFF01 + '!';
	for (size_t i = 0; i < ARRAY_LENGTH(ranges); i++)
		if (character >= ranges[i].first && character <= ranges[i].last)
			return ranges[i].plain;
	return character;
}

void text_make_plain(char *text)
{
	const char *in = text;
	char *out = text;

	while (*in) {
		const char *start = in;
		uint32_t plain = text_plain_character(text_next(&in));

		if (plain < 0x80 && (out > text || !isspace((int)plain))) {
			*out++ = (char)plain;
		} else if (plain >= 0x80 && plain != TEXT_INVISIBLE) {
			memmove(out, start, (size_t)(in - start));
			out += in - start;
		}
	}
	while (out > text && isspace((unsigned char)out[-1]))
		out--;
	*out = '\0';
}

void text_print_wrapped(const char *text, int indent, FILE *out)
{
	for (int column = indent; *(text += strspn(text, " "));) {
		int length = (int)strcspn(text, " ");

		if (column > indent && column + 1 + length > LINE_COLUMNS)
			column = fprintf(out, "\n%*s", indent, "") - 1;
		column += fprintf(out, "%s%.*s", column > indent ? " " : "", length, text);
		text += length;
	}
	fputc('\n', out);
}
