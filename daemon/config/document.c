/* From the bytes of a file, through libconfig, to a tree of settings. */
#include "config/document.h"

#include <libconfig.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/json_text.h"
#include "base/text.h"
#include "config/tidy.h"

/* Up to here a double holds every whole number. */
#define LARGEST_NUMBER 9e15

static const struct setting *copy_setting(struct reader *reader, const config_setting_t *source,
					  const char *file, const char *list_key);

static void copy_items(struct reader *reader, const config_setting_t *source,
		       struct setting *setting)
{
	setting->kind = config_setting_is_group(source) ? SETTING_GROUP : SETTING_LIST;
	setting->count = (size_t)config_setting_length(source);
	setting->items = reader_alloc(reader, setting->count, sizeof(struct setting *));
	for (size_t i = 0; i < setting->count && !reader->status; i++)
		setting->items[i] = copy_setting(reader, config_setting_get_elem(source, i),
						 setting->place.file, setting->key);
}

static void copy_scalar(struct reader *reader, const config_setting_t *source,
			struct setting *setting)
{
	switch (config_setting_type(source)) {
	case CONFIG_TYPE_STRING:
		setting->kind = SETTING_TEXT;
		setting->text = reader_copy(reader, config_setting_get_string(source));
		if (setting->text && !text_is_utf8(setting->text, strlen(setting->text)))
			reader_fail(reader, setting,
				    "a \\x escape here is no character; remove it");
		return;
	case CONFIG_TYPE_BOOL:
		setting->kind = SETTING_BOOL;
		setting->number = config_setting_get_bool(source);
		return;
	case CONFIG_TYPE_FLOAT:
		setting->number = config_setting_get_float(source);
		break;
	default:
		setting->number = (double)config_setting_get_int64(source);
	}
	setting->kind = SETTING_NUMBER;
	if (!(fabs(setting->number) <= LARGEST_NUMBER))
		reader_fail(reader, setting, "the number for \"%s\" is too large; check its digits",
			    setting->key);
}

static const struct setting *copy_setting(struct reader *reader, const config_setting_t *source,
					  const char *file, const char *list_key)
{
	struct setting *setting = reader_alloc(reader, 1, sizeof(*setting));
	const char *key = config_setting_name(source);

	if (!setting)
		return NULL;
	setting->place = (struct place){ file, MAX((int)config_setting_source_line(source), 1) };
	setting->key = key ? reader_copy(reader, key) : list_key;
	if (config_setting_is_aggregate(source))
		copy_items(reader, source, setting);
	else
		copy_scalar(reader, source, setting);
	return reader->status ? NULL : setting;
}

static const struct setting *parse_tidy(struct reader *reader, const char *file, const char *tidy)
{
	const struct setting *root = NULL;
	config_t config;

	config_init(&config);
	if (config_read_string(&config, tidy)) {
		root = copy_setting(reader, config_root_setting(&config), file, "the file");
	} else {
		const struct setting at = { .place = { file, config_error_line(&config) } };
		const char *cause = config_error_text(&config);

		if (strstr(cause, "duplicate"))
			cause = "this key is already set in its group; keep one of the two";
		reader_fail(reader, &at, "%s", cause);
	}
	config_destroy(&config);
	return root;
}

static void check_version(struct reader *reader, const struct setting *root, int newest)
{
	const struct setting *version = setting_find(root, "version");

	if (!version)
		reader_fail(reader, root, "%s; start it with the line: version = %d;",
			    root->count ? "the file has no version" : "the file is empty", newest);
	else if (read_int(reader, version, 1, INT32_MAX, 1) > newest)
		reader_fail(reader, version,
			    "version %.0f is newer than this program, which reads up to version "
			    "%d; upgrade paneld",
			    version->number, newest);
}

const struct setting *document_parse(struct reader *reader, const char *file, const char *bytes,
				     size_t length, int newest_version)
{
	const struct setting *root = NULL;
	char *text = NULL, *tidy = NULL;
	struct error cause;

	file = reader_copy(reader, file);
	if (reader->status)
		return NULL;
	/* The code page matters for its curly quotes and spaces; comments may be in any other. */
	if (text_decode(bytes, length, "CP1252", &text, &cause) < 0) {
		error_prefix(&cause, "%s", file);
		reader_adopt(reader, NULL, &cause);
	} else if (tidy_text(file, text, &tidy, &cause) < 0) {
		reader_adopt(reader, NULL, &cause);
	} else {
		root = parse_tidy(reader, file, tidy);
	}
	free(tidy);
	free(text);
	if (root)
		check_version(reader, root, newest_version);
	return reader->status ? NULL : root;
}

const struct setting *document_load(struct reader *reader, const char *path, int newest_version)
{
	const struct setting *root;
	struct error cause;
	size_t length;
	char *bytes;

	if (text_read_file(path, DOCUMENT_MAX_BYTES, &bytes, &length, &cause) < 0) {
		reader_adopt(reader, NULL, &cause);
		return NULL;
	}
	root = document_parse(reader, path, bytes, length, newest_version);
	free(bytes);
	return root;
}

const struct setting *setting_find(const struct setting *group, const char *key)
{
	if (!group || group->kind != SETTING_GROUP)
		return NULL;
	for (size_t i = 0; i < group->count; i++)
		if (strcasecmp(group->items[i]->key, key) == 0)
			return group->items[i];
	return NULL;
}

const struct setting *setting_or_group(const struct setting *group, const char *key)
{
	const struct setting *member = setting_find(group, key);

	return member ? member : group;
}

size_t setting_count(const struct setting *list)
{
	if (!list)
		return 0;
	return list->kind == SETTING_LIST ? list->count : 1;
}

const struct setting *setting_item(const struct setting *list, size_t index)
{
	if (index >= setting_count(list))
		return NULL;
	return list->kind == SETTING_LIST ? list->items[index] : list;
}

static json_t *items_to_json(const struct setting *setting)
{
	bool is_group = setting->kind == SETTING_GROUP;
	json_t *json = is_group ? json_object() : json_array();

	for (size_t i = 0; json && i < setting->count; i++) {
		json_t *item = setting_to_json(setting->items[i]);

		if (is_group)
			json_object_add(&json, setting->items[i]->key, item);
		else
			json_list_add(&json, item);
	}
	return json;
}

json_t *setting_to_json(const struct setting *setting)
{
	switch (setting->kind) {
	case SETTING_TEXT:
		return json_string(setting->text);
	case SETTING_BOOL:
		return json_boolean(setting->number != 0);
	case SETTING_NUMBER:
		if (setting->number == (double)(json_int_t)setting->number)
			return json_integer((json_int_t)setting->number);
		return json_real(setting->number);
	default:
		return items_to_json(setting);
	}
}
