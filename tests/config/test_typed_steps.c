/*
 * Without force, no typed step breaks a shipped panel's datasheet. Random steps are typed from
 * every state, on every link and several wirings, and the model is the judge.
 */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

#include "config/guard.h"
#include "config/load.h"
#include "config/pin_names.h"
#include "config/pin_plan.h"
#include "tests/support/rig.h"

#define STEPS_PER_ROUND 40
#define STEP_BYTES 64

#define PICK(list, seed) (list)[test_random(seed) % ARRAY_LENGTH(list)]

static const char *const dcs_steps[] = {
	"cmd 11",  "cmd 11",       "cmd 10",        "cmd 10",       "cmd 29",       "cmd 29",
	"cmd 28",  "cmd 28",       "cmd 01",        "cmd 4F 01",    "cmd FE 00",    "cmd 39",
	"read 0A", "read 11",      "read 10",       "expect 28 00", "expect 29 00", "read FE",
	"read 01", "do link-stop", "do link-start", "brightness",   "brightness 0", "wait 20ms",
};
static const char *const oled_steps[] = {
	"cmd AF",       "cmd AE",    "cmd A6 AE",    "cmd A6 AF", "cmd AE AF",  "cmd AF AD 8B",
	"cmd AE AD 8B", "cmd AD 8A", "cmd 81 AE",    "cmd 81 AF", "cmd 81",     "cmd A6 D3",
	"cmd 8D 14 AF", "read AE",   "expect AE 00", "clear",     "brightness", "wait 20ms",
};
static const char *const eve_steps[] = {
	"do boot",      "do shutdown", "do video-on",  "do video-off", "brightness",
	"brightness 0", "cmd D4 40",   "cmd D3 00 40", "cmd D4 00",    "cmd 70 00",
	"cmd 70 06",    "cmd 2C 00",   "cmd D1 01",    "read 70",      "wait 20ms",
};

struct session {
	struct rig *rig;
	const struct panel_config *config;
	uint32_t seed;
	char history[16384];
	size_t taken, refused;
};

static void remember(struct session *session, const char *text)
{
	size_t used = strlen(session->history);

	snprintf(session->history + used, sizeof(session->history) - used, "%s; ", text);
}

/* A chip that was not set up shows no picture, which harms nothing and which no rule forbids. */
static bool only_spoils_picture(const char *kind)
{
	return strcmp(kind, "panel-voltage") == 0 || strcmp(kind, "pixels-dropped") == 0;
}

static void assert_no_violation(struct session *session)
{
	json_t *violations, *violation;
	size_t i;

	if (!sim_board_violations(rack_sim_board(session->rig->rack, "p"), NULL, NULL))
		return;
	violations = json_loads(rig_report(session->rig, "p", "violations"), 0, NULL);
	assert_true(json_array_size(violations) > 0);
	json_array_foreach (violations, i, violation) {
		if (only_spoils_picture(json_string_value(json_object_get(violation, "kind"))))
			continue;
		fprintf(stderr, "%s\n", session->history);
		fail_msg("%s", json_string_value(json_object_get(violation, "message")));
	}
	json_decref(violations);
}

static void type(struct session *session, const char *text)
{
	int ret = rig_step(session->rig, "p", text);

	session->taken += ret == 0;
	session->refused += ret == PNL_ERROR_RULE;
	if (ret != PNL_ERROR_RULE && ret != PNL_ERROR_STATE && ret != PNL_ERROR_UNSUPPORTED &&
	    ret != PNL_ERROR_INVALID)
		remember(session, text);
	assert_no_violation(session);
}

static int run(struct session *session, const char *name)
{
	int ret = rig_sequence(session->rig, "p", name);

	remember(session, ret == 0 ? name : "(a sequence that failed)");
	assert_no_violation(session);
	return ret;
}

/* `clear` is left out where it is a whole frame, to keep the test quick. */
static void type_from_profile(struct session *session, const struct step *step)
{
	char text[STEP_BYTES];

	if (step->kind != STEP_CLEAR)
		type(session, step_format(session->config, step, text, sizeof(text)));
}

