#include "clients/panel-burnin/meter_choice.h"

#include <stdlib.h>
#include <string.h>

#include <glib.h>

#include "clients/common/report.h"
#include "clients/panel-burnin/outside.h"

#define SIMULATED "simulated"

/* With the program's whole path, as the run may be resumed from elsewhere. */
static int meter_from_words(const char *const *words, const char *home, json_t **meter,
			    struct error *error)
{
	bool is_none = strcmp(words[0], "none") == 0;
	char path[PATH_MAX] = SIMULATED;

	if (!is_none && strcmp(words[0], SIMULATED) != 0 &&
	    outside_find(words[0], home, path, error) < 0)
		return error_prefix(error, "the meter");
	*meter = json_array();
	for (size_t i = 0; !is_none && words[i]; i++) {
		if (json_array_append_new(*meter, report_string(i ? words[i] : path)) < 0)
			return error_no_memory(error);
	}
	return *meter ? 0 : error_no_memory(error);
}

int meter_from_option(const struct cli *cli, json_t **meter, struct error *error)
{
	const char *text = cli_value(cli, "meter");
	char **words;
	int ret;

	*meter = NULL;
	if (!text)
		return 0;
	if (!g_shell_parse_argv(text, NULL, &words, NULL))
		return cli_usage_error(error, "--meter needs a command, with its quotes in pairs");
	ret = meter_from_words((const char *const *)words, ".", meter, error);
	g_strfreev(words);
	return ret;
}

int meter_from_recipe(const struct recipe *recipe, const char *home, json_t **meter,
		      struct error *error)
{
	*meter = NULL;
	return recipe->meter ? meter_from_words(recipe->meter, home, meter, error) : 0;
}

bool meter_is_simulated(const json_t *meter)
{
	const char *program = json_string_value(json_array_get(meter, 0));

	return program && strcmp(program, SIMULATED) == 0;
}

int meter_command(const json_t *meter, const char ***words, struct error *error)
{
	size_t count = json_array_size(meter), used = 0;

	*words = count ? calloc(count + 2, sizeof(**words)) : NULL;
	if (!*words)
		return count ? error_no_memory(error) : 0;
	if (meter_is_simulated(meter)) {
		(*words)[used++] = "/proc/self/exe";
		(*words)[used++] = "sim-meter";
	}
	for (size_t i = meter_is_simulated(meter); i < count; i++) {
		const char *word = json_string_value(json_array_get(meter, i));

		(*words)[used++] = word ? word : "";
	}
	return 0;
}
