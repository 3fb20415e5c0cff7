#include "clients/panel-burnin/roster.h"

#include <fnmatch.h>
#include <stdlib.h>
#include <strings.h>

#include "base/hint.h"
#include "base/text.h"
#include "clients/common/remote.h"
#include "clients/common/report.h"
#include "clients/panel-burnin/fields.h"
#include "config/document.h"

#define SERIAL_MAX_BYTES 200

static bool matches(const char *glob, const struct pnl_status *status)
{
	return fnmatch(glob, pnl_status_name(status), FNM_CASEFOLD) == 0;
}

static bool is_chosen(const char *const *globs, const struct pnl_status *status)
{
	for (const char *const *glob = globs; *glob; glob++) {
		if (matches(*glob, status))
			return true;
	}
	return !globs[0];
}

static int check_glob(const char *glob, const struct pnl_list *list, struct error *error)
{
	struct hint hint;

	hint_init(&hint, glob);
	for (size_t i = 0; i < pnl_list_count(list); i++) {
		if (matches(glob, pnl_list_status(list, i)))
			return 0;
		hint_add(&hint, pnl_status_name(pnl_list_status(list, i)));
	}
	return error_set(error, PNL_ERROR_NOT_FOUND, "no panel matches \"%s\"; %s", glob,
			 hint_text(&hint));
}

static int check_available(const struct pnl_status *status, double speed, struct error *error)
{
	if (pnl_status_holder(status)[0])
		return error_set(
			error, PNL_ERROR_BUSY,
			"panel \"%s\" is claimed by %s; end that, or name the other panels",
			pnl_status_name(status), pnl_status_holder(status));
	if (speed != 1 && !pnl_status_is_simulated(status))
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "--speed is for simulated panels only, and \"%s\" is real",
				 pnl_status_name(status));
	return 0;
}

static int add_panel(struct cli *cli, const struct pnl_status *status, json_t *recipe_limits,
		     json_t *roster, struct error *error)
{
	json_t *all = NULL, *profile = NULL, *facts = json_object(), *limits;
	int failed = json_array_append_new(roster, facts);
	int ret = failed ? error_no_memory(error)
			 : remote_parse(pnl_status_json(status), &all, error);

	if (ret == 0)
		ret = remote_query(cli, pnl_status_name(status), "profile", NULL, &profile, error);
	if (ret == 0) {
		for (const char *const *key =
			     WORDS("name", "profile", "width", "height", "format", "round",
				   "simulated", "brightness", "brightness_max", "sequences");
		     *key; key++)
			failed |= json_object_set(facts, *key, json_object_get(all, *key));
		limits = json_object_get(profile, "optical");
		if (failed || json_object_update_recursive(limits, recipe_limits) < 0 ||
		    json_object_set(facts, "limits", limits) < 0)
			ret = error_no_memory(error);
	}
	json_decref(all);
	json_decref(profile);
	return ret;
}

static int choose_panels(struct cli *cli, const struct recipe *recipe, double speed, json_t *roster,
			 struct error *error)
{
	const char *const *globs = cli->words + 1;
	struct pnl_list *list = NULL;
	int ret = remote_connect(cli, error);

	if (ret == 0)
		ret = remote_check(pnl_get_list(cli->connection, &list), error);
	if (ret == 0 && !pnl_list_count(list))
		ret = error_set(error, PNL_ERROR_NOT_FOUND,
				"the daemon has no panels; add some to its site file");
	for (const char *const *glob = globs; *glob && ret == 0; glob++)
		ret = check_glob(*glob, list, error);
	for (size_t i = 0; ret == 0 && i < pnl_list_count(list); i++) {
		const struct pnl_status *status = pnl_list_status(list, i);

		if (!is_chosen(globs, status))
			continue;
		ret = check_available(status, speed, error);
		if (ret == 0)
			ret = add_panel(cli, status, recipe->limits, roster, error);
	}
	pnl_list_free(list);
	if (ret == 0 && json_array_size(roster) > RUN_MAX_PANELS)
		return error_set(
			error, PNL_ERROR_LIMIT,
			"a run takes %d panels at most; start several, and merge their reports",
			RUN_MAX_PANELS);
	return ret;
}

