#include "rack/requests.h"

#include <stdio.h>
#include <stdlib.h>

#include "diagnose/query.h"
#include "diagnose/raw_access.h"
#include "panel/health.h"
#include "panel/jobs.h"
#include "panel/manual.h"
#include "panel/picture.h"
#include "panel/power.h"
#include "panel/publish.h"
#include "panel/recovery.h"
#include "panel/sequencer.h"
#include "panel/shadow.h"
#include "rack/inbox.h"
#include "sim/sim.h"
#include "update/thumbnail.h"

/* Besides 0 and an error: the request has been passed on, to be answered there. */
#define PASSED_ON 1

static bool can_start(const struct panel *panel, const struct sequence *sequence)
{
	unsigned int states = 1U << power_profile_state(panel);

	/* The user knows which of the two it is, and the rules still apply. */
	if (power_state(panel) == POWER_MANUAL && shadow_chip_is_listening(panel))
		states = 1U << POWER_ON | 1U << POWER_ASLEEP;
	/* A mode may undo another that has stopped the chip. */
	else if (power_state(panel) == POWER_MANUAL && shadow_logic_is_powered(panel) && sequence &&
		 sequence->to_state == POWER_ON && sequence->step_count > 0 &&
		 sequence->steps[0].kind == STEP_SET)
		states = 1U << POWER_ON;
	return sequence && (sequence->from_states & states);
}

static const struct sequence *way_to_on(const struct panel *panel)
{
	const struct panel_config *config = panel->config;
	const struct sequence *usual = panel_config_sequence(
		config, power_profile_state(panel) == POWER_OFF ? "on" : "wake");

	if (can_start(panel, usual))
		return usual;
	for (size_t i = 0; i < config->sequence_count; i++) {
		if (config->sequences[i].to_state == POWER_ON &&
		    can_start(panel, &config->sequences[i]))
			return &config->sequences[i];
	}
	return NULL;
}

static int no_such_sequence(const struct panel *panel, const char *name, struct error *error)
{
	const struct panel_config *config = panel->config;
	char known[400] = "";

	for (size_t i = 0; i < config->sequence_count; i++) {
		size_t used = strlen(known);

		if (config->sequences[i].from_states)
			snprintf(known + used, sizeof(known) - used, "%s%s", used ? ", " : "",
				 config->sequences[i].name);
	}
	return error_set(error, PNL_ERROR_NOT_FOUND, "no sequence \"%.64s\" to run; it has: %s",
			 name, known);
}

static void note_off(struct panel *panel)
{
	settings_note_off(panel);
	recovery_cancel(panel);
}

static int switch_off(struct panel *panel, struct request *request, struct error *error)
{
	note_off(panel);
	if (!panel_is_connected(panel)) {
		panel_wrong_state(panel, error);
		return error_prefix(error,
				    "it cannot be reached now, and is switched off once it can");
	}
	if (power_profile_state(panel) == POWER_OFF)
		return 0;
	jobs_start_power_down(panel, request);
	return PASSED_ON;
}

/* A panel that was off starts black. One that a fault has put out gets its picture back. */
static int prepare_power_up(struct panel *panel, struct error *error)
{
	if (inbox_has_off(panel->inbox))
		return error_set(error, PNL_ERROR_CANCELLED, "it was overtaken by a power-down");
	if (!settings_want_on(panel) && power_state(panel) != POWER_MANUAL)
		update_forget_picture(panel->update);
	return 0;
}

static int start_sequence(struct panel *panel, const struct sequence *sequence,
			  struct request *request, struct error *error)
{
	enum power_state state = power_profile_state(panel);

	if (!can_start(panel, sequence)) {
		if (!sequence || state == POWER_ON || sequence->to_state != state)
			return panel_wrong_state(panel, error);
		if (state == POWER_OFF)
			return switch_off(panel, request, error);
		/* Already there; but now by a client's wish, so no picture may wake it. */
		if (power_state(panel) == POWER_BLANKED)
			power_handle(panel, POWER_EVENT_SLEPT);
		settings_note_on(panel, sequence);
		return 0;
	}
	if (sequencer_check(panel, &(struct run){ .sequence = sequence }, error) < 0 ||
	    (state == POWER_OFF && prepare_power_up(panel, error) < 0))
		return error->code;
	if (sequence->to_state == POWER_OFF)
		note_off(panel);
	jobs_start_sequence(panel, sequence, request);
	return PASSED_ON;
}

