/* Members of JSON that came from a file, where any may be absent or of the wrong type. */
#ifndef BURNIN_FIELDS_H
#define BURNIN_FIELDS_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

/* Far above any real count or time in ms, and far enough below 2^63 for sums. */
#define FIELD_MAX_COUNT (INT64_C(1) << 44)

static inline const char *field_text(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

static inline bool field_is(const json_t *object, const char *key, const char *text)
{
	return strcmp(field_text(object, key), text) == 0;
}

static inline bool field_flag(const json_t *object, const char *key)
{
	return json_is_true(json_object_get(object, key));
}

static inline double field_number(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

static inline json_int_t field_count(const json_t *object, const char *key)
{
	json_int_t count = json_integer_value(json_object_get(object, key));

	return count < 0 ? 0 : count < FIELD_MAX_COUNT ? count : FIELD_MAX_COUNT;
}

#endif