static void type_at_random(struct session *session)
{
	const struct panel_config *config = session->config;
	const char *controller = config->controller.driver->name;
	uint32_t *seed = &session->seed, kind = test_random(seed) % 10;
	const struct sequence *sequence =
		&config->sequences[test_random(seed) % config->sequence_count];
	char text[STEP_BYTES];

	if (kind < 4) {
		const char *signal = config->signals[test_random(seed) % config->signal_count].name;

		snprintf(text, sizeof(text), "set %s %s", signal,
			 test_random(seed) % 2 ? "on" : "off");
		type(session, text);
	} else if (kind == 4 && sequence->step_count) {
		type_from_profile(session,
				  &sequence->steps[test_random(seed) % sequence->step_count]);
	} else if (strcmp(controller, "dcs") == 0) {
		type(session, PICK(dcs_steps, seed));
	} else {
		type(session, strcmp(controller, "eve") == 0 ? PICK(eve_steps, seed)
							     : PICK(oled_steps, seed));
	}
}

static void type_then_switch_off(struct session *session)
{
	for (size_t i = 0; i < STEPS_PER_ROUND; i++)
		type_at_random(session);
	rig_ok(session->rig, run(session, "off"));
}

/* The states between two sequences are reached by typing the start of one. */
static void type_start_of(struct session *session, const char *name)
{
	const struct sequence *sequence = panel_config_sequence(session->config, name);
	size_t count = test_random(&session->seed) % (sequence->step_count + 1);

	for (size_t i = 0; i < count; i++)
		type_from_profile(session, &sequence->steps[i]);
}

static void type_from_every_state(struct session *session)
{
	const struct panel_config *config = session->config;

	type_then_switch_off(session);
	for (size_t i = 0; i < 4; i++) {
		type_start_of(session, "on");
		type_then_switch_off(session);
	}
	for (size_t i = 0; i < config->sequence_count; i++) {
		const struct sequence *sequence = &config->sequences[i];
		bool is_on = strcmp(sequence->name, "on") == 0;

		if (!is_on && sequence->to_state == POWER_ON)
			continue;
		rig_ok(session->rig, run(session, "on"));
		if (sequence->to_state == POWER_OFF)
			type_start_of(session, sequence->name);
		else if (!is_on)
			rig_ok(session->rig, run(session, sequence->name));
		type_then_switch_off(session);
	}
}

/* As after a crash: nothing is known but the pins, which are as `on` leaves them. */
static void assert_off_passes_a_fresh_guard(const struct panel_config *config)
{
	const struct sequence *on = panel_config_sequence(config, "on");
	const struct sequence *off = panel_config_sequence(config, "off");
	bool signal_on[PANEL_MAX_SIGNALS] = { false };
	const struct rule *rule;
	uint64_t now_ns = 1;
	struct error error;
	struct guard guard;

	for (const struct step *step = on->steps; step < on->steps + on->step_count; step++)
		if (step->kind == STEP_SET)
			signal_on[step->signal] = step->on;
	guard_init(&guard, config, signal_on, true, now_ns);
	for (const struct step *step = off->steps; step < off->steps + off->step_count; step++) {
		assert_ok(guard_check(&guard, step, now_ns, &now_ns, &rule, &error), &error);
		guard_note(&guard, step, now_ns, now_ns);
	}
}

static void add_pin(char *text, size_t text_bytes, const char *role, const char *pin)
{
	snprintf(text + strlen(text), text_bytes - strlen(text), " %s = \"%s\";", role, pin);
}

enum wiring {
	ALL_WIRED,
	NO_RESET,
	AT_RANDOM,
};

static bool is_wired(enum wiring wiring, bool is_reset, uint32_t *seed)
{
	if (wiring >= AT_RANDOM)
		return test_random(seed) % 3 != 0;
	return wiring == ALL_WIRED || !is_reset;
}

static void choose_pins(const struct panel_config *config, const struct link_driver *link,
			enum wiring wiring, uint32_t *seed, char *text, size_t text_bytes)
{
	static const char *const link_pins[LINK_PIN_COUNT] = {
		[LINK_PIN_CS] = "AD3",
		[LINK_PIN_DC] = "AD4",
		[LINK_PIN_MISO] = "AD2",
		[LINK_PIN_CONVERTER_RESET] = "AD7",
	};
	char pin[8];