static int restart(struct panel *panel, struct request *request, struct error *error)
{
	if (power_profile_state(panel) == POWER_OFF)
		return start_sequence(panel, way_to_on(panel), request, error);
	if (prepare_power_up(panel, error) < 0)
		return error->code;
	jobs_start_restart(panel, request);
	return PASSED_ON;
}

/* A recovery may be about to put it back to sleep. And it may have gone dark by itself. */
static int keep_on(struct panel *panel, struct request *request)
{
	settings_note_on(panel, NULL);
	if (health_due_ns(panel) == CLOCK_NEVER)
		return 0;
	jobs_start_health_check(panel, request);
	return PASSED_ON;
}

static int switch_on(struct panel *panel, struct request *request, struct error *error)
{
	enum power_state state = power_state(panel);

	if (state == POWER_MANUAL)
		settings_forget_typed_brightness(panel);
	if (state == POWER_MANUAL || state == POWER_UNKNOWN ||
	    (state == POWER_ON && shadow_page(panel)))
		return restart(panel, request, error);
	if (state == POWER_ON)
		return keep_on(panel, request);
	return start_sequence(panel, way_to_on(panel), request, error);
}

static int run_sequence(struct panel *panel, struct request *request, struct error *error)
{
	const struct sequence *sequence = panel_config_sequence(panel->config, request->text);
	enum power_state state = power_profile_state(panel);

	if (sequence && !sequence->from_states)
		sequence = NULL;
	if (request_is_sequence(request, "off"))
		return switch_off(panel, request, error);
	/* A profile's own sequence of that name comes first. */
	if (!sequence && !request_is_sequence(request, "restart"))
		return no_such_sequence(panel, request->text, error);
	if (!panel_is_connected(panel))
		return panel_wrong_state(panel, error);
	if (!sequence)
		return restart(panel, request, error);
	if (request_is_sequence(request, "on"))
		return switch_on(panel, request, error);
	if (request_is_sequence(request, "wake") && state == POWER_ON) {
		settings_note_on(panel, NULL);
		return 0;
	}
	if (request_is_sequence(request, "wake") && state == POWER_STANDBY)
		sequence = way_to_on(panel);
	return start_sequence(panel, sequence, request, error);
}

/* A panel that is not lit takes the level when it next is. */
static int set_brightness(struct panel *panel, struct request *request, struct error *error)
{
	const struct run run = { .step = { .kind = STEP_BRIGHTNESS,
					   .level = (int)request->level } };
	unsigned int max = panel->config->brightness.max;
	bool is_lit = power_state(panel) == POWER_ON ||
		      (power_state(panel) == POWER_MANUAL && shadow_chip_is_listening(panel));
	bool is_sent_now = is_lit && !shadow_page(panel);

	if (!max)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "its profile gives no way to set the brightness");
	if (request->level > max)
		return error_set(error, PNL_ERROR_INVALID, "brightness %u is outside 0 to %u",
				 request->level, max);
	if (!panel_is_connected(panel))
		return panel_wrong_state(panel, error);
	if (is_sent_now && sequencer_check(panel, &run, error) < 0)
		return error->code;
	/* A change is published with the status. */
	if (request->level == settings_brightness(panel))
		publish_event(panel, PANEL_EVENT_BRIGHTNESS, "");
	settings_note_brightness(panel, request->level);
	if (!is_sent_now)
		return 0;
	jobs_start_brightness(panel, request);
	return PASSED_ON;
}

