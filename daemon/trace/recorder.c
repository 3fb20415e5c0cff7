#include "trace/recorder.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/hex.h"
#include "base/hint.h"
#include "base/json_text.h"
#include "trace/sent_state.h"
#include "trace/timing.h"
#include "trace/trace.h"

#define TRACE_VERSION 1
/* Enough for a power-up of some 500 commands with its waveform, and 1000 without. */
#define LATEST_TRACE_BYTES ((size_t)256 << 10)
#define RECORDING_BYTES ((size_t)4 << 20)

struct recorder {
	const struct panel_config *config;
	struct clock *clock;
	struct trace *latest;    /* the latest power-up, and what has come since */
	struct trace *recording; /* NULL unless a client has started one */
	uint32_t levels;         /* of the pins, for a waveform that is still empty */
	struct timing timing;
};

struct recorder *recorder_new(const struct panel_config *config, struct clock *clock)
{
	struct recorder *recorder = calloc(1, sizeof(*recorder));

	if (!recorder)
		return NULL;
	recorder->config = config;
	recorder->clock = clock;
	recorder->latest = trace_new(LATEST_TRACE_BYTES);
	if (recorder->latest)
		return recorder;
	free(recorder);
	return NULL;
}

void recorder_free(struct recorder *recorder)
{
	if (!recorder)
		return;
	free(recorder->latest);
	free(recorder->recording);
	free(recorder);
}

static void add(struct recorder *recorder, struct trace_entry entry, const char *text,
		const char *reply)
{
	trace_add(recorder->latest, entry, text, reply);
	if (recorder->recording)
		trace_add(recorder->recording, entry, text, reply);
}

void recorder_note(struct recorder *recorder, const char *what, const char *reason)
{
	struct trace_entry entry = { .time_ns = clock_now_ns(recorder->clock), .kind = TRACE_NOTE };
	char text[ERROR_MESSAGE_BYTES];

	snprintf(text, sizeof(text), "%s%s%s", what, *reason ? ": " : "", reason);
	add(recorder, entry, text, "");
}

void recorder_power_up_begins(struct recorder *recorder, const struct guard *guard)
{
	uint64_t now_ns = clock_now_ns(recorder->clock);

	trace_erase(recorder->latest);
	timing_begin(&recorder->timing, guard, now_ns);
	add(recorder, (struct trace_entry){ .time_ns = now_ns, .kind = TRACE_NOTE }, "power-up",
	    "");
}

void recorder_power_up_ends(struct recorder *recorder, bool is_complete)
{
	timing_end(&recorder->timing, is_complete, clock_now_ns(recorder->clock));
}

void recorder_time_step(struct recorder *recorder, const struct guard *guard,
			const struct step *step, uint64_t sent_ns, uint64_t confirmed_ns)
{
	timing_note(&recorder->timing, guard, step, sent_ns, confirmed_ns);
}

static void draw(struct recorder *recorder, struct trace *trace, const struct bridge_event *event)
{
	struct waveform *waveform = trace_waveform(trace);

	if (!waveform->operations.record_count)
		waveform->first_levels = recorder->levels;
	waveform_add(waveform, clock_now_ns(recorder->clock), event);
}

static void tap_for_recording(void *context, const struct bridge_event *event)
{
	struct recorder *recorder = context;

	if (recorder->recording)
		draw(recorder, recorder->recording, event);
}

static void tap_for_both(void *context, const struct bridge_event *event)
{
	struct recorder *recorder = context;

	draw(recorder, recorder->latest, event);
	tap_for_recording(recorder, event);
}

void recorder_tap(struct recorder *recorder, struct bridge *bridge, uint32_t levels,
		  bool is_routine)
{
	recorder->levels = levels;
	/* Routine work would soon push everything else out of the latest trace. */
	bridge_set_tap(bridge, is_routine ? tap_for_recording : tap_for_both, recorder);
}

void recorder_untap(struct recorder *recorder, struct bridge *bridge, int result,
		    const uint8_t *reply, size_t reply_bytes)
{
	/* An unexpected answer is PNL_ERROR_NO_ANSWER too. */
	bool acknowledged = result != PNL_ERROR_NO_ANSWER || reply_bytes;

	bridge_set_tap(bridge, NULL, NULL);
	waveform_settle(trace_waveform(recorder->latest), acknowledged, reply, reply_bytes);
	if (recorder->recording)
		waveform_settle(trace_waveform(recorder->recording), acknowledged, reply,
				reply_bytes);
}

static bool was_left_out(const struct panel_config *config, const struct step *step)
{
	if (step->kind == STEP_SET)
		return config->signals[step->signal].pin == PIN_NONE;
	return step->kind == STEP_EXPECT && !link_can_read(&config->link);
}