	snprintf(text, text_bytes, "link = \"%s\"; pins = {", link->name);
	for (int role = 0; role < LINK_PIN_COUNT; role++) {
		bool is_optional = link->optional_pins & 1u << role && link_pins[role];

		if (link->required_pins & 1u << role ||
		    (is_optional && (role == LINK_PIN_CS ||
				     is_wired(wiring, role == LINK_PIN_CONVERTER_RESET, seed))))
			add_pin(text, text_bytes, link_pin_names[role], link_pins[role]);
	}
	for (unsigned char i = 0; i < config->signal_count; i++) {
		const struct signal *signal = &config->signals[i];

		snprintf(pin, sizeof(pin), "AC%u", i);
		if (signal->kind != SIGNAL_INPUT &&
		    (signal_is_required(config, signal) ||
		     is_wired(wiring, signal->kind == SIGNAL_RESET, seed)))
			add_pin(text, text_bytes, signal->name, pin);
	}
	snprintf(text + strlen(text), text_bytes - strlen(text), " };");
}

/* A typing mistake in an added rule does not stop the profile from loading. */
static void assert_is_enforced_or_up_to_the_board(const struct rule *rule)
{
	if (rule->unenforced && rule->is_added)
		assert_contains(rule->unenforced, "hard-wired");
}

static void try_link(const char *path, const struct panel_config *config,
		     const struct link_driver *link, struct session *session)
{
	long wiring_count = test_setting("PANELD_TYPED_WIRINGS", 8);

	for (long wiring = 0; wiring < wiring_count; wiring++) {
		char settings[512];

		choose_pins(config, link, MIN(wiring, AT_RANDOM), &session->seed, settings,
			    sizeof(settings));
		snprintf(session->history, sizeof(session->history), "%s: %s\n", path, settings);
		session->rig = rig_new_panel("ft232h", path, settings);
		session->config = rig_status(session->rig, "p").config;
		assert_int_equal(session->config->warning_count, 0);
		for (size_t i = 0; i < session->config->rule_count; i++)
			assert_is_enforced_or_up_to_the_board(&session->config->rules[i]);
		assert_off_passes_a_fresh_guard(session->config);
		type_from_every_state(session);
		rig_stop(session->rig);
		assert_no_violation(session);
		rig_free(session->rig);
	}
}

static void try_profile(void **state)
{
	const char *path = *state;
	struct session session = { .seed = (uint32_t)test_setting("PANELD_TYPED_SEED", 1) };
	struct site *site = NULL;
	struct error error;

	for (const char *letter = strrchr(path, '/'); *letter; letter++)
		session.seed = session.seed * 31 + (uint32_t)*letter;
	assert_ok(site_for_profile(path, "ft232h", true, &site, &error), &error);
	for (size_t i = 0; link_drivers[i]; i++)
		if (profile_member(site->panels, "links", link_drivers[i]->name))
			try_link(path, site->panels, link_drivers[i], &session);
	site_unref(site);
	print_message("%zu steps taken, %zu refused by a rule\n", session.taken, session.refused);
	/* A guard that refused everything would be safe too. */
	assert_true(session.refused > 0 && session.taken > session.refused);
}

int main(void)
{
	struct CMUnitTest *tests;
	char pattern[1024];
	glob_t found;
	int ret;

	snprintf(pattern, sizeof(pattern), "%s/profiles/*.cfg", getenv("PANELD_DATA_DIR"));
	if (glob(pattern, 0, NULL, &found) != 0)
		return EXIT_FAILURE;
	tests = calloc(found.gl_pathc, sizeof(*tests));
	if (!tests)
		return EXIT_FAILURE;
	for (size_t i = 0; i < found.gl_pathc; i++)
		tests[i] = (struct CMUnitTest){ .name = strrchr(found.gl_pathv[i], '/') + 1,
						.test_func = try_profile,
						.initial_state = found.gl_pathv[i] };
	ret = _cmocka_run_group_tests("typed steps", tests, found.gl_pathc, NULL, NULL);
	free(tests);
	globfree(&found);
	return ret;
}
