/*
 * Reads libconfig files as people save and type them: site files, profiles and recipes.
 *
 * The first failure sticks in the reader, with its file and line, and later ones are ignored. So a
 * caller takes a whole group and looks at `status` once. A getter gives its fallback when the key
 * is absent, the group is NULL, or the value is wrong.
 */
#ifndef CONFIG_DOCUMENT_H
#define CONFIG_DOCUMENT_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/arena.h"
#include "config/place.h"

#define DOCUMENT_MAX_BYTES ((size_t)1024 * 1024)
#define NAME_MAX_BYTES 64 /* of a panel, bridge, profile or sequence, with its NUL */

/* A NULL-terminated list of words, in place. */
#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

enum setting_kind {
	SETTING_GROUP,
	SETTING_LIST, /* written with [] or () */
	SETTING_TEXT,
	SETTING_NUMBER,
	SETTING_BOOL,
};

struct setting {
	enum setting_kind kind;
	const char *key; /* lower case; an item of a list has the list's */
	struct place place;
	const char *text;
	double number; /* also 0 or 1 for a bool */
	const struct setting **items;
	size_t count;
};

struct reader {
	struct arena *arena; /* holds every setting and string that the reader gives out */
	struct error *error;
	int status;
	/* If set, messages say whom they are about: `panel "left"`. */
	const char *subject_kind, *subject_name;
};

/* The file's top group, or NULL. Its `version` must be between 1 and `newest_version`. */
const struct setting *document_load(struct reader *reader, const char *path, int newest_version);
/* The same from memory; `file` is for messages. */
const struct setting *document_parse(struct reader *reader, const char *file, const char *bytes,
				     size_t length, int newest_version);

/* Fails with PNL_ERROR_INVALID at the setting's place, if it has one. Both return `status`. */
int reader_fail(struct reader *reader, const struct setting *at, const char *format, ...)
	PRINTF_LIKE(3);
/* Fails with an error from elsewhere, adding the place. */
int reader_adopt(struct reader *reader, const struct setting *at, const struct error *cause);
/* From the arena. Out of memory, they fail the reader and return NULL. */
void *reader_alloc(struct reader *reader, size_t count, size_t item_bytes);
char *reader_copy(struct reader *reader, const char *text);

/* NULL if absent. */
const struct setting *setting_find(const struct setting *group, const char *key);
/* The member if there is one, else the group: the best place for a message about `key`. */
const struct setting *setting_or_group(const struct setting *group, const char *key);
/* Both 0 and NULL for a NULL list. A single value counts as a list of one. */
size_t setting_count(const struct setting *list);
const struct setting *setting_item(const struct setting *list, size_t index);
/* NULL if out of memory. */
json_t *setting_to_json(const struct setting *setting);

/* Refuses anything but a group, and any key not listed, naming the nearest. True if all is well. */
bool reader_keys(struct reader *reader, const struct setting *group, const char *const *known);
bool reader_require(struct reader *reader, const struct setting *group, const char *const *keys);

/* Getters take the setting, or NULL: read_int(reader, setting_find(group, "width"), ...). */
const struct setting *read_group(struct reader *reader, const struct setting *setting);
bool read_bool(struct reader *reader, const struct setting *setting, bool fallback);
int64_t read_int(struct reader *reader, const struct setting *setting, int64_t min, int64_t max,
		 int64_t fallback);
double read_number(struct reader *reader, const struct setting *setting, double min, double max,
		   double fallback);
/* As written, for prose and paths. */
const char *read_text(struct reader *reader, const struct setting *setting, const char *fallback);
/* Trimmed, with the dashes and full-width letters of a PDF made plain. */
const char *read_word(struct reader *reader, const struct setting *setting, const char *fallback);
/* A word that is safe in a file name and a glob; NULL if absent. */
const char *read_name(struct reader *reader, const struct setting *setting);
/* The index of the word among `choices`, in any letter case. */
int read_choice(struct reader *reader, const struct setting *setting, const char *const *choices,
		int fallback);
/* "off" and "never" are 0. `frame_hz` is 0 where frames mean nothing. */
uint64_t read_duration_ns(struct reader *reader, const struct setting *setting,
			  unsigned int frame_hz, uint64_t fallback_ns);

#endif
