#include "diagnose/doctor.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/hint.h"
#include "base/json_text.h"
#include "panel/power.h"
#include "panel/power_down.h"
#include "panel/publish.h"
#include "panel/recovery.h"
#include "panel/settings.h"
#include "panel/shadow.h"
#include "update/update.h"

#define PIXEL_FORMAT_BITS 0x07
#define PIXEL_FORMAT_16_BIT 0x05

/* Where the client is in the trial of a panel that was off. */
enum stage {
	STAGE_AS_FOUND,
	STAGE_SUPPLIED,
	STAGE_POWERED_UP,
};

struct visit {
	struct panel *panel;
	struct findings findings;
	enum stage stage;
	const char *power_up_error;
};

static void report_usb_failure(struct visit *visit, const struct error *failure)
{
	static const struct {
		int code;
		const char *check, *advice;
	} causes[] = {
		{ PNL_ERROR_DISCONNECTED, "usb",
		  "Plug the bridge in, with a cable that carries data. \"paneld --scan\" lists "
		  "what is attached, with the serial and port for the site file." },
		{ PNL_ERROR_INVALID, "usb",
		  "Run \"paneld --scan\", and name the bridge by its serial or port." },
		{ PNL_ERROR_PERMISSION, "permission",
		  "Install the udev rule 60-paneld.rules, and plug the bridge in again." },
		{ PNL_ERROR_BUSY, "busy", "Stop the other program that has the bridge open." },
		{ 0, "bridge",
		  "The bridge does not keep in step with the host. Plug it in again; if that "
		  "recurs, try a shorter cable, and no hub or a powered one." },
	};
	size_t i = 0;

	while (causes[i].code && causes[i].code != failure->code)
		i++;
	visit->findings.check = causes[i].check;
	findings_add(&visit->findings, FINDING_FAULT, "%s", failure->message);
	findings_advise(&visit->findings, "%s", causes[i].advice);
}

static int check_bridge(struct panel *panel, struct findings *findings, struct error *error)
{
	struct channel *channel = panel->channel;
	const struct usb_device *usb;
	uint32_t levels;

	if (channel_failure(channel)->code) {
		*error = *channel_failure(channel);
		return PNL_ERROR_DISCONNECTED;
	}
	usb = bridge_usb_device(channel_bridge(channel));
	findings_add(findings, FINDING_OK, "%s at port %s%s%s is open",
		     channel_config(channel)->bridge.driver->name, usb->port,
		     *usb->serial ? ", serial " : "", usb->serial);
	bridge_read_pins(channel_bridge(channel), &levels);
	if (bridge_sync(channel_bridge(channel), error) < 0)
		return error->code;
	findings->check = "bridge";
	findings_add(findings, FINDING_OK, "it answers in step");
	return 0;
}

static bool has_fault(const struct visit *visit)
{
	return visit->findings.worst == FINDING_FAULT;
}

/* Each check relies on those before it, so a fault ends them. */
static void check_hardware(struct visit *visit)
{
	static const struct {
		const char *name;
		int (*run)(struct panel *panel, struct findings *findings, struct error *error);
	} checks[] = {
		{ "usb", check_bridge },
		{ "pins", doctor_check_pins },
		{ "i2c", doctor_check_i2c },
		{ "read_back", doctor_check_chip },
	};
	struct error error;

	for (size_t i = 0; i < ARRAY_LENGTH(checks) && !has_fault(visit); i++) {
		visit->findings.check = checks[i].name;
		if (checks[i].run(visit->panel, &visit->findings, &error) == 0)
			continue;
		/* The bridge's failure is the cause of whatever this check made of it. */
		visit->findings.worst = FINDING_OK;
		report_usb_failure(visit, &error);
		channel_detect_failure(visit->panel->channel);
	}
}

static void report_failed_power_up(struct visit *visit, const char *reason)
{
	const char *name = visit->panel->config->name;

	findings_add(&visit->findings, FINDING_FAULT, "it does not come up: %s", reason);
	findings_advise(&visit->findings,
			"Hold supplies, reset and every bus wire against \"panelctl wiring %s\". "
			"\"panelctl trace %s\" shows how far the power-up got.",
			name, name);
}

static void report_darkness(struct visit *visit, const char *cause, const char *command,
			    const char *argument)
{
	findings_add(&visit->findings, FINDING_DARK, "%s", cause);
	findings_advise(&visit->findings, "Run \"panelctl %s %s%s%s\".", command,
			visit->panel->config->name, *argument ? " " : "", argument);
}

