/* Typed getters for settings, and the failure that sticks. */
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/duration.h"
#include "base/hint.h"
#include "base/text.h"
#include "config/document.h"

int reader_adopt(struct reader *reader, const struct setting *at, const struct error *cause)
{
	if (reader->status)
		return reader->status;
	*reader->error = *cause;
	if (at && reader->subject_name)
		error_prefix(reader->error, "%s \"%s\"", reader->subject_kind,
			     reader->subject_name);
	if (at)
		error_at(reader->error, at->place);
	return reader->status = cause->code;
}

int reader_fail(struct reader *reader, const struct setting *at, const char *format, ...)
{
	struct error cause = { .code = PNL_ERROR_INVALID };
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(cause.message, sizeof(cause.message), format, arguments);
	va_end(arguments);
	return reader_adopt(reader, at, &cause);
}

void *reader_alloc(struct reader *reader, size_t count, size_t item_bytes)
{
	void *memory = arena_alloc(reader->arena, count, item_bytes);

	if (!memory && !reader->status)
		reader->status = error_no_memory(reader->error);
	return memory;
}

char *reader_copy(struct reader *reader, const char *text)
{
	size_t bytes = strlen(text) + 1;
	char *copy = reader_alloc(reader, bytes, 1);

	return copy ? memcpy(copy, text, bytes) : NULL;
}

static bool is_kind(struct reader *reader, const struct setting *setting, enum setting_kind kind)
{
	static const char *const names[] = {
		[SETTING_GROUP] = "a group in { }", [SETTING_LIST] = "a list",
		[SETTING_TEXT] = "text in quotes",  [SETTING_NUMBER] = "a number",
		[SETTING_BOOL] = "true or false",
	};

	if (setting && setting->kind != kind)
		reader_fail(reader, setting, "\"%s\" takes %s, not %s", setting->key, names[kind],
			    names[setting->kind]);
	return setting && setting->kind == kind;
}

bool reader_keys(struct reader *reader, const struct setting *group, const char *const *known)
{
	struct hint hint;

	if (!is_kind(reader, group, SETTING_GROUP))
		return !reader->status;
	for (size_t i = 0; i < group->count && !reader->status; i++) {
		const struct setting *member = group->items[i];

		if (word_index(member->key, known) < 0)
			reader_fail(reader, member, "unknown key \"%s\"; %s", member->key,
				    hint_among(&hint, member->key, known));
	}
	return !reader->status;
}

bool reader_require(struct reader *reader, const struct setting *group, const char *const *keys)
{
	for (; *keys; keys++)
		if (!setting_find(group, *keys))
			reader_fail(reader, group, "\"%s\" is missing; add %s = ...;", *keys,
				    *keys);
	return !reader->status;
}

const struct setting *read_group(struct reader *reader, const struct setting *setting)
{
	return is_kind(reader, setting, SETTING_GROUP) ? setting : NULL;
}

bool read_bool(struct reader *reader, const struct setting *setting, bool fallback)
{
	return is_kind(reader, setting, SETTING_BOOL) ? setting->number != 0 : fallback;
}

double read_number(struct reader *reader, const struct setting *setting, double min, double max,
		   double fallback)
{
	if (!is_kind(reader, setting, SETTING_NUMBER))
		return fallback;
	if (setting->number >= min && setting->number <= max)
		return setting->number;
	reader_fail(reader, setting, "%s = %.16g is out of range; use %.16g to %.16g", setting->key,
		    setting->number, min, max);
	return fallback;
}

int64_t read_int(struct reader *reader, const struct setting *setting, int64_t min, int64_t max,
		 int64_t fallback)
{
	double number = read_number(reader, setting, (double)min, (double)max, (double)fallback);

	if (!setting || number != setting->number)
		return fallback;
	if (number == (double)(int64_t)number)
		return (int64_t)number;
	reader_fail(reader, setting, "%s = %.16g must be a whole number", setting->key, number);
	return fallback;
}

const char *read_text(struct reader *reader, const struct setting *setting, const char *fallback)
{
	return is_kind(reader, setting, SETTING_TEXT) ? setting->text : fallback;
}

const char *read_word(struct reader *reader, const struct setting *setting, const char *fallback)
{
	char *word =
		is_kind(reader, setting, SETTING_TEXT) ? reader_copy(reader, setting->text) : NULL;

	if (!word)
		return fallback;
	text_make_plain(word);
	return word;
}

const char *read_name(struct reader *reader, const struct setting *setting)
{
	const char *name = read_word(reader, setting, NULL);
	size_t length = 0;

	if (!name)
		return NULL;
	while (isalnum((unsigned char)name[length]) ||
	       (length && name[length] && strchr("._-", name[length])))
		length++;
	if (length && length < NAME_MAX_BYTES && !name[length])
		return name;
	reader_fail(reader, setting,
		    "\"%.80s\" cannot be a name, which must be safe in a file name; use up to %d "
		    "letters, digits, '-', '_' and '.', starting with a letter or digit",
		    name, NAME_MAX_BYTES - 1);
	return NULL;
}

int read_choice(struct reader *reader, const struct setting *setting, const char *const *choices,
		int fallback)
{
	const char *word = read_word(reader, setting, NULL);
	int index = word ? word_index(word, choices) : fallback;
	struct hint hint;

	if (!word || index >= 0)
		return index;
	reader_fail(reader, setting, "%s cannot be \"%.64s\"; %s", setting->key, word,
		    hint_among(&hint, word, choices));
	return fallback;
}

uint64_t read_duration_ns(struct reader *reader, const struct setting *setting,
			  unsigned int frame_hz, uint64_t fallback_ns)
{
	uint64_t duration_ns = fallback_ns;
	struct error cause;
	const char *text;

	if (setting && setting->kind == SETTING_NUMBER)
		reader_fail(reader, setting, "%s needs a unit and quotes, like \"%.16g s\"",
			    setting->key, setting->number);
	text = read_word(reader, setting, NULL);
	if (text && word_index(text, WORDS("off", "never")) >= 0)
		return 0;
	if (text && duration_parse(text, frame_hz, &duration_ns, &cause) < 0)
		reader_adopt(reader, setting, &cause);
	return duration_ns;
}