void recorder_step(struct recorder *recorder, const struct recorded_step *recorded)
{
	const struct panel_config *config = recorder->config;
	const struct step *step = recorded->step;
	bool reads = step->kind == STEP_READ || step->kind == STEP_EXPECT;
	struct trace_entry entry = {
		.time_ns = recorded->sent_ns,
		.name = sent_command_name(config, step, recorded->page),
		.place = step->place,
		.kind = TRACE_STEP,
		.page = step->byte_count ? recorded->page : 0,
		.failed = recorded->failed,
	};
	char text[HEX_TEXT_BYTES + 32], reply[HEX_TEXT_BYTES];

	if (was_left_out(config, step))
		return;
	step_format(config, step, text, sizeof(text));
	hex_format(recorded->reply, reads ? recorded->reply_bytes : 0, reply);
	if (recorded->is_routine && !recorded->failed)
		trace_count(recorder->latest, recorded->sent_ns, 0, reads);
	else
		trace_add(recorder->latest, entry, text, reply);
	if (recorder->recording)
		trace_add(recorder->recording, entry, text, reply);
}

void recorder_raw(struct recorder *recorder, const char *text, const char *reply, uint64_t sent_ns,
		  bool failed)
{
	add(recorder,
	    (struct trace_entry){ .time_ns = sent_ns, .kind = TRACE_RAW, .failed = failed }, text,
	    reply);
}

void recorder_write_window(struct recorder *recorder, struct controller *controller,
			   const struct image *glass, struct rect window)
{
	struct bridge *bridge = controller->link->bridge;
	uint64_t now_ns = clock_now_ns(recorder->clock);
	char text[64];

	trace_count(recorder->latest, now_ns, (uint64_t)window.width * window.height, 0);
	if (recorder->recording) {
		struct trace_entry entry = { .time_ns = now_ns, .kind = TRACE_WINDOW };

		snprintf(text, sizeof(text), "pixels: %dx%d at %d,%d", window.width, window.height,
			 window.x, window.y);
		trace_add(recorder->recording, entry, text, "");
		recorder_tap(recorder, bridge, recorder->levels, true);
	}
	controller->config->driver->write_window(controller, glass, window);
	if (recorder->recording)
		recorder_untap(recorder, bridge, 0, NULL, 0);
}

static json_t *describe(struct recorder *recorder, bool with_waveform)
{
	struct trace *trace = recorder->recording ? recorder->recording : recorder->latest;
	json_t *reply = json_pack("{s:i, s:s, s:b, s:o}", "version", TRACE_VERSION, "panel",
				  recorder->config->name, "recorded", recorder->recording != NULL,
				  "entries", trace_json(trace, CLOCK_NEVER));

	if (with_waveform)
		json_object_add(&reply, "waveform",
				waveform_json(trace_waveform(trace), recorder->config));
	return reply;
}

int recorder_query_trace(struct recorder *recorder, uint32_t levels, json_t *arguments,
			 json_t **reply, struct error *error)
{
	const char *action = "show";
	int with_waveform = false;

	if ((arguments &&
	     json_unpack(arguments, "{s?s, s?b}", "action", &action, "vcd", &with_waveform) < 0) ||
	    word_index(action, WORDS("show", "start", "stop")) < 0)
		return error_set(error, PNL_ERROR_INVALID,
				 "\"action\" is show, start or stop, and \"vcd\" true or false");
	if (strcasecmp(action, "start") == 0) {
		free(recorder->recording);
		recorder->recording = trace_new(RECORDING_BYTES);
		recorder->levels = levels;
		if (!recorder->recording)
			return error_no_memory(error);
	}
	if (strcasecmp(action, "stop") == 0 && !recorder->recording)
		return error_set(
			error, PNL_ERROR_STATE,
			"nothing is being recorded; begin with \"panelctl trace %s start\"",
			recorder->config->name);
	*reply = describe(recorder, with_waveform);
	if (*reply && strcasecmp(action, "stop") == 0) {
		free(recorder->recording);
		recorder->recording = NULL;
	}
	return 0;
}

int recorder_query_timing(const struct recorder *recorder, json_t **reply, struct error *error)
{
	if (!recorder->timing.has_begun)
		return error_set(error, PNL_ERROR_STATE,
				 "it has not been powered up yet; run \"panelctl on %s\" first",
				 recorder->config->name);
	*reply = timing_json(&recorder->timing, recorder->config);
	json_object_add(reply, "steps", trace_json(recorder->latest, recorder->timing.end_ns));
	return 0;
}
