/* The doctor's checks of the panel's chip: what it reads back, and its TE pulses. */
#include <stdio.h>
#include <string.h>

#include "base/hex.h"
#include "diagnose/doctor.h"
#include "diagnose/probing.h"
#include "panel/pins.h"
#include "panel/power.h"
#include "panel/sequencer.h"
#include "panel/shadow.h"
#include "panel/shared_bus.h"
#include "update/tearing.h"

#define DCS_READ_ID 0x04
#define DCS_ID_BYTES 3
#define DCS_READ_POWER_MODE 0x0A
#define POWER_MODE_AWAKE 0x10
#define POWER_MODE_DISPLAY_ON 0x04
/* Three frames of the slowest idle mode. */
#define TE_TIMEOUT_NS (200 * NS_PER_MS)

struct exam {
	struct panel *panel;
	struct findings *findings;
	bool has_te, saw_te;
	struct step step; /* the latest read */
	uint8_t reply[STEP_MAX_BYTES];
	char reply_text[HEX_TEXT_BYTES];
	struct error error;
};

static int read_back(struct exam *exam, const struct step *step)
{
	struct panel *panel = exam->panel;
	int ret = probing_take_bus(panel, panel->config->link.driver->bus, &exam->error);

	exam->step = *step;
	if (ret == 0)
		ret = probing_await_rules(panel, step, &exam->error);
	if (ret == 0)
		ret = panel->config->controller.driver->read(sequencer_controller(panel),
							     step->bytes[0], exam->reply,
							     step->read_bytes, &exam->error);
	hex_format(exam->reply, ret == 0 ? step->read_bytes : 0, exam->reply_text);
	return ret;
}

static int read_register(struct exam *exam, uint8_t code, size_t bytes)
{
	return read_back(exam, &(struct step){ .kind = STEP_READ,
					       .bytes = { code },
					       .byte_count = 1,
					       .read_bytes = bytes });
}

/* Runs only the `expect` steps. Returns 1 at the first that gets another answer. */
static int find_mismatch(struct exam *exam, const struct sequence *sequence)
{
	for (size_t i = 0; sequence && i < sequence->step_count; i++) {
		const struct step *step = &sequence->steps[i];

		if (step->kind != STEP_EXPECT)
			continue;
		if (read_back(exam, step) < 0)
			return exam->error.code;
		for (size_t byte = 0; byte < step->read_bytes; byte++)
			if ((exam->reply[byte] ^ step->bytes[byte + 1]) & step->mask)
				return 1;
	}
	return 0;
}

/* A sequence that also sends commands, such as a page select, is more than a look. */
static const struct sequence *reading_sequence(const struct panel *panel, const char *name)
{
	const struct sequence *sequence = panel_config_sequence(panel->config, name);

	for (size_t i = 0; sequence && i < sequence->step_count; i++)
		if (sequence->steps[i].kind != STEP_EXPECT)
			return NULL;
	return sequence && sequence->step_count ? sequence : NULL;
}

static bool is_dcs(const struct panel *panel)
{
	return sent_command_code(panel->config, "read power mode") >= 0;
}

/* On I2C the acknowledge has shown that somebody is there. */
static bool line_was_undriven(const struct exam *exam)
{
	return exam->panel->config->link.driver->bus == BRIDGE_BUS_SPI &&
	       (exam->reply[0] == 0x00 || exam->reply[0] == 0xFF);
}

static void report_silence(struct exam *exam, const char *symptom)
{
	const struct panel_config *config = exam->panel->config;

	findings_add(exam->findings, FINDING_FAULT, "no answer from the panel: %s", symptom);
	if (exam->saw_te)
		findings_advise(exam->findings,
				"Its TE line pulses, so it runs and hears commands. Check the wire "
				"from its data output to miso, or take miso out of its pins.");
	else
		findings_advise(exam->findings,
				"Hold supplies, reset and every bus wire against \"panelctl wiring "
				"%s\", and check that the panel is strapped for %s. If its data "
				"output is not wired, take miso out of its pins.",
				config->name, config->link.driver->name);
}

static void report_failed_read(struct exam *exam)
{
	int code = exam->error.code;

	if (code == PNL_ERROR_RULE || code == PNL_ERROR_STATE || code == PNL_ERROR_UNSUPPORTED)
		findings_add(exam->findings, FINDING_SKIPPED, "%s", exam->error.message);
	else
		report_silence(exam, exam->error.message);
}

static void report_wrong_mode(struct exam *exam, const char *symptom)
{
	const char *name = exam->panel->config->name;

	findings_add(exam->findings, FINDING_FAULT,
		     "the chip has reset itself or missed its init: %s", symptom);
	findings_advise(
		exam->findings,
		"Run \"panelctl off %s\" and \"panelctl on %s\". If it comes back, look for "
		"a supply that sags or noise on reset; if it never lights, lower clock_hz and "
		"lengthen the waits of the init.",
		name, name);
}

static void report_mismatch(struct exam *exam, void (*report)(struct exam *, const char *))
{
	char step[64], symptom[160];

	snprintf(symptom, sizeof(symptom), "\"%s\" gets %.48s",
		 step_format(exam->panel->config, &exam->step, step, sizeof(step)),
		 exam->reply_text);
	(line_was_undriven(exam) ? report_silence : report)(exam, symptom);
}

