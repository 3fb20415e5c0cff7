#include "clients/panel-burnin/optical_limits.h"

#include <math.h>

#include "base/hint.h"

#define COLOURS "white", "red", "green", "blue"

static void check_axis(struct reader *reader, const struct setting *axis)
{
	if (axis && (setting_count(axis) != 2 ||
		     read_number(reader, setting_item(axis, 0), 0, 1, 0) >
			     read_number(reader, setting_item(axis, 1), 0, 1, 1)))
		reader_fail(reader, axis, "\"%s\" takes [ least, most ]", axis->key);
}

static void check_quantity(struct reader *reader, const struct setting *group)
{
	const struct setting *points = setting_find(group, "points");
	int64_t count = read_int(reader, points, 1, 9, 1);
	double min = read_number(reader, setting_find(group, "min"), 0, 1e12, 0);

	reader_keys(reader, group, WORDS("min", "max", "typical", "points", "formula"));
	read_number(reader, setting_find(group, "max"), min, 1e12, 0);
	read_number(reader, setting_find(group, "typical"), 0, 1e12, 0);
	read_choice(reader, setting_find(group, "formula"), WORDS("percent", "ratio"), 0);
	if (count != 1 && count != 5 && count != 9)
		reader_fail(reader, points, "\"points\" is 1, 5 or 9");
}

json_t *limits_read(struct reader *reader, const struct setting *group)
{
	json_t *limits;

	reader_keys(reader, group,
		    WORDS("luminance_cd_m2", "uniformity_percent", "contrast", "gamma", "crosstalk",
			  "ntsc_percent", "sticking_jnd", "sticking_end_jnd",
			  "luminance_kept_percent", "contrast_kept_percent", "brightness",
			  COLOURS));
	for (size_t i = 0; group && i < group->count && !reader->status; i++) {
		const struct setting *member = group->items[i];

		if (word_index(member->key, WORDS("brightness")) >= 0) {
			read_int(reader, member, 1, 65535, 1);
		} else if (word_index(member->key, WORDS(COLOURS)) >= 0) {
			reader_keys(reader, member, WORDS("x", "y"));
			check_axis(reader, setting_find(member, "x"));
			check_axis(reader, setting_find(member, "y"));
		} else if (read_group(reader, member)) {
			check_quantity(reader, member);
		}
	}
	limits = group ? setting_to_json(group) : json_object();
	if (!limits && !reader->status)
		reader->status = error_no_memory(reader->error);
	return limits;
}

static double number_or(const json_t *value, double fallback)
{
	return json_is_number(value) ? json_number_value(value) : fallback;
}

double limits_number(const json_t *limits, const char *quantity, const char *key, double fallback)
{
	return number_or(json_object_get(json_object_get(limits, quantity), key), fallback);
}

struct range limits_range(const json_t *limits, const char *quantity)
{
	return (struct range){ limits_number(limits, quantity, "min", NAN),
			       limits_number(limits, quantity, "max", NAN) };
}

struct range limits_colour_range(const json_t *limits, const char *colour, const char *axis)
{
	const json_t *pair = json_object_get(json_object_get(limits, colour), axis);

	return (struct range){ number_or(json_array_get(pair, 0), NAN),
			       number_or(json_array_get(pair, 1), NAN) };
}

unsigned int limits_rated_brightness(const json_t *limits, unsigned int brightness_max)
{
	double level = number_or(json_object_get(limits, "brightness"), brightness_max);

	return level >= 1 && level < brightness_max ? (unsigned int)level : brightness_max;
}
