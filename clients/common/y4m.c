#include "clients/common/y4m.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"

#define LINE_BYTES 1024
#define MAX_PERIOD_S 3600

/* Reads a line that starts with `keyword`, and gives up at the first byte that differs. */
static bool read_line(FILE *input, const char *keyword, char line[LINE_BYTES])
{
	for (; *keyword; keyword++)
		if (getc(input) != *keyword)
			return false;
	for (size_t length = 0; length < LINE_BYTES; length++) {
		int byte = getc(input);

		if (byte == '\n') {
			line[length] = '\0';
			return length == 0 || line[0] == ' ';
		}
		if (byte == EOF)
			return false;
		line[length] = isprint(byte) ? (char)byte : '?';
	}
	return false;
}

static bool at_end(FILE *input)
{
	return ungetc(getc(input), input) == EOF;
}

/* Returns what follows the digits, or NULL. */
static const char *parse_number(const char *text, int *value)
{
	char *end;
	long number = strtol(text, &end, 10);

	if (!isdigit((unsigned char)*text) || number > INT32_MAX)
		return NULL;
	*value = (int)number;
	return end;
}

static bool parse_whole_number(const char *text, int *value)
{
	text = parse_number(text, value);
	return text && !*text;
}

/* 0:0 stands for an unknown rate. */
static bool parse_rate(const char *text, uint64_t *period_ns)
{
	int frames, seconds;

	text = parse_number(text, &frames);
	if (!text || *text != ':' || !parse_whole_number(text + 1, &seconds))
		return false;
	*period_ns = frames ? NS_PER_S * seconds / frames : 0;
	return *period_ns <= MAX_PERIOD_S * NS_PER_S;
}

static int set_chroma(struct video_format *format, const char *tag, struct error *error)
{
	/* Where chroma is sited is ignored: each sample covers its pixels evenly. */
	static const struct {
		const char *tag, *layout;
		const char *depth_prefix; /* "420p" of "420p10" */
	} chromas[] = {
		{ "420jpeg", "yuv420p", NULL },  { "420mpeg2", "yuv420p", NULL },
		{ "420paldv", "yuv420p", NULL }, { "420", "yuv420p", "420p" },
		{ "411", "yuv411p", NULL },      { "422", "yuv422p", "422p" },
		{ "444", "yuv444p", "444p" },    { "444alpha", "yuva444p", NULL },
		{ "mono", "gray", "mono" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(chromas); i++) {
		const char *prefix = chromas[i].depth_prefix;
		int bits = 8, ret;

		if (strcmp(tag, chromas[i].tag) != 0 &&
		    !(prefix && strncmp(tag, prefix, strlen(prefix)) == 0 &&
		      parse_whole_number(tag + strlen(prefix), &bits) && bits >= 8 && bits <= 16))
			continue;
		ret = video_format_set_layout(format, chromas[i].layout, error);
		format->sample_bits = bits;
		return ret;
	}
	return error_set(error, PNL_ERROR_UNSUPPORTED,
			 "YUV4MPEG2 colour space C%s is unknown; give ffmpeg -pix_fmt yuv420p",
			 tag);
}

static int parse_header(char *line, struct video_format *format, struct error *error)
{
	const char *chroma = "420", *range = NULL;
	char *rest;
	int ret;

	format->width = format->height = 0;
	format->period_ns = 0;
	for (char *field = strtok_r(line, " ", &rest); field; field = strtok_r(NULL, " ", &rest)) {
		if ((field[0] == 'W' && !parse_whole_number(field + 1, &format->width)) ||
		    (field[0] == 'H' && !parse_whole_number(field + 1, &format->height)) ||
		    (field[0] == 'F' && !parse_rate(field + 1, &format->period_ns)))
			return error_set(error, PNL_ERROR_INVALID,
					 "the YUV4MPEG2 header has a bad field \"%s\"", field);
		if (field[0] == 'C')
			chroma = field + 1;
		if (strncmp(field, "XCOLORRANGE=", strlen("XCOLORRANGE=")) == 0)
			range = strchr(field, '=') + 1;
	}
	ret = picture_check_size(format->width, format->height, error);
	if (ret < 0)
		return error_prefix(error, "the YUV4MPEG2 header");
	ret = set_chroma(format, chroma, error);
	if (range)
		format->full_range = strcmp(range, "FULL") == 0;
	return ret;
}

int y4m_read_header(FILE *input, struct video_format *format, struct error *error)
{
	char line[LINE_BYTES];

	if (at_end(input))
		return error_set(error, PNL_ERROR_INVALID,
				 "the input is empty; did the program that feeds it fail?");
	if (!read_line(input, "YUV4MPEG2", line))
		return error_set(error, PNL_ERROR_INVALID,
				 "the input does not start with a YUV4MPEG2 header; give ffmpeg "
				 "-f yuv4mpegpipe, or describe raw frames with --raw and --size");
	return parse_header(line, format, error);
}

int y4m_read_frame_header(FILE *input, struct error *error)
{
	char line[LINE_BYTES];

	if (at_end(input))
		return 0;
	if (!read_line(input, "FRAME", line))
		return error_set(
			error, PNL_ERROR_INVALID,
			"no FRAME line where one is due; the stream is cut short or damaged");
	return 1;
}
