/*
 * Steps, profiles and site files. An input without a "=" is steps, one a line. Any other is a
 * site file, then a form feed, then the profile "./own.cfg"; or either of them alone.
 */
#include <stdlib.h>

#include "config/report.h"
#include "config/step_text.h"
#include "config/wiring.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/rig.h"

/* Larger panels are loaded but not run: their pixels would take all the time. */
#define MAX_RUN_PIXELS 4096
#define MAX_RUN_PANELS 4
#define MAX_TURNS 1000000

static void check_step_reads_back(const struct panel_config *config, const struct step *step)
{
	char text[STEP_TEXT_BYTES];
	struct error error;
	struct step again;

	step_format(config, step, text, sizeof(text));
	require_that(step_parse(config, text, &again, &error) == 0, "%s: %s", text, error.message);
	require_that(again.kind == step->kind && again.byte_count == step->byte_count &&
			     memcmp(again.bytes, step->bytes, step->byte_count) == 0 &&
			     again.read_bytes == step->read_bytes && again.mask == step->mask &&
			     again.wait_ns == step->wait_ns && again.signal == step->signal &&
			     again.on == step->on && again.level == step->level &&
			     again.action == step->action,
		     "\"%s\" reads back as another step", text);
}

static void try_step(const char *text)
{
	static const char *const profiles[] = { "toq206xvt-01", "tx11d201vm0baa", "kd065fpoin003" };
	static struct site *sites[ARRAY_LENGTH(profiles)];
	struct error error;
	struct step step;

	for (size_t i = 0; i < ARRAY_LENGTH(profiles); i++) {
		int ret;

		if (!sites[i])
			require_ok(site_for_profile(profiles[i], "ft232h", true, &sites[i], &error),
				   &error);
		ret = step_parse(sites[i]->panels, text, &step, &error);
		if (ret == 0)
			check_step_reads_back(sites[i]->panels, &step);
		else
			require_refusal(ret, &error);
	}
}

static void check_panel(const struct panel_config *config)
{
	json_t *wiring = wiring_json(config);

	require(wiring);
	wiring_print(wiring, fuzz_sink());
	json_decref(wiring);
	require(panel_config_sequence(config, "on") && panel_config_sequence(config, "off"));
	for (size_t i = 0; i < config->sequence_count; i++)
		for (size_t j = 0; j < config->sequences[i].step_count; j++)
			check_step_reads_back(config, &config->sequences[i].steps[j]);
}

/* Not rig_await(): a sound profile may wait for hours. */
static void finish_request(struct rig *rig, const char *panel, struct rig_request request)
{
	rig_submit(rig, panel, &request);
	for (size_t turns = 0; !request.is_done; turns++) {
		require_that(turns < MAX_TURNS, "a request to \"%s\" never ends", panel);
		rig_turn(rig);
	}
	free(request.request.rgb);
	rig->error = request.request.error;
}

static void run_sequence(struct rig *rig, const char *panel, const char *name)
{
	const struct request request = { .kind = REQUEST_SEQUENCE, .text = name };

	finish_request(rig, panel, (struct rig_request){ .request = request });
}

static void use_panel(struct rig *rig, const struct panel_config *config)
{
	struct panel_status status = rig_status(rig, config->name);
	struct rig_picture picture = { NULL, status.width, status.height };
	size_t picture_bytes = (size_t)status.width * status.height * 3;
	json_t *json = panel_status_json(&status);

	picture.rgb = malloc(picture_bytes);
	require(picture.rgb && json);
	memset(picture.rgb, 0xC3, picture_bytes);
	run_sequence(rig, config->name, "on");
	/* What the loader has proven, the live guard must not refuse. */
	require_that(rig->error.code != PNL_ERROR_RULE, "%s", rig->error.message);
	finish_request(rig, config->name,
		       rig_frame(&picture, (struct rect){ 0, 0, status.width, status.height }));
	finish_request(rig, config->name,
		       (struct rig_request){ .request = { .kind = REQUEST_SNAPSHOT } });
	for (size_t i = config->sequence_count; i-- > 0;)
		run_sequence(rig, config->name, config->sequences[i].name);
	json_decref(json);
	free(picture.rgb);
}

static bool is_quick_to_run(const struct site *site)
{
	for (size_t i = 0; i < site->panel_count; i++) {
		const struct controller_config *controller = &site->panels[i].controller;

		if ((int64_t)controller->width * controller->height > MAX_RUN_PIXELS ||
		    (int64_t)controller->memory_width * controller->memory_height > MAX_RUN_PIXELS)
			return false;
	}
	return site->panel_count <= MAX_RUN_PANELS;
}

static void run_site(struct site *site)
{
	struct rig *rig = calloc(1, sizeof(*rig));
	struct rack_options options = { .unthreaded = true };
	int ret;

	require(rig);
	/* No input may reach real USB. */
	for (size_t i = 0; i < site->bridge_count; i++)
		site->bridges[i].simulate = true;
	options.clock = rig->clock = virtual_clock_init(&rig->time);
	ret = rack_new(site, &options, &rig->rack, &rig->error);
	if (ret < 0)
		require_refusal(ret, &rig->error);
	for (size_t i = 0; ret == 0 && i < site->panel_count; i++)
		use_panel(rig, &site->panels[i]);
	rig_free(rig);
}

static int load(const uint8_t *bytes, size_t size, struct site **site, struct error *error)
{
	const uint8_t *feed = memchr(bytes, '\f', size), *profile = feed ? feed + 1 : bytes;
	const char *path = fuzz_write_file("own.cfg", profile, size - (profile - bytes));

	if (!feed && !memmem(bytes, size, "bridges", strlen("bridges")))
		return site_for_profile(path, "ft232h", true, site, error);
	return site_load(fuzz_write_file("site.cfg", bytes, feed ? (size_t)(feed - bytes) : size),
			 site, error);
}

static void try_files(const uint8_t *bytes, size_t size)
{
	struct site *site;
	struct error error;
	int ret = load(bytes, size, &site, &error);

	if (ret < 0) {
		require_refusal(ret, &error);
		return;
	}
	require_ok(site_report(site, fuzz_sink(), &error), &error);
	for (size_t i = 0; i < site->panel_count; i++)
		check_panel(&site->panels[i]);
	if (is_quick_to_run(site))
		run_site(site);
	site_unref(site);
}

void fuzz_profile(const uint8_t *bytes, size_t size)
{
	char *text, *rest;

	if (memchr(bytes, '=', size)) {
		try_files(bytes, size);
		return;
	}
	rest = text = fuzz_text(bytes, size);
	while (rest)
		try_step(strsep(&rest, "\n"));
	free(text);
}