static int run_step(struct panel *panel, struct request *request, struct error *error)
{
	struct step step;

	if (step_parse(panel->config, request->text, &step, error) < 0)
		return error->code;
	if (!panel_is_connected(panel))
		return panel_wrong_state(panel, error);
	if (manual_check_step(panel, &step, request->force, error) < 0)
		return error->code;
	manual_before_step(panel, &step);
	jobs_start_step(panel, &step, request);
	return PASSED_ON;
}

static int shrink(const struct panel *panel, const struct image *glass, struct request *request,
		  struct error *error)
{
	request->rgb = thumbnail_make(glass, &panel->config->orientation, request->max_side,
				      &request->width, &request->height);
	return request->rgb ? 0 : error_no_memory(error);
}

static int snapshot_simulator(const struct panel *panel, struct sim_board *board,
			      struct request *request, struct error *error)
{
	struct image glass;
	uint8_t *rgb;
	int ret = sim_board_glass(board, panel->config->name, &request->rgb, &request->width,
				  &request->height, error);

	if (ret < 0 || !request->max_side)
		return ret;
	rgb = request->rgb;
	glass = (struct image){ rgb, (size_t)request->width * 3, request->width, request->height,
				PIXEL_RGB888 };
	ret = shrink(panel, &glass, request, error);
	free(rgb);
	return ret;
}

static int snapshot_canvas(const struct panel *panel, struct request *request, struct error *error)
{
	const struct canvas *canvas = update_canvas(panel->update);
	const struct image *glass = canvas_image(canvas);

	if (request->max_side)
		return shrink(panel, glass, request, error);
	request->width = glass->width;
	request->height = glass->height;
	request->rgb = malloc((size_t)glass->width * glass->height * 3);
	if (!request->rgb)
		return error_no_memory(error);
	canvas_read_rgb(canvas, request->rgb);
	return 0;
}

static int run_query(struct panel *panel, struct request *request, struct error *error)
{
	if (!request_is_query(request, "health"))
		return query_run(panel, request->text, request->arguments, &request->reply, error);
	if (!panel_is_connected(panel))
		return panel_wrong_state(panel, error);
	if (health_can_check(panel))
		jobs_start_health_check(panel, request);
	else
		publish_health(panel, request, false);
	return PASSED_ON;
}

static int handle(struct panel *panel, struct sim_board *board, struct request *request,
		  struct error *error)
{
	switch (request->kind) {
	case REQUEST_SEQUENCE:
		return run_sequence(panel, request, error);
	case REQUEST_STEP:
		return run_step(panel, request, error);
	case REQUEST_BRIGHTNESS:
		return set_brightness(panel, request, error);
	case REQUEST_SNAPSHOT:
		return board ? snapshot_simulator(panel, board, request, error)
			     : snapshot_canvas(panel, request, error);
	case REQUEST_QUERY:
		return run_query(panel, request, error);
	case REQUEST_FRAME:
		break;
	}
	return error_set(error, PNL_ERROR_INVALID, "unknown kind of request");
}

void requests_handle(struct panel *panel, struct sim_board *board, struct request *request)
{
	struct error error;
	int ret;

	/* A thumbnail never waits for the wire. The rest must see the state that the slices leave.
	 */
	if (request->kind != REQUEST_SNAPSHOT || (board && !request->max_side))
		picture_flush(panel);
	ret = handle(panel, board, request, &error);
	if (ret != PASSED_ON)
		publish_answer(panel, request, ret < 0 ? &error : NULL);
}

void requests_handle_for_touch(struct panel *panel, bool panel_is_on, struct request *request)
{
	struct channel *channel = panel->touch_channel;
	struct panel_listener *listener = channel_listener(channel);
	struct error *error = &request->error;

	slices_confirm_all(channel_slices(channel));
	if (!channel_bridge(channel))
		*error = *channel_failure(channel);
	else if (raw_access_touch_bus(channel, panel_is_on, request->arguments, &request->reply,
				      error) < 0)
		channel_detect_failure(channel);
	else if (!request->reply)
		error_format(error, PNL_ERROR_NO_MEMORY, "out of memory");
	if (error->code)
		error_prefix(error, "panel \"%s\"", panel->config->name);
	listener->done(listener, request);
}
