#include "trace/recorder.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/hex.h"
#include "base/hint.h"
#include "base/json_text.h"
#include "panel/pins.h"

#define TRACE_VERSION 1
/* Enough for a power-up of some 500 commands with its waveform, and 1000 without. */
#define LATEST_TRACE_BYTES ((size_t)256 << 10)
#define RECORDING_BYTES ((size_t)4 << 20)

bool recorder_init(struct panel *panel)
{
	panel->trace = trace_new(LATEST_TRACE_BYTES);
	return panel->trace != NULL;
}

void recorder_release(struct panel *panel)
{
	free(panel->trace);
	free(panel->recording);
}

static void add(struct panel *panel, struct trace_entry entry, const char *text, const char *reply)
{
	trace_add(panel->trace, entry, text, reply);
	if (panel->recording)
		trace_add(panel->recording, entry, text, reply);
}

void recorder_note(struct panel *panel, const char *what, const char *reason)
{
	char text[ERROR_MESSAGE_BYTES];

	snprintf(text, sizeof(text), "%s%s%s", what, *reason ? ": " : "", reason);
	add(panel, (struct trace_entry){ .time_ns = panel_now_ns(panel), .kind = TRACE_NOTE }, text,
	    "");
}

void recorder_power_up_begins(struct panel *panel)
{
	uint64_t now_ns = panel_now_ns(panel);

	trace_erase(panel->trace);
	panel->sent = (struct sent_state){ 0 };
	timing_begin(&panel->timing, &panel->guard, now_ns);
	add(panel, (struct trace_entry){ .time_ns = now_ns, .kind = TRACE_NOTE }, "power-up", "");
}

/* The periodic check would soon push everything else out of the latest trace. */
static bool is_routine(const struct panel *panel)
{
	return panel->job.kind == JOB_HEALTH && !panel->job.request;
}

static void draw(struct panel *panel, struct trace *trace, const struct bridge_event *event)
{
	struct waveform *waveform = trace_waveform(trace);

	if (!waveform->operations.record_count)
		waveform->first_levels = panel->levels_at_tap;
	waveform_add(waveform, panel_now_ns(panel), event);
}

static void tap_for_recording(void *context, const struct bridge_event *event)
{
	struct panel *panel = context;

	if (panel->recording)
		draw(panel, panel->recording, event);
}

static void tap_for_both(void *context, const struct bridge_event *event)
{
	struct panel *panel = context;

	draw(panel, panel->trace, event);
	tap_for_recording(panel, event);
}

static void set_tap(struct panel *panel, bridge_tap *tap)
{
	uint32_t mask;

	panel->levels_at_tap = pins_driven_levels(panel, &mask);
	bridge_set_tap(panel->channel->bridge, tap, panel);
}

void recorder_tap(struct panel *panel)
{
	set_tap(panel, is_routine(panel) ? tap_for_recording : tap_for_both);
}

void recorder_untap(struct panel *panel, int result, const uint8_t *reply, size_t reply_bytes)
{
	/* An unexpected answer is PNL_ERROR_NO_ANSWER too. */
	bool acknowledged = result != PNL_ERROR_NO_ANSWER || reply_bytes;

	bridge_set_tap(panel->channel->bridge, NULL, NULL);
	waveform_settle(trace_waveform(panel->trace), acknowledged, reply, reply_bytes);
	if (panel->recording)
		waveform_settle(trace_waveform(panel->recording), acknowledged, reply, reply_bytes);
}

static bool was_left_out(const struct panel *panel, const struct step *step)
{
	if (step->kind == STEP_SET)
		return panel->config->signals[step->signal].pin == PIN_NONE;
	return step->kind == STEP_EXPECT && !link_can_read(&panel->config->link);
}