/* Typed steps may have put out a lit panel, and the checks of a lit one then say how. */
static bool is_meant_to_be_lit(const struct panel *panel)
{
	return power_state(panel) == POWER_ON ||
	       (power_state(panel) == POWER_MANUAL && settings_want_on(panel));
}

static void check_power(struct visit *visit)
{
	const struct panel *panel = visit->panel;
	enum power_state state = power_profile_state(panel);
	bool is_down = state == POWER_OFF || state == POWER_UNKNOWN;
	bool has_failed = recovery_is_under_way(panel) || recovery_has_given_up(panel) ||
			  (visit->stage == STAGE_POWERED_UP && *recovery_reason(panel));

	visit->findings.check = "power";
	if (power_down_doubt(panel)) {
		findings_add(&visit->findings, FINDING_FAULT, "%s", power_down_doubt(panel));
		findings_advise(&visit->findings,
				"Look at the panel. If it is lit, take its supply away by hand.");
	} else if (is_down && visit->power_up_error)
		report_failed_power_up(visit, visit->power_up_error);
	else if (is_down && has_failed && visit->stage != STAGE_SUPPLIED)
		report_failed_power_up(visit, recovery_reason(panel));
	else if (is_down)
		report_darkness(visit, "it is switched off", "on", "");
	else if (state == POWER_MANUAL && !is_meant_to_be_lit(panel))
		report_darkness(visit, "typed steps drive it, so it has had no power-up", "on", "");
	else if (state == POWER_MANUAL)
		findings_add(&visit->findings, FINDING_WARNING,
			     "typed steps have changed it since its power-up");
	else if (visit->stage == STAGE_POWERED_UP)
		report_darkness(visit, "it is switched off; on trial it powered up", "on", "");
	else if (power_state(panel) == POWER_BLANKED)
		report_darkness(visit,
				"it is blanked, because its picture stood still for blank_after",
				"wake", "");
	else if (state != POWER_ON)
		report_darkness(visit, state == POWER_ASLEEP ? "it is asleep" : "it is in standby",
				"wake", "");
	else
		findings_add(&visit->findings, FINDING_OK, "it is on");
}

static void report_missing_command(struct visit *visit, const char *symptom, const char *command)
{
	bool was_typed = power_state(visit->panel) == POWER_MANUAL;
	const char *name = visit->panel->config->name;

	findings_add(&visit->findings, was_typed ? FINDING_DARK : FINDING_FAULT, "%s %s",
		     was_typed ? "typed commands have left" : "the profile leaves", symptom);
	if (was_typed)
		findings_advise(&visit->findings,
				"Send \"%s\", or run \"panelctl off %s\" and \"panelctl on %s\".",
				command, name, name);
	else
		findings_advise(
			&visit->findings,
			"Add the command \"%s\" to its \"on\" sequence. \"panelctl trace %s\" "
			"shows what was sent.",
			command, name);
}

static bool has_wrong_pixel_format(const struct panel *panel)
{
	uint8_t sent = shadow_sent(panel)->pixel_format;

	return sent && ((sent & PIXEL_FORMAT_BITS) == PIXEL_FORMAT_16_BIT) !=
			       (panel->config->controller.format == PIXEL_RGB565_BE);
}

static void check_commands(struct visit *visit)
{
	const struct panel *panel = visit->panel;
	const struct panel_config *config = panel->config;
	struct findings *findings = &visit->findings;
	char text[64];

	findings->check = "commands";
	if (shadow_page(panel)) {
		snprintf(text, sizeof(text), "%02X 00", config->page_command);
		report_darkness(visit,
				"a maker's register page is selected, so no picture can be sent",
				"cmd", text);
	} else if (sent_command_code(config, "sleep out") >= 0 && !shadow_sent(panel)->is_awake) {
		report_missing_command(visit, "the chip asleep", "sleep out");
	} else if (sent_command_code(config, "display on") >= 0 &&
		   !shadow_sent(panel)->display_is_on) {
		report_missing_command(visit, "the display off", "display on");
	} else if (shadow_sent(panel)->all_pixels_are_off) {
		report_missing_command(visit, "all pixels off", "normal mode");
	} else if (has_wrong_pixel_format(panel)) {
		findings_add(findings, FINDING_FAULT,
			     "the chip was set to pixel format %02X, but gets %d-bit pixels",
			     shadow_sent(panel)->pixel_format,
			     8 * (int)pixel_bytes(config->controller.format));
		findings_advise(findings, "Make \"format\" and the init's \"cmd 3A\" agree.");
	} else {
		findings_add(findings, FINDING_OK, "none that was sent keeps it dark");
	}
}

