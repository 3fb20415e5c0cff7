/* Holds what the daemon says against what the simulator knows. */
#include <stdlib.h>

#include "tests/faults/mix.h"

#define assert_that(condition, subject, ...)                  \
	do {                                                  \
		if (!(condition)) {                           \
			print_error("%s: ", (subject)->name); \
			fail_msg(__VA_ARGS__);                \
		}                                             \
	} while (0)

static bool is(const char *text, const char *other)
{
	return strcmp(text, other) == 0;
}

static bool reports(struct mix *mix, const struct subject *subject, const char *field)
{
	json_t *report = rig_full_report(mix->rig, subject->name);
	bool is_true = json_is_true(json_object_get(report, field));

	json_decref(report);
	return is_true;
}

/* The rails and outputs that the bridge drives to on: one bit for each signal. */
static uint32_t driven_on(struct mix *mix, const struct subject *subject)
{
	const struct panel_config *config = boards_panel(mix->rig->boards, subject->name);
	uint32_t signals = 0;

	for (size_t i = 0; i < config->signal_count; i++) {
		const struct signal *signal = &config->signals[i];

		if (signal->pin != PIN_NONE && !signal->is_extra &&
		    (signal->kind == SIGNAL_RAIL || signal->kind == SIGNAL_OUTPUT) &&
		    is(rig_pin(mix->rig, subject->name,
			       config->link.bridge_driver->pins[signal->pin].name),
		       "high"))
			signals |= UINT32_C(1) << i;
	}
	return signals;
}

static bool is_heating(struct mix *mix, const struct subject *subject)
{
	return is(mix->site->driver, "ft232h") &&
	       subject == &mix->subjects[mix->subject_count - 1] &&
	       is(rig_pin(mix->rig, subject->name, "AC7"), "high");
}

static void check_off_but_for(struct mix *mix, const struct subject *subject, uint32_t still_on)
{
	uint32_t unstated = driven_on(mix, subject) & ~still_on;

	assert_that(!reports(mix, subject, "lit"), subject, "it is called off, and is lit");
	/* A short that came after the power-down, or a bridge just plugged in, is not seen at once.
	 */
	assert_that(!unstated || mix->is_broken, subject, "it is called off, with signals %X on",
		    unstated);
}

void claims_check_off(struct mix *mix, const struct subject *subject)
{
	check_off_but_for(mix, subject, 0);
}

static void check_state_off(struct mix *mix, const struct subject *subject)
{
	struct panel_status status = rig_status(mix->rig, subject->name);

	/* Only a neighbour on its bus is a reason for a rail to stay on. */
	assert_that(!status.still_on || (mix->subject_count > 1 && !status.config->isolated),
		    subject, "it is called off, with signals %X said to be on", status.still_on);
	check_off_but_for(mix, subject, status.still_on);
}

static void check_lit(struct mix *mix, const struct subject *subject)
{
	struct panel_status status = rig_status(mix->rig, subject->name);

	if (!subject->may_be_dark && (status.brightness || !status.config->brightness.max))
		assert_that(reports(mix, subject, "lit"), subject,
			    "it is called on, and is dark: %s",
			    rig_report(mix->rig, subject->name, "dark_because"));
}

static void note_frame(const struct action *action)
{
	const struct request *request = &action->own.request;
	struct subject *subject = action->subject;
	struct rect part = action->part;

	assert_true(action->own.is_released);
	if (request->frame.dropped)
		return;
	if (request->error.code || part.height == subject->picture.height)
		subject->has_picture = !request->error.code;
	for (int y = part.y; y < part.y + part.height; y++) {
		size_t offset = ((size_t)y * subject->picture.width + part.x) * 3;

		memcpy(subject->picture.rgb + offset, action->picture->rgb + offset,
		       (size_t)part.width * 3);
	}
}