/* Returns false if there is no need to look further. */
static bool check_dcs_power_mode(struct exam *exam, char *summary, size_t summary_bytes)
{
	const struct sent_state *sent = shadow_sent(exam->panel);
	bool is_awake, is_on;

	if (read_register(exam, DCS_READ_POWER_MODE, 1) < 0) {
		report_failed_read(exam);
		return false;
	}
	if (line_was_undriven(exam)) {
		report_mismatch(exam, report_silence);
		return false;
	}
	is_awake = exam->reply[0] & POWER_MODE_AWAKE;
	is_on = exam->reply[0] & POWER_MODE_DISPLAY_ON;
	snprintf(summary, summary_bytes, "power mode %02X: %s, display %s", exam->reply[0],
		 is_awake ? "awake" : "asleep", is_on ? "on" : "off");
	if ((is_awake || !sent->is_awake) && (is_on || !sent->display_is_on))
		return true;
	report_wrong_mode(exam, summary);
	return false;
}

/* Returns whether the chip answers as it should. */
static bool check_power_mode(struct exam *exam)
{
	struct panel *panel = exam->panel;
	const struct sequence *health = reading_sequence(panel, "health");
	char summary[64] = "the profile's health sequence passes";
	int ret;

	/* The profile describes a panel that is lit, and that no typed command has changed. */
	if (power_state(panel) != POWER_ON ||
	    (sent_command_code(panel->config, "display on") >= 0 &&
	     !shadow_sent(panel)->display_is_on))
		health = NULL;
	if (is_dcs(panel) && !check_dcs_power_mode(exam, summary, sizeof(summary)))
		return false;
	ret = find_mismatch(exam, health);
	if (ret < 0)
		report_failed_read(exam);
	else if (ret > 0)
		report_mismatch(exam, report_wrong_mode);
	else if (health || is_dcs(panel))
		findings_add(exam->findings, FINDING_OK, "%s", summary);
	else
		findings_add(exam->findings, FINDING_SKIPPED,
			     "the profile has no health sequence for this state");
	return ret == 0;
}

static void report_wrong_id(struct exam *exam)
{
	char step[64];

	findings_add(exam->findings, FINDING_DOUBT,
		     "it has another id than the profile's: \"%s\" gets %s",
		     step_format(exam->panel->config, &exam->step, step, sizeof(step)),
		     exam->reply_text);
	findings_advise(exam->findings,
			"Check that \"%s\" is the profile for this module. Makers can program the "
			"id: if the picture is right, change the profile's identify sequence.",
			exam->panel->config->profile_name);
}

static void check_id(struct exam *exam)
{
	const struct sequence *identify = reading_sequence(exam->panel, "identify");
	int ret;

	if (!identify && !is_dcs(exam->panel))
		return;
	exam->findings->check = "id";
	ret = identify ? find_mismatch(exam, identify)
		       : read_register(exam, DCS_READ_ID, DCS_ID_BYTES);
	if (ret < 0)
		findings_add(exam->findings, FINDING_SKIPPED, "%s", exam->error.message);
	else if (ret > 0)
		report_wrong_id(exam);
	else
		findings_add(exam->findings, FINDING_OK, "%s, %s", exam->reply_text,
			     identify ? "as the profile says" : "and the profile states none");
}

static const char *why_unreadable(const struct panel *panel)
{
	if (!link_can_read(&panel->config->link))
		return "nothing can be read over this wiring";
	if (!shadow_chip_is_listening(panel))
		return "the chip is not running";
	return shadow_page(panel) ? "a maker's register page is selected" : NULL;
}

static int watch_te(struct exam *exam)
{
	struct panel *panel = exam->panel;

	exam->has_te = tearing_is_wired(panel->config);
	if (!exam->has_te || !shadow_sent(panel)->is_awake || !shadow_sent(panel)->display_is_on ||
	    !shadow_chip_is_listening(panel) ||
	    !shared_bus_is_safe(panel->channel, BRIDGE_BUS_SPI, NULL))
		return 1;
	tearing_await_pulse(panel->config, channel_bridge(panel->channel), TE_TIMEOUT_NS,
			    &exam->saw_te);
	return bridge_sync(channel_bridge(panel->channel), &exam->error);
}

static void report_te(struct exam *exam, bool was_watched)
{
	struct findings *findings = exam->findings;

	if (panel_config_signal(exam->panel->config, "te") < 0)
		return;
	findings->check = "te";
	if (!was_watched) {
		findings_add(findings, FINDING_SKIPPED, "%s",
			     exam->has_te ? "the chip is not scanning" : "te is not wired");
	} else if (exam->saw_te) {
		findings_add(findings, FINDING_OK, "it pulses");
	} else {
		findings_add(findings, FINDING_FAULT, "no pulse on TE");
		findings_advise(
			findings,
			"Check the te wire, and that the init sends \"cmd 35 00\". If there is "
			"a picture, nothing worse than tearing follows; if there is none, the "
			"chip is not running: check its supplies, reset and bus wires.");
	}
}

int doctor_check_chip(struct panel *panel, struct findings *findings, struct error *error)
{
	struct exam exam = { .panel = panel, .findings = findings };
	const char *obstacle = why_unreadable(panel);
	/* First, because a pulse tells a silent chip from a broken data wire. */
	int te_result = watch_te(&exam);

	if (obstacle)
		findings_add(findings, FINDING_SKIPPED, "%s", obstacle);
	else if (check_power_mode(&exam))
		check_id(&exam);
	if (te_result >= 0)
		report_te(&exam, te_result == 0);
	if (!channel_detect_failure(panel->channel))
		return 0;
	*error = *channel_failure(panel->channel);
	return error->code;
}
