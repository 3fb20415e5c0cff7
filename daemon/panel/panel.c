#include "panel/panel.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "panel/health.h"
#include "panel/publish.h"
#include "panel/recovery.h"
#include "panel/state_file.h"
#include "trace/recorder.h"
#include "update/tearing.h"
#include "update/update.h"

static void init_status(struct panel *panel)
{
	const struct panel_config *config = panel->config;
	const struct link_config *link = &config->link;
	bool is_turned = config->orientation.rotate_degrees % 180 != 0;

	panel->status = (struct panel_status){
		.config = config,
		.state = config->autostart ? "starting" : "off",
		.width = is_turned ? config->controller.height : config->controller.width,
		.height = is_turned ? config->controller.width : config->controller.height,
		.clock_hz = link->bridge_driver->rate_hz(link->driver->bus, link->clock_hz),
		.brightness = panel->brightness,
		.health = panel->health,
		.te = tearing_state_name(panel),
	};
}

static struct canvas *new_canvas(const struct panel *panel)
{
	const struct panel_config *config = panel->config;
	struct canvas_config canvas = {
		.width = config->controller.width,
		.height = config->controller.height,
		.format = config->controller.format,
		.orientation = config->orientation,
		.round = config->round,
		.rules = panel->window_rules,
	};

	return canvas_new(&canvas);
}

static bool load_state(struct panel *panel, const char *state_dir)
{
	size_t bytes = strlen(state_dir) + NAME_MAX_BYTES + sizeof("/.json");

	panel->state_path = malloc(bytes);
	if (!panel->state_path)
		return false;
	snprintf(panel->state_path, bytes, "%s/%s.json", state_dir, panel->config->name);
	panel->left_powered = state_file_read(panel->state_path);
	return true;
}

int panel_new(struct site *site, const struct panel_config *config, struct channel *channel,
	      const char *state_dir, struct panel **panel, struct error *error)
{
	struct panel *created = calloc(1, sizeof(*created));

	if (!created)
		return error_no_memory(error);
	created->site = site_ref(site);
	created->config = config;
	created->channel = channel;
	created->brightness = config->brightness.initial;
	created->wants_on = config->autostart;
	created->health = HEALTH_UNVERIFIED;
	created->window_rules =
		config->controller.driver->window_rules(&config->controller, &config->link);
	created->canvas = new_canvas(created);
	/* A simulated panel does not outlive the daemon. */
	if (!created->canvas || !recorder_init(created) ||
	    (state_dir && !channel->board && !load_state(created, state_dir))) {
		panel_free(created);
		return error_no_memory(error);
	}
	init_status(created);
	*panel = created;
	return 0;
}

static void free_drivers(struct panel *panel)
{
	free(panel->controller);
	free(panel->link);
	panel->controller = NULL;
	panel->link = NULL;
}

void panel_free(struct panel *panel)
{
	if (!panel)
		return;
	free_drivers(panel);
	recorder_release(panel);
	canvas_free(panel->canvas);
	free(panel->state_path);
	site_unref(panel->site);
	free(panel);
}

static bool has_same_canvas(const struct panel *a, const struct panel *b)
{
	const struct controller_config *x = &a->config->controller, *y = &b->config->controller;
	const struct orientation *p = &a->config->orientation, *q = &b->config->orientation;

	return x->width == y->width && x->height == y->height && x->format == y->format &&
	       p->rotate_degrees == q->rotate_degrees && p->mirror_x == q->mirror_x &&
	       p->mirror_y == q->mirror_y && a->config->round == b->config->round &&
	       a->window_rules.align_x == b->window_rules.align_x &&
	       a->window_rules.align_y == b->window_rules.align_y &&
	       a->window_rules.full_rows == b->window_rules.full_rows &&
	       a->window_rules.pixel_ns == b->window_rules.pixel_ns;
}

void panel_inherit(struct panel *panel, struct panel *predecessor)
{
	const struct brightness_config *before = &predecessor->config->brightness;
	const struct brightness_config *now = &panel->config->brightness;

	panel->wants_on = predecessor->wants_on;
	panel->is_claimed = predecessor->is_claimed;
	if (predecessor->resting_sequence)
		panel->resting_sequence =
			panel_config_sequence(panel->config, predecessor->resting_sequence->name);
	panel->left_powered = predecessor->left_powered;
	if (before->max == now->max && before->initial == now->initial)
		panel->brightness = predecessor->brightness;
	if (has_same_canvas(panel, predecessor)) {
		struct canvas *blank = panel->canvas;

		panel->canvas = predecessor->canvas;
		panel->has_picture = predecessor->has_picture;
		predecessor->canvas = blank;
	}
	panel->status.state = panel->wants_on ? "starting" : "off";
	panel->status.brightness = panel->brightness;
	panel->status.frames_presented = predecessor->status.frames_presented;
	panel->status.frames_dropped = predecessor->status.frames_dropped;
	panel->status.faults = predecessor->status.faults;
	panel->status.recoveries = predecessor->status.recoveries;
	panel->status.lit_ns = predecessor->status.lit_ns;
}

int panel_gain_bridge(struct panel *panel, struct error *error)
{
	struct channel *channel = panel->channel;

	panel->link = link_new(&panel->config->link, channel->bridge, channel->clock);
	if (panel->link)
		panel->controller = controller_new(&panel->config->controller, panel->link);
	if (panel->controller)
		return 0;
	free_drivers(panel);
	return error_no_memory(error);
}

void panel_lose_bridge(struct panel *panel)
{
	const struct error *failure = &panel->channel->failure;
	struct request *request = panel->job.kind == JOB_NONE ? NULL : panel->job.request;

	free_drivers(panel);
	timing_end(&panel->timing, false, panel_now_ns(panel));
	panel->job = (struct job){ .kind = JOB_NONE };
	recovery_note_lost_bridge(panel);

	panel->power = POWER_OFF;
	panel->needs_power_down = false;
	panel->is_listening = false;
	panel->is_held = false;
	panel->is_hand_driven = false;
	panel->is_blanked = false;
	panel->health = HEALTH_UNVERIFIED;
	publish_status(panel);
	update_abandon(panel, failure);
	publish_answer(panel, request, failure);
}