static bool is_refusal(int code)
{
	return code == PNL_ERROR_NOT_FOUND || code == PNL_ERROR_RULE ||
	       code == PNL_ERROR_UNSUPPORTED || code == PNL_ERROR_INVALID;
}

static void note_lit(struct mix *mix, struct subject *subject, const char *name)
{
	/* Only a panel that was on before keeps its picture. */
	if (!subject->state || is(subject->state, "off"))
		subject->has_picture = false;
	if (!is(name, "wake") && !is(name, "resume")) {
		if (subject->state && is(subject->state, "off"))
			subject->is_tampered = false;
		/* A later step may have got in while its picture was being restored. */
		if (!is(rig_status(mix->rig, subject->name).state, "manual"))
			check_lit(mix, subject);
	}
	subject->state = subject->is_tampered ? NULL : "on";
}

static void check_sequence(struct mix *mix, struct subject *subject, const char *name, int code)
{
	bool is_mode = strncmp(name, "idle", strlen("idle")) == 0;

	if (is(name, "off")) {
		if (code == 0)
			check_state_off(mix, subject);
		/* Even one that fails takes effect later, unless it came too late to be heard. */
		subject->state = code == PNL_ERROR_CANCELLED ? NULL : "off";
		subject->mode = code == PNL_ERROR_CANCELLED ? NULL : "normal";
	} else if (is_mode) {
		subject->mode = code || !is(rig_status(mix->rig, subject->name).state, "on") ? NULL
				: is(name, "idle") ? "idle"
						   : "normal";
	} else if (code) {
		/* An `on` that fails its first health check has started a black picture. */
		subject->has_picture &= subject->state && !is(subject->state, "off");
		subject->state = subject->mode = NULL;
	} else if (is(name, "sleep") || is(name, "deep-standby")) {
		subject->state = subject->is_tampered ? NULL
				 : is(name, "sleep")  ? "asleep"
						      : "standby";
		subject->mode = is(name, "sleep") ? subject->mode : NULL;
		subject->was_upset_asleep |=
			subject->may_be_dark &&
			rig_status(mix->rig, subject->name).config->link.driver->bus ==
				BRIDGE_BUS_I2C;
	} else {
		note_lit(mix, subject, name);
	}
}

void claims_check_answer(struct mix *mix, const struct action *action)
{
	const struct request *request = &action->own.request;
	struct subject *subject = action->subject;
	int code = request->error.code;

	if (request->kind == REQUEST_FRAME) {
		note_frame(action);
	} else if (is_refusal(code) || !subject->is_listed) {
		/* What is refused changes nothing, so all that was expected still is. */
	} else if (request->kind == REQUEST_SEQUENCE) {
		check_sequence(mix, subject, request->text, code);
	} else if (request->kind == REQUEST_BRIGHTNESS) {
		subject->brightness = code ? -1 : (int)request->level;
	} else if (request->kind == REQUEST_STEP && !strstr(request->text, "heater") &&
		   !strstr(request->text, "wait")) {
		subject->is_tampered = true;
		subject->state = subject->mode = NULL;
		subject->brightness = -1;
	}
}

void claims_check_status(struct mix *mix, struct subject *subject)
{
	struct panel_status status = rig_status(mix->rig, subject->name);

	assert_that(subject->may_heat || !is_heating(mix, subject), subject,
		    "its extra pin is on, though nobody asked for it");
	/* A typed step that has not been answered yet may be half done. */
	if (mix->open_count && mix->has_steps)
		return;
	if (is(status.state, "off") || is(status.state, "failed"))
		check_state_off(mix, subject);
}

