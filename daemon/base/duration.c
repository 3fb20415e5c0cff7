#include "base/duration.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/hint.h"

#define NS_PER_DAY (86400 * NS_PER_S)
#define DURATION_MAX_NS (3653 * NS_PER_DAY)

static const struct unit {
	const char *names[7];
	uint64_t ns; /* 0 for frames */
} units[] = {
	{ { "ns" }, 1 },
	{ { "us", "\u00b5s", "\u03bcs", "usec" }, NS_PER_US },
	{ { "ms", "msec" }, NS_PER_MS },
	{ { "s", "sec", "second", "seconds" }, NS_PER_S },
	{ { "min", "mins", "minute", "minutes" }, 60 * NS_PER_S },
	{ { "h", "hr", "hrs", "hour", "hours" }, 3600 * NS_PER_S },
	{ { "d", "day", "days" }, NS_PER_DAY },
	{ { "frames", "frame" }, 0 },
};

/* Moves past the unit. Returns 0 if there is none that can be used. */
static uint64_t take_unit_ns(const char **cursor, unsigned int frame_hz)
{
	size_t length = strcspn(*cursor, " \t0123456789");
	char name[16];

	snprintf(name, sizeof(name), "%.*s", (int)MIN(length, sizeof(name) - 1), *cursor);
	*cursor += length;
	for (size_t i = 0; i < ARRAY_LENGTH(units); i++) {
		if (word_index(name, units[i].names) < 0)
			continue;
		if (units[i].ns || !frame_hz)
			return units[i].ns;
		return DIVIDE_ROUND_UP(NS_PER_S, frame_hz);
	}
	return 0;
}

/* Digit by digit, because floating point would make 0.29 s a nanosecond short. */
static uint64_t scale(const char *digits, uint64_t unit_ns)
{
	uint64_t whole = 0, fraction_ns = 0;

	for (; isdigit((unsigned char)*digits); digits++) {
		whole = whole * 10 + (uint64_t)(*digits - '0');
		if (whole > DURATION_MAX_NS / unit_ns)
			return DURATION_MAX_NS + 1;
	}
	if (*digits == '.')
		for (uint64_t place_ns = unit_ns / 10; isdigit((unsigned char)*++digits);
		     place_ns /= 10)
			fraction_ns += place_ns * (uint64_t)(*digits - '0');
	return whole * unit_ns + fraction_ns;
}

static const char *skip_number(const char *text)
{
	static const char digits[] = "0123456789";

	text += strspn(text, digits);
	if (text[0] == '.' && isdigit((unsigned char)text[1]))
		text += 1 + strspn(text + 1, digits);
	return text;
}

int duration_parse(const char *text, unsigned int frame_hz, uint64_t *duration_ns,
		   struct error *error)
{
	const char *cursor = text + strspn(text, " \t");
	uint64_t total_ns = 0, unit_ns;

	do {
		const char *number = cursor;

		cursor = skip_number(number);
		if (cursor == number || *cursor == ',')
			return error_set(error, PNL_ERROR_INVALID,
					 "\"%.40s\" is not a time; write it like 120ms or 1.5s",
					 text);
		cursor += strspn(cursor, " \t");
		unit_ns = take_unit_ns(&cursor, frame_hz);
		if (!unit_ns)
			return error_set(error, PNL_ERROR_INVALID,
					 "the time \"%.40s\" needs a unit: us, ms, s, %s", text,
					 frame_hz ? "or frames" : "min or h");
		total_ns += scale(number, unit_ns);
		if (total_ns > DURATION_MAX_NS)
			return error_set(error, PNL_ERROR_INVALID,
					 "the time \"%.40s\" is too long; check its unit", text);
		cursor += strspn(cursor, " \t");
	} while (*cursor);
	*duration_ns = total_ns;
	return 0;
}

struct duration_text duration_format(uint64_t duration_ns)
{
	static const char *const names[] = { "ns", "us", "ms", "s" };
	struct duration_text result = { "0 ms" };
	size_t length = 0, name = 0;
	uint64_t unit_ns = 1;
	char fraction[12] = "";

	if (!duration_ns)
		return result;
	for (; name + 1 < ARRAY_LENGTH(names) && duration_ns >= unit_ns * 1000; name++)
		unit_ns *= 1000;
	for (uint64_t rest = duration_ns % unit_ns; rest; rest = rest * 10 % unit_ns)
		fraction[length++] = (char)('0' + rest * 10 / unit_ns);
	snprintf(result.text, sizeof(result.text), "%" PRIu64 "%s%.9s %.2s", duration_ns / unit_ns,
		 length ? "." : "", fraction, names[name]);
	return result;
}