void recorder_step(struct panel *panel, const struct step *step, uint64_t sent_ns, bool failed)
{
	const struct panel_config *config = panel->config;
	bool reads = step->kind == STEP_READ || step->kind == STEP_EXPECT;
	bool only_counts = is_routine(panel) && !failed;
	struct trace_entry entry = {
		.time_ns = sent_ns,
		.name = sent_command_name(config, step, panel->guard.page),
		.place = step->place,
		.kind = TRACE_STEP,
		.page = step->byte_count ? panel->guard.page : 0,
		.failed = failed,
	};
	char text[HEX_TEXT_BYTES + 32], reply[HEX_TEXT_BYTES];

	if (was_left_out(panel, step))
		return;
	if (!panel->is_listening)
		panel->sent = (struct sent_state){ 0 };
	if (!failed)
		sent_state_note(&panel->sent, config, step, panel->guard.page);
	step_format(config, step, text, sizeof(text));
	hex_format(panel->job.reply, reads ? panel->job.reply_bytes : 0, reply);
	if (only_counts)
		trace_count(panel->trace, sent_ns, 0, reads);
	else
		trace_add(panel->trace, entry, text, reply);
	if (panel->recording)
		trace_add(panel->recording, entry, text, reply);
}

void recorder_raw(struct panel *panel, const char *text, const char *reply, uint64_t sent_ns,
		  bool failed)
{
	add(panel, (struct trace_entry){ .time_ns = sent_ns, .kind = TRACE_RAW, .failed = failed },
	    text, reply);
}

void recorder_write_window(struct panel *panel, struct rect window)
{
	char text[64];

	trace_count(panel->trace, panel_now_ns(panel), (uint64_t)window.width * window.height, 0);
	if (panel->recording) {
		struct trace_entry entry = { .time_ns = panel_now_ns(panel), .kind = TRACE_WINDOW };

		snprintf(text, sizeof(text), "pixels: %dx%d at %d,%d", window.width, window.height,
			 window.x, window.y);
		trace_add(panel->recording, entry, text, "");
		set_tap(panel, tap_for_recording);
	}
	panel->config->controller.driver->write_window(panel->controller,
						       canvas_image(panel->canvas), window);
	if (panel->recording)
		recorder_untap(panel, 0, NULL, 0);
}

static json_t *describe(struct panel *panel, bool with_waveform)
{
	struct trace *trace = panel->recording ? panel->recording : panel->trace;
	json_t *reply = json_pack("{s:i, s:s, s:b, s:o}", "version", TRACE_VERSION, "panel",
				  panel->config->name, "recorded", panel->recording != NULL,
				  "entries", trace_json(trace, CLOCK_NEVER));

	if (with_waveform)
		json_object_add(&reply, "waveform",
				waveform_json(trace_waveform(trace), panel->config));
	return reply;
}

int recorder_query_trace(struct panel *panel, json_t *arguments, json_t **reply,
			 struct error *error)
{
	const char *action = "show";
	int with_waveform = false;

	if ((arguments &&
	     json_unpack(arguments, "{s?s, s?b}", "action", &action, "vcd", &with_waveform) < 0) ||
	    word_index(action, WORDS("show", "start", "stop")) < 0)
		return error_set(error, PNL_ERROR_INVALID,
				 "\"action\" is show, start or stop, and \"vcd\" true or false");
	if (strcasecmp(action, "start") == 0) {
		free(panel->recording);
		panel->recording = trace_new(RECORDING_BYTES);
		if (!panel->recording)
			return error_no_memory(error);
	}
	if (strcasecmp(action, "stop") == 0 && !panel->recording)
		return error_set(
			error, PNL_ERROR_STATE,
			"nothing is being recorded; begin with \"panelctl trace %s start\"",
			panel->config->name);
	*reply = describe(panel, with_waveform);
	if (*reply && strcasecmp(action, "stop") == 0) {
		free(panel->recording);
		panel->recording = NULL;
	}
	return 0;
}

int recorder_query_timing(struct panel *panel, json_t *arguments, json_t **reply,
			  struct error *error)
{
	(void)arguments;
	if (!panel->timing.has_begun)
		return error_set(error, PNL_ERROR_STATE,
				 "it has not been powered up yet; run \"panelctl on %s\" first",
				 panel->config->name);
	*reply = timing_json(&panel->timing, panel->config);
	json_object_add(reply, "steps", trace_json(panel->trace, panel->timing.end_ns));
	return 0;
}