static char *unquote(char *text)
{
	size_t length;

	text_make_plain(text);
	length = strlen(text);
	if (length < 2 || text[0] != '"' || text[length - 1] != '"')
		return text;
	text[length - 1] = '\0';
	return text + 1;
}

static json_t *find_facts(const json_t *roster, const char *key, const char *text)
{
	for (size_t i = 0; i < json_array_size(roster); i++) {
		if (strcasecmp(field_text(json_array_get(roster, i), key), text) == 0)
			return json_array_get(roster, i);
	}
	return NULL;
}

/* `entry` is a panel's name, a separator and its serial number. */
static int assign_serial(json_t *roster, char *entry, struct error *error)
{
	char *separator = strpbrk(entry, "=,;\t");
	const char *name, *serial = "";
	json_t *facts, *owner;

	if (separator) {
		*separator = '\0';
		serial = unquote(separator + 1);
	}
	name = unquote(entry);
	facts = find_facts(roster, "name", name);
	if (!serial[0] || strlen(serial) > SERIAL_MAX_BYTES)
		return error_set(
			error, PNL_ERROR_INVALID,
			"give a panel's name, \"=\" or \",\", and a serial number of up to "
			"%d bytes",
			SERIAL_MAX_BYTES);
	if (!facts)
		return error_set(error, PNL_ERROR_NOT_FOUND,
				 "no panel of this run is called \"%.64s\"; correct or remove it",
				 name);
	owner = json_object_get(facts, "serial") ? facts : find_facts(roster, "serial", serial);
	if (owner)
		return error_set(
			error, PNL_ERROR_INVALID,
			"panel \"%s\" has the serial number \"%s\" already; give each once",
			field_text(owner, "name"), field_text(owner, "serial"));
	return json_object_set_new(facts, "serial", report_string(serial)) < 0
		       ? error_no_memory(error)
		       : 0;
}

static bool is_heading(const json_t *roster, const char *line)
{
	size_t length;

	line += line[0] == '"';
	length = strcspn(line, "\",;\t");
	return (strncasecmp(line, "name", length) == 0 && length == 4 &&
		!find_facts(roster, "name", "name")) ||
	       (strncasecmp(line, "panel", length) == 0 && length == 5 &&
		!find_facts(roster, "name", "panel"));
}

static int read_serials(json_t *roster, const char *path, struct error *error)
{
	char *bytes = NULL, *text = NULL, *rest, *line;
	size_t length;
	int ret = text_read_file(path, DOCUMENT_MAX_BYTES, &bytes, &length, error);

	if (ret == 0)
		ret = text_decode(bytes, length, "CP1252", &text, error);
	rest = text;
	for (int number = 1; ret == 0 && (line = strsep(&rest, "\n")); number++) {
		if (!line[strspn(line, " \t,;")] || line[0] == '#' ||
		    (number == 1 && is_heading(roster, line)))
			continue;
		if (assign_serial(roster, line, error) < 0)
			ret = error_prefix(error, "%s:%d", path, number);
	}
	free(bytes);
	free(text);
	return ret;
}

static int assign_serials(const struct cli *cli, json_t *roster, struct error *error)
{
	int ret = 0;

	for (const struct cli_given *given = cli->given;
	     ret == 0 && given < cli->given + cli->given_count; given++) {
		if (strcmp(given->name, "serials") == 0) {
			ret = read_serials(roster, given->value, error);
		} else if (strcmp(given->name, "serial") == 0) {
			char *entry = strdup(given->value);

			ret = entry ? assign_serial(roster, entry, error) : error_no_memory(error);
			if (ret < 0)
				error_prefix(error, "--serial %s", given->value);
			free(entry);
		}
	}
	return ret;
}

int roster_gather(struct cli *cli, const struct recipe_file *file, double speed, json_t **roster,
		  struct error *error)
{
	int ret;

	*roster = json_array();
	ret = *roster ? choose_panels(cli, &file->recipe, speed, *roster, error)
		      : error_no_memory(error);
	for (size_t i = 0; ret == 0 && i < json_array_size(*roster); i++) {
		struct unit unit;

		unit_from_facts(json_array_get(*roster, i), &unit);
		ret = unit_check(&unit, file, error);
	}
	return ret < 0 ? ret : assign_serials(cli, *roster, error);
}
