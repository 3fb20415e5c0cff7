#include "clients/panel-burnin/environment.h"

#include <inttypes.h>

#include "clients/common/report.h"
#include "clients/panel-burnin/record.h"
#include "clients/panel-burnin/wording.h"

json_t *environment_with(json_t *environment, const char *name, uint64_t number)
{
	return result_with(environment, name, json_string(phrase_of("%" PRIu64, number).text));
}

json_t *environment_of_rack(const struct worker *worker)
{
	const struct run *run = worker->run;
	json_t *environment = json_pack(
		"{s:o, s:o, s:o, s:s, s:s}", "PANELD_SOCKET", json_string_nocheck(run->socket_path),
		"BURNIN_DIR", json_string_nocheck(run->folder), "BURNIN_RECIPE_DIR",
		json_string_nocheck(run->recipe_folder), "BURNIN_PANELS", run->panel_names,
		"BURNIN_SPEED", phrase_of("%g", run->speed).text);

	return environment_with(environment, "BURNIN_STEP", worker->step);
}

json_t *environment_of_panel(const struct worker *worker)
{
	const struct unit *unit = &worker->unit;
	const struct stage *stage = &worker->stage;
	const char *const texts[][2] = {
		{ "PANEL_NAME", unit->name },
		{ "PANEL_SERIAL", unit->serial },
		{ "PANEL_PROFILE", unit->profile },
		{ "PANEL_PICTURE", stage->shown.name },
		{ "PANEL_MODE", stage->mode ? stage->mode : MODE_NORMAL },
	};
	json_t *environment = environment_of_rack(worker);

	for (size_t i = 0; i < ARRAY_LENGTH(texts); i++)
		environment = result_with(environment, texts[i][0], report_string(texts[i][1]));
	environment = environment_with(environment, "PANEL_WIDTH", unit->glass.width);
	environment = environment_with(environment, "PANEL_HEIGHT", unit->glass.height);
	environment = environment_with(environment, "PANEL_BRIGHTNESS", MAX(stage->brightness, 0));
	return environment_with(environment, "PANEL_LIT_MS", worker->lit_ns / NS_PER_MS);
}

int environment_run(const struct run *run, json_t *environment, const char *const *words,
		    uint64_t timeout_ns, struct outside_output *output, struct error *error)
{
	const struct outside_command command = {
		words, run->recipe_folder, run->folder, environment, timeout_ns, run->stop_fd,
	};
	int ret = environment ? run_check_stop(run, error) : error_no_memory(error);

	if (ret == 0)
		ret = outside_run(&command, output, error);
	json_decref(environment);
	return ret;
}