static void check_settings(struct mix *mix, const struct subject *subject,
			   const struct panel_status *status)
{
	struct rig *rig = mix->rig;

	if (subject->brightness >= 0)
		assert_int_equal(status->brightness, subject->brightness);
	if (subject->mode)
		assert_contains(rig_report(rig, subject->name, "mode"), subject->mode);
	if (status->config->brightness.max > 1)
		assert_int_equal(strtol(rig_report(rig, subject->name, "brightness"), NULL, 10),
				 status->brightness);
	else if (status->config->brightness.max && !status->brightness)
		rig_assert_dark(rig, subject->name);
	if (subject->has_picture && !subject->is_tampered && status->brightness &&
	    is(rig_report(rig, subject->name, "mode"), "\"normal\""))
		rig_assert_glass(rig, subject->name, &subject->picture);
}

static bool is_at(const struct subject *subject, const char *state, struct mix *mix)
{
	return !subject->state || is(state, subject->state) ||
	       (mix->blanks && is(subject->state, "on") && is(state, "asleep")) ||
	       (mix->faults != NO_FAULTS && is(state, "failed"));
}

void claims_check_settled(struct mix *mix, struct subject *subject)
{
	struct panel_status status = rig_status(mix->rig, subject->name);

	/* A removed panel waits for its bus to fall idle. */
	if (!subject->is_in_site) {
		assert_that(status.still_on && is(status.state, "stopping"), subject,
			    "it is removed, and %s", status.state);
		return;
	}
	assert_contains(mix->has_steps ? "off on asleep standby failed manual"
				       : "off on asleep standby failed",
			status.state);
	assert_that(is_at(subject, status.state, mix), subject, "it is %s, not %s", status.state,
		    subject->state);
	if (mix->faults == NO_FAULTS)
		assert_int_equal(status.faults, 0);
	claims_check_status(mix, subject);
	if (is(status.state, "failed"))
		subject->state = subject->mode = NULL;
	if (is(status.state, "off"))
		assert_that(!reports(mix, subject, "converter_drives_panel"), subject,
			    "it is off, and its converter drives it");
	if (is(status.state, "asleep") || is(status.state, "standby"))
		assert_that(!reports(mix, subject, "lit"), subject, "it is %s, and lit",
			    status.state);
	if (!is(status.state, "on"))
		return;
	/* Where the daemon cannot know, it must not claim to. */
	subject->may_be_dark &= !is(status.health, "ok") || subject->was_upset_asleep;
	check_lit(mix, subject);
	if (!subject->may_be_dark)
		check_settings(mix, subject, &status);
}

void claims_check_exit(struct mix *mix)
{
	struct error error;

	if (rack_check_off(mix->rig->rack, &error) < 0) {
		if (!mix->is_broken)
			fail_msg("nothing is broken, but: %s", error.message);
	} else {
		error.message[0] = '\0';
	}
	for (size_t i = 0; i < mix->subject_count; i++) {
		const struct subject *subject = &mix->subjects[i];
		const char quoted[] = { '"', subject->name[0], '"', '\0' };

		if (subject->is_listed && !strstr(error.message, quoted))
			claims_check_off(mix, subject);
	}
}

/* A fault or a crash cuts a command short, and typed steps may skip a chip's set-up. */
static bool is_unavoidable(const struct mix *mix, const char *kind)
{
	return ((mix->faults != NO_FAULTS || mix->has_restarts) &&
		strstr("parameter-count packet-length", kind)) ||
	       (mix->has_steps && strstr("pixels-dropped panel-voltage", kind));
}

void claims_check_rules(struct mix *mix)
{
	/* No order of steps keeps the rules across a short or a broken wire. */
	for (size_t i = 0; i < mix->subject_count && mix->faults != ALL_FAULTS; i++) {
		const struct subject *subject = &mix->subjects[i];
		json_t *report, *violation;
		size_t index;

		if (!subject->is_listed)
			continue;
		report = rig_full_report(mix->rig, subject->name);
		json_array_foreach (json_object_get(report, "violations"), index, violation) {
			const char *kind = json_string_value(json_object_get(violation, "kind"));

			assert_that(is_unavoidable(mix, kind), subject, "%s: %s", kind,
				    json_string_value(json_object_get(violation, "message")));
		}
		json_decref(report);
	}
}
