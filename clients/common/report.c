#include "clients/common/report.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include <glib.h>

#define INDENT 2

int report_flush(struct error *error)
{
	if (fflush(stdout) == 0 && !ferror(stdout))
		return 0;
	return error_set(error, PNL_ERROR_FAILED, "cannot write to standard output: %s",
			 strerror(errno));
}

json_t *report_string(const char *text)
{
	char *valid = g_utf8_make_valid(text, -1);
	json_t *string = json_string(valid);

	g_free(valid);
	return string;
}

static void dump(const json_t *value)
{
	json_dumpf(value, stdout, JSON_ENCODE_ANY | JSON_REAL_PRECISION(12));
}

int report_json(json_t *value, struct error *error)
{
	if (!value)
		return error_no_memory(error);
	dump(value);
	putchar('\n');
	json_decref(value);
	return report_flush(error);
}

static bool is_empty(const json_t *value)
{
	return !json_is_number(value) && !json_is_boolean(value) &&
	       json_string_length(value) + json_array_size(value) + json_object_size(value) == 0;
}

/* An object, or a list of objects or of sentences. */
static bool needs_own_lines(const json_t *value)
{
	const json_t *first = json_array_get(value, 0);

	return json_object_size(value) > 0 || json_is_object(first) ||
	       (json_is_string(first) && strchr(json_string_value(first), ' '));
}

static void print_inline(const json_t *value)
{
	if (is_empty(value)) {
		putchar('-');
	} else if (json_is_string(value)) {
		fputs(json_string_value(value), stdout);
	} else if (json_is_boolean(value)) {
		fputs(json_is_true(value) ? "yes" : "no", stdout);
	} else if (json_is_array(value)) {
		for (size_t i = 0; i < json_array_size(value); i++) {
			fputs(i > 0 ? ", " : "", stdout);
			print_inline(json_array_get(value, i));
		}
	} else {
		dump(value);
	}
}

/* An object of numbers and booleans, which fits on a line of a table. */
static bool is_record(json_t *value)
{
	const char *key;
	json_t *member;

	json_object_foreach (value, key, member)
		if (!json_is_number(member) && !json_is_boolean(member))
			return false;
	return json_object_size(value) > 0;
}

static void print_record(json_t *record)
{
	const char *key;
	json_t *member;

	json_object_foreach (record, key, member) {
		printf(" %s=", key);
		print_inline(member);
	}
	putchar('\n');
}

static void print_block(json_t *value, int indent);

static void print_members(json_t *object, int indent)
{
	const char *key;
	json_t *member;
	int width = 0;

	json_object_foreach (object, key, member)
		width = MAX(width, (int)strlen(key));
	json_object_foreach (object, key, member) {
		if (indent > 0 && is_record(member)) {
			printf("%*s%-*s ", indent, "", width, key);
			print_record(member);
		} else if (needs_own_lines(member)) {
			printf("%*s%s\n", indent, "", key);
			print_block(member, indent + INDENT);
		} else {
			printf("%*s%-*s  ", indent, "", width, key);
			print_block(member, 0);
		}
	}
}

static void print_block(json_t *value, int indent)
{
	if (!needs_own_lines(value)) {
		printf("%*s", indent, "");
		print_inline(value);
		putchar('\n');
		return;
	}
	print_members(value, indent);
	for (size_t i = 0; i < json_array_size(value); i++) {
		if (i > 0 && json_is_object(json_array_get(value, i)))
			putchar('\n');
		print_block(json_array_get(value, i), indent);
	}
}

int report_text(json_t *value, struct error *error)
{
	if (!value)
		return error_no_memory(error);
	if (!is_empty(value))
		print_block(value, 0);
	json_decref(value);
	return report_flush(error);
}

int report_value(json_t *value, bool json, struct error *error)
{
	return json ? report_json(value, error) : report_text(value, error);
}
