#include "config/site.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "config/load.h"
#include "config/proof.h"

struct shared_site {
	struct site site;
	atomic_size_t references;
	struct arena arena;
};

static void check_with_drivers(struct reader *reader, const struct panel_config *panel)
{
	const struct link_driver *link = panel->link.driver;
	struct error cause;

	if ((link->check && link->check(&panel->link, &cause) < 0) ||
	    panel->controller.driver->check(&panel->controller, &panel->link, &cause) < 0) {
		error_format(&cause, cause.code, "%s (its profile is %s)", cause.message,
			     panel->profile->place.file);
		reader_adopt(reader, panel->entry, &cause);
	}
}

/* A `never` rule has no literal proof, so the full one decides for it. */
static bool may_waive(const struct rule *rule)
{
	return rule->is_added || !rule->never;
}

/* Without a rule to blame, the proof was too large, and any rule may be the broken one. */
static bool waive(struct panel_config *panel, const struct rule *broken)
{
	for (struct rule *rule = panel->rules; rule < panel->rules + panel->rule_count; rule++) {
		if (broken && rule != broken)
			continue;
		if (!may_waive(rule))
			return false;
		rule->is_waived = true;
	}
	return true;
}

/* A file that once loaded must go on loading, so what only the full proof finds is a warning. */
static void prove(struct reader *reader, struct panel_config *panel)
{
	struct proof proof;
	struct error cause;

	panel->warnings = reader_alloc(reader, panel->rule_count + 1, sizeof(*panel->warnings));
	if (!reader->status)
		reader->status = proof_run(panel, GUARD_LITERAL, &proof, reader->error);
	while (!reader->status && proof_run(panel, GUARD_PROOF, &proof, &cause) < 0) {
		if (cause.code == PNL_ERROR_NO_MEMORY || !waive(panel, proof.broken)) {
			*reader->error = cause;
			reader->status = cause.code;
			return;
		}
		panel->warnings[panel->warning_count++] = reader_copy(reader, cause.message);
		if (!proof.broken)
			return;
	}
}

static void finish_panel(struct loader *loader, struct panel_config *panel)
{
	struct reader *reader = &loader->reader;

	reader_about_panel(reader, panel);
	check_with_drivers(reader, panel);
	load_brightness(reader, panel);
	load_rules(reader, panel);
	load_sequences(loader, panel);
	if (reader->status)
		return;
	prove(reader, panel);
	panel->fingerprint = panel_fingerprint(panel);
}

static void load_lists(struct loader *loader, const struct setting *bridges,
		       const struct setting *panels)
{
	struct reader *reader = &loader->reader;
	struct site *site = loader->site;

	if (setting_count(bridges) > SITE_MAX_BRIDGES || setting_count(panels) > SITE_MAX_PANELS) {
		reader_fail(reader, setting_count(panels) > SITE_MAX_PANELS ? panels : bridges,
			    "a site may have at most %d bridges and %d panels; run several daemons",
			    SITE_MAX_BRIDGES, SITE_MAX_PANELS);
		return;
	}
	load_bridges(loader, bridges);
	site->panels = reader_alloc(reader, setting_count(panels), sizeof(*site->panels));
	for (size_t i = 0; i < setting_count(panels) && !reader->status; i++)
		load_panel(loader, setting_item(panels, i), &site->panels[site->panel_count++]);
	for (size_t i = 0; i < site->bridge_count && !reader->status; i++)
		load_pins(loader, &site->bridges[i]);
	for (size_t i = 0; i < site->panel_count && !reader->status; i++)
		finish_panel(loader, &site->panels[i]);
}

static int begin(struct loader *loader, struct error *error)
{
	struct shared_site *shared = calloc(1, sizeof(*shared));

	if (!shared)
		return error_no_memory(error);
	atomic_init(&shared->references, 1);
	*loader = (struct loader){ .reader = { .arena = &shared->arena, .error = error },
				   .site = &shared->site };
	return 0;
}

static int finish(struct loader *loader, struct site **site)
{
	if (loader->reader.status)
		site_unref(loader->site);
	else
		*site = loader->site;
	return loader->reader.status;
}