static void check_brightness(struct visit *visit)
{
	const struct panel *panel = visit->panel;
	const struct brightness_config *brightness = &panel->config->brightness;
	bool is_switched_off =
		brightness->signal >= 0 && !shadow_signal_is_on(panel, brightness->signal);

	visit->findings.check = "brightness";
	if (!brightness->max)
		findings_add(&visit->findings, FINDING_SKIPPED, "the profile has no way to set it");
	else if (!settings_brightness(panel) || shadow_sent(panel)->brightness_is_zero ||
		 is_switched_off)
		report_darkness(visit, "its brightness is 0", "brightness", "100%");
	else
		findings_add(&visit->findings, FINDING_OK, "%u of %u", settings_brightness(panel),
			     brightness->max);
}

static bool is_black(const struct image *image)
{
	size_t row_bytes = image->width * pixel_bytes(image->format);

	for (int y = 0; y < image->height; y++) {
		const uint8_t *row = image_at(image, 0, y);

		if (row[0] || memcmp(row, row + 1, row_bytes - 1) != 0)
			return false;
	}
	return true;
}

static void check_picture(struct visit *visit)
{
	const struct panel *panel = visit->panel;

	visit->findings.check = "picture";
	if (!update_has_picture(panel->update))
		report_darkness(visit, "it has been sent no picture, so it is black", "pattern",
				"test-card");
	else if (is_black(canvas_image(update_canvas(panel->update))))
		report_darkness(visit, "its picture is all black", "pattern", "test-card");
	else
		findings_add(&visit->findings, FINDING_OK, "it is not black");
}

static void check_history(struct visit *visit)
{
	struct panel_status status;

	publish_read_status(visit->panel, &status);
	if (!status.faults)
		return;
	visit->findings.check = "history";
	findings_add(&visit->findings, FINDING_WARNING,
		     "faults since the daemon started: %" PRIu64 "; its log has them",
		     status.faults);
}

/* The steps of `on` before it first uses the bus. */
static json_t *supply_steps(const struct panel_config *config)
{
	const struct sequence *on = panel_config_sequence(config, "on");
	json_t *steps = json_array();
	char text[2 * NAME_MAX_BYTES];

	for (size_t i = 0; i < on->step_count; i++) {
		const struct step *step = &on->steps[i];

		if ((step->kind != STEP_SET && step->kind != STEP_WAIT) || step->joined_to_next)
			break;
		if (step->kind == STEP_SET ? config->signals[step->signal].pin != PIN_NONE
					   : json_array_size(steps) > 0)
			json_list_add(&steps,
				      json_string(step_format(config, step, text, sizeof(text))));
	}
	return steps;
}

/* How a client can look further into a panel that is off; null if it should not. */
static json_t *plan_trial(const struct panel *panel, bool is_sound_so_far)
{
	if (!is_sound_so_far || power_profile_state(panel) != POWER_OFF)
		return json_null();
	return json_pack("{s:o, s:b, s:b}", "supply_steps", supply_steps(panel->config), "stays_on",
			 settings_want_on(panel), "comes_up", recovery_had_come_up(panel));
}

static int parse_arguments(struct visit *visit, json_t *arguments, struct error *error)
{
	const char *const *stages = WORDS("as_found", "supplied", "powered_up");
	const char *stage = stages[STAGE_AS_FOUND];

	if ((arguments && json_unpack(arguments, "{s?s, s?s}", "stage", &stage, "error",
				      &visit->power_up_error) < 0) ||
	    word_index(stage, stages) < 0)
		return error_set(
			error, PNL_ERROR_INVALID,
			"\"stage\" is as_found, supplied or powered_up, and \"error\" a text");
	visit->stage = word_index(stage, stages);
	return 0;
}

int doctor_examine(struct panel *panel, json_t *arguments, json_t **reply, struct error *error)
{
	struct visit visit = { .panel = panel };
	bool is_sound_so_far;

	if (parse_arguments(&visit, arguments, error) < 0)
		return error->code;
	findings_init(&visit.findings);
	check_hardware(&visit);
	is_sound_so_far = !has_fault(&visit);
	if (is_sound_so_far)
		check_power(&visit);
	if (is_sound_so_far && is_meant_to_be_lit(panel)) {
		check_commands(&visit);
		check_brightness(&visit);
		if (visit.stage == STAGE_AS_FOUND)
			check_picture(&visit);
	}
	check_history(&visit);
	*reply = findings_finish(
		&visit.findings, panel->config->name,
		"If it is dark all the same, measure what software cannot see: the supply of the "
		"emitters or the backlight. Then hold \"panelctl trace\" against the vendor's "
		"init.");
	json_object_add(reply, "trial", plan_trial(panel, is_sound_so_far));
	return 0;
}