int site_load(const char *path, struct site **site, struct error *error)
{
	const struct setting *root;
	struct loader loader;

	if (begin(&loader, error) < 0)
		return PNL_ERROR_NO_MEMORY;
	root = document_load(&loader.reader, path, SITE_VERSION);
	if (setting_find(root, "controller") || setting_find(root, "extends"))
		reader_fail(&loader.reader, root,
			    "this is a profile, not a site file; name it with --panel");
	if (reader_keys(&loader.reader, root, WORDS("version", "bridges", "panels")) &&
	    reader_require(&loader.reader, root, WORDS("bridges", "panels")))
		load_lists(&loader, setting_find(root, "bridges"), setting_find(root, "panels"));
	return finish(&loader, site);
}

/* An entry as the file would have it, from two pairs of key and text. */
static struct setting *make_entry(struct reader *reader, const char *const pairs[4])
{
	struct setting *entry = reader_alloc(reader, 3, sizeof(*entry));
	const struct setting **items = reader_alloc(reader, 2, sizeof(struct setting *));

	if (!entry || !items)
		return NULL;
	*entry = (struct setting){ .kind = SETTING_GROUP, .key = "", .items = items, .count = 2 };
	for (size_t i = 0; i < 2; i++) {
		entry[i + 1] = (struct setting){ .kind = SETTING_TEXT,
						 .key = pairs[2 * i],
						 .text = reader_copy(reader, pairs[2 * i + 1]) };
		items[i] = &entry[i + 1];
	}
	return entry;
}

int site_for_profile(const char *profile, const char *driver, bool simulate, struct site **site,
		     struct error *error)
{
	const struct setting *bridge, *panel;
	struct loader loader;

	if (begin(&loader, error) < 0)
		return PNL_ERROR_NO_MEMORY;
	bridge = make_entry(&loader.reader, WORDS("driver", driver, "name", "bench"));
	panel = make_entry(&loader.reader, WORDS("profile", profile, "bridge", "bench"));
	loader.simulate = simulate;
	if (!loader.reader.status)
		load_lists(&loader, bridge, panel);
	return finish(&loader, site);
}

struct site *site_ref(struct site *site)
{
	atomic_fetch_add(&CONTAINER_OF(site, struct shared_site, site)->references, 1);
	return site;
}

void site_unref(struct site *site)
{
	struct shared_site *shared = site ? CONTAINER_OF(site, struct shared_site, site) : NULL;

	if (!shared || atomic_fetch_sub(&shared->references, 1) != 1)
		return;
	for (size_t i = 0; i < site->panel_count; i++)
		json_decref(site->panels[i].optical);
	arena_free(&shared->arena);
	free(shared);
}

const struct sequence *panel_config_sequence(const struct panel_config *config, const char *name)
{
	for (size_t i = 0; i < config->sequence_count; i++)
		if (strcasecmp(config->sequences[i].name, name) == 0)
			return &config->sequences[i];
	return NULL;
}

int panel_config_signal(const struct panel_config *config, const char *name)
{
	for (size_t i = 0; i < config->signal_count; i++)
		if (strcasecmp(config->signals[i].name, name) == 0)
			return (int)i;
	return -1;
}

bool panel_config_can_stop_chip(const struct panel_config *config)
{
	for (size_t i = 0; i < config->signal_count; i++)
		if (config->signals[i].pin != PIN_NONE &&
		    (config->signals[i].kind == SIGNAL_RESET || config->signals[i].feeds_core))
			return true;
	return false;
}

const char *panel_config_converter_stop(const struct panel_config *config)
{
	const char *of_link = config->link.driver->converter_stop;

	return of_link ? of_link : config->controller.driver->converter_stop;
}

bool step_stops_converter(const struct panel_config *config, const struct step *step)
{
	const char *stop = panel_config_converter_stop(config);

	return stop && step->kind == STEP_DO && strcmp(step->action, stop) == 0;
}

const struct step *sequence_last_set(const struct sequence *sequence, size_t signal)
{
	for (size_t i = sequence->step_count; i-- > 0;) {
		if (sequence->steps[i].kind == STEP_SET && sequence->steps[i].signal == signal)
			return &sequence->steps[i];
	}
	return NULL;
}
