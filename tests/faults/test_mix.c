/*
 * Seeded random mixes of requests, typed steps, faults, reloads, shutdowns and crashes, on a
 * virtual clock. PANELD_MIX_RUNS sets how many (default: eight for each site), PANELD_MIX_SEED the
 * first.
 */
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "tests/faults/mix_sites.h"

/* Longer than the longest pause between two tries at a recovery. */
#define SETTLE_NS (40 * NS_PER_S)
/* In a second without work; a polled touch chip takes up to 250. */
#define MAX_IDLE_TURNS 300
#define ROUNDS 3

#define PICK(mix, list) ((list)[roll(mix, ARRAY_LENGTH(list))])

static uint32_t roll(struct mix *mix, size_t sides)
{
	return (test_random(&mix->random) >> 4) % sides;
}

/* On an FT232H the last panel has an extra pin, in half of the runs only from its first edit on. */
static bool has_heater(const struct mix *mix, size_t index)
{
	return strcmp(mix->site->driver, "ft232h") == 0 && index == mix->subject_count - 1 &&
	       (mix->starts_with_heater || mix->subjects[index].edits > 0);
}

static const char *site_text(struct mix *mix)
{
	FILE *file = fmemopen(mix->text, sizeof(mix->text), "w");

	assert_non_null(file);
	fputs("version = 1; bridges = (", file);
	for (const char *name = "ab"; *name; name++)
		fprintf(file, "{ name = \"%c\"; driver = \"%s\"; serial = \"%c\"; },", *name,
			mix->site->driver, *name);
	fputs("); panels = (", file);
	for (size_t i = 0; i < mix->subject_count; i++) {
		if (mix->subjects[i].is_in_site)
			fprintf(file,
				"{ name = \"%s\"; bridge = \"a\"; health_every = \"%u ms\"; %s %s "
				"%s },",
				mix->subjects[i].name, 1000 + mix->subjects[i].edits,
				mix->blanks ? "blank_after = \"1 s\";" : "", mix->site->panels[i],
				has_heater(mix, i) ? "extra_pins = { heater = \"AC7\"; };" : "");
	}
	fputs(");", file);
	fclose(file);
	return mix->text;
}

static void expect_fresh_panel(struct subject *subject)
{
	subject->state = "off";
	subject->mode = "normal";
	subject->brightness = -1;
	subject->has_picture = false;
}

/* A panel is taken off its board as soon as the daemon has let it go, and not before. */
static void follow_list(void *context)
{
	struct mix *mix = context;
	struct error error;

	for (struct subject *subject = mix->subjects; subject < mix->subjects + mix->subject_count;
	     subject++) {
		bool is_listed = rack_panel_index(mix->rig->rack, subject->name, &error) >= 0;

		if (subject->is_listed && !is_listed) {
			subject->may_heat &= mix->is_broken;
			claims_check_off(mix, subject);
			claims_check_rules(mix);
			expect_fresh_panel(subject);
		}
		subject->is_listed = is_listed;
		boards_fit(mix->rig->boards, subject->name, is_listed);
	}
}

static void note_done(struct request *request)
{
	struct action *action = CONTAINER_OF(request, struct action, own.request);
	struct mix *mix = (struct mix *)request->owner;

	log_debug("done: %s: %s: %s", action->subject->name, request->text, request->error.message);
	assert_false(action->own.is_done);
	action->own.is_done = true;
	mix->open_count--;
	follow_list(mix);
	claims_check_answer(mix, action);
	free(request->rgb);
	json_decref(request->reply);
}

static void submit(struct mix *mix, struct subject *subject, struct action action)
{
	struct action *kept = &mix->actions[mix->action_count++];

	log_debug("%s: %s", subject->name, action.own.request.text);
	*kept = action;
	kept->subject = subject;
	kept->own.request.owner = mix;
	rig_submit(mix->rig, subject->name, &kept->own);
	kept->own.request.done = note_done;
	mix->open_count += !kept->own.is_done;
}

static void ask(struct mix *mix, struct subject *subject, enum request_kind kind, const char *text)
{
	struct request request = { .kind = kind,
				   .text = text,
				   .level = roll(mix, 2) ? 1 : 2 + roll(mix, 120) };

	submit(mix, subject, (struct action){ .own.request = request });
}

static void send_frame(struct mix *mix, struct subject *subject)
{
	const struct rig_picture *picture = &PICK(mix, subject->pictures);
	struct rect part = { 0, 0, picture->width, picture->height };
	struct action action = { .picture = picture };

	if (roll(mix, 2))
		part = (struct rect){ (int)roll(mix, 90), (int)roll(mix, 40), 33, 21 };
	action.part = part;
	action.own = rig_frame(picture, part);
	action.own.request.text = "frame";
	action.own.request.frame.droppable = roll(mix, 2);
	submit(mix, subject, action);
}

static void type_step(struct mix *mix, struct subject *subject)
{
	static const char *const dcs[] = { "cmd 28", "cmd 29", "cmd 10",  "cmd 11",
					   "cmd 01", "cmd 39", "read 0A", "cmd 4F 01" };
	static const char *const oled[] = { "cmd AE", "cmd AF", "cmd A6 AE", "cmd 81 40",
					    "cmd A7" };
	static const char *const eve[] = { "do boot", "do shutdown", "cmd D4 40", "read 00" };
	static const char *const any[] = {
		"set reset on",  "set reset off",    "set vddio on",      "set vddio off",
		"set vcc on",    "set vcc off",      "set vci on",        "set vci off",
		"set vbat off",  "set backlight on", "set backlight off", "set hrv off",
		"set heater on", "set heater off",   "wait 300ms",        "clear",
		"brightness",    "brightness 0",     "do link-stop",
	};
	const char *controller =
		boards_panel(mix->rig->boards, subject->name)->controller.driver->name;
	const char *step = roll(mix, 2)                     ? PICK(mix, any)
			   : strcmp(controller, "dcs") == 0 ? PICK(mix, dcs)
			   : strcmp(controller, "eve") == 0 ? PICK(mix, eve)
							    : PICK(mix, oled);

	subject->may_heat |= strcmp(step, "set heater on") == 0;
	ask(mix, subject, REQUEST_STEP, step);
}

static void tell_simulator(struct mix *mix, const struct subject *subject, const char *words)
{
	log_debug("sim %s %s", subject->name, words);
	rig_sim(mix->rig, subject->name, words);
}

/* The first panel is never removed, so it stands for the board. */
static void mend(struct mix *mix)
{
	if (!mix->is_broken)
		return;
	tell_simulator(mix, mix->subjects, "clear-faults");
	if (strcmp(rig_report(mix->rig, "p", "plugged"), "false") == 0)
		tell_simulator(mix, mix->subjects, "plug");
	for (size_t i = 0; i < mix->subject_count && mix->faults == ALL_FAULTS; i++) {
		if (mix->subjects[i].is_listed)
			rig_sim(mix->rig, mix->subjects[i].name, "revive");
	}
}

/* A cut wire is beyond a daemon that can neither read the chip nor stop it by a pin. */
static bool can_notice_cut_wire(struct mix *mix, const struct subject *subject)
{
	const struct panel_config *config = boards_panel(mix->rig->boards, subject->name);

	if (config->link.driver->bus == BRIDGE_BUS_I2C)
		return true;
	return !(config->link.driver->has_converter && panel_config_can_stop_chip(config)) &&
	       !mix->has_restarts && mix->subject_count == 1 &&
	       strcmp(rig_status(mix->rig, subject->name).health, "ok") == 0;
}

static void break_panel(struct mix *mix, struct subject *subject)
{
	static const char *const faults[] = { "self-reset", "no-answer", "nack", "nack once" };
	const struct panel_config *config = boards_panel(mix->rig->boards, subject->name);
	const struct signal *signal = &config->signals[roll(mix, config->signal_count)];
	uint32_t kind = roll(mix, 4);
	char words[64];

	if (kind == 0 && signal->kind == SIGNAL_RAIL && signal->pin != PIN_NONE)
		snprintf(words, sizeof(words), "stuck %s %u", signal->name, roll(mix, 2));
	else if (kind == 1 && can_notice_cut_wire(mix, subject))
		snprintf(words, sizeof(words), "cut %s",
			 config->link.driver->bus == BRIDGE_BUS_I2C ? "scl" : "sck");
	else
		snprintf(words, sizeof(words), "%s", PICK(mix, faults));
	subject->may_be_dark |= strncmp(words, "nack", strlen("nack")) != 0;
	subject->was_upset_asleep |= subject->may_be_dark &&
				     config->link.driver->bus == BRIDGE_BUS_I2C &&
				     (mix->blanks || mix->open_count ||
				      strcmp(rig_status(mix->rig, subject->name).state, "on") != 0);
	tell_simulator(mix, subject, words);
}

/* Without this, a later `off` would end a wait that has no end of its own. */
static void await_answers(struct mix *mix)
{
	uint64_t limit_ns = clock_now_ns(mix->rig->clock) + 2 * SETTLE_NS;

	while (mix->open_count || mix->rig->is_reloading) {
		assert_true(clock_now_ns(mix->rig->clock) < limit_ns);
		rig_run_for(mix->rig, 10 * NS_PER_MS);
	}
}

static void strike(struct mix *mix, struct subject *subject)
{
	static const char *const kinds[] = { "unplug", "stall",         "timeout", "short",
					     "busy",   "no-permission", "dead",    "desync" };
	/* The last two leave a chip only by a reset, which lets its pins go. */
	size_t kind_count =
		ARRAY_LENGTH(kinds) -
		(mix->faults == USB_FAULTS ? 2 : strncmp(mix->site->driver, "ft", 2) != 0);
	char words[64];

	if (roll(mix, 2))
		mend(mix);
	if (roll(mix, 4) == 0)
		return;
	mix->is_broken = true;
	if (mix->faults == ALL_FAULTS && roll(mix, 3)) {
		break_panel(mix, subject);
	} else {
		snprintf(words, sizeof(words), "%s after %u", kinds[roll(mix, kind_count)],
			 1 + roll(mix, roll(mix, 2) ? 4 : 40));
		tell_simulator(mix, subject, words);
	}
	/* A fault matters most in a power-down. */
	if (roll(mix, 3) == 0) {
		ask(mix, subject, REQUEST_SEQUENCE, "off");
		await_answers(mix);
	}
}

static void reload(struct mix *mix, struct subject *subject)
{
	if (mix->rig->is_reloading)
		return;
	if (subject != mix->subjects && (!subject->is_in_site || roll(mix, 2))) {
		subject->is_in_site = !subject->is_in_site;
		subject->state = subject->mode = NULL;
		subject->brightness = -1;
	} else {
		subject->edits++;
	}
	log_debug("%s: reload, %s", subject->name, subject->is_in_site ? "in the site" : "removed");
	rig_ok(mix->rig, rig_start_reload(mix->rig, site_text(mix)));
}

static void shut_down(struct mix *mix)
{
	log_debug("shutdown");
	rig_stop(mix->rig);
	assert_int_equal(mix->open_count, 0);
	assert_false(mix->rig->is_reloading);
	claims_check_exit(mix);
}

static void restart_daemon(struct mix *mix)
{
	if (roll(mix, 2))
		shut_down(mix);
	log_debug("next daemon");
	/* Nobody can power down a panel that the next daemon is not told of. */
	for (size_t i = 0; i < mix->subject_count; i++) {
		mix->subjects[i].is_in_site = mix->subjects[i].is_listed;
		expect_fresh_panel(&mix->subjects[i]);
	}
	mix->open_count = 0;
	rig_restart(mix->rig, site_text(mix));
}

static void act(struct mix *mix)
{
	static const char *const sequences[] = { "on",      "on",           "on",     "on",
						 "restart", "off",          "off",    "sleep",
						 "wake",    "deep-standby", "resume", "idle",
						 "idle",    "idle-off" };
	static const char *const queries[] = { "health", "timing", "wiring", "doctor" };
	struct subject *subject = &mix->subjects[roll(mix, mix->subject_count)];
	uint32_t kind = roll(mix, 26);

	if (!subject->is_listed || (kind < 2 && mix->has_reloads))
		reload(mix, subject);
	else if (kind >= 2 && kind < 6 && mix->faults != NO_FAULTS)
		strike(mix, subject);
	else if (kind >= 6 && kind < 10 && mix->has_steps)
		type_step(mix, subject);
	else if (kind == 10 && mix->has_restarts)
		restart_daemon(mix);
	else if (kind == 11)
		ask(mix, subject, REQUEST_BRIGHTNESS, "brightness");
	else if (kind == 12)
		ask(mix, subject, REQUEST_QUERY, PICK(mix, queries));
	else if (kind == 13 && roll(mix, 2))
		ask(mix, subject, REQUEST_SNAPSHOT, "snapshot");
	else if (kind == 13)
		rack_abandon(mix->rig->rack, mix);
	else if (kind >= 14 && kind < 18)
		send_frame(mix, subject);
	else
		ask(mix, subject, REQUEST_SEQUENCE, PICK(mix, sequences));
}

static void for_each_listed(struct mix *mix, void (*check)(struct mix *, struct subject *))
{
	for (size_t i = 0; i < mix->subject_count; i++) {
		if (mix->subjects[i].is_listed)
			check(mix, &mix->subjects[i]);
	}
}

static void act_for_a_while(struct mix *mix)
{
	static const uint64_t pauses_ms[] = { 0, 0, 3, 30, 150, 400, 1500 };

	for (int i = 0; i < MIX_ACTIONS / ROUNDS; i++) {
		act(mix);
		rig_run_for(mix->rig, roll(mix, PICK(mix, pauses_ms) * 1000 + 1) * NS_PER_US);
		if (roll(mix, 3) == 0)
			await_answers(mix);
		for_each_listed(mix, claims_check_status);
	}
}

static void settle(struct mix *mix)
{
	struct rig *rig = mix->rig;
	uint64_t end_ns;
	json_t *reply;

	mend(mix);
	log_debug("settle");
	await_answers(mix);
	/* A bridge that has lost step shows it only when it is next used. */
	if (mix->is_broken) {
		rig_try_query(rig, "p", "pins", "{}", &reply);
		json_decref(reply);
	}
	rig_run_for(rig, mix->is_broken ? SETTLE_NS : SETTLE_NS / 8);
	mix->is_broken = false;
	for_each_listed(mix, claims_check_settled);
	end_ns = clock_now_ns(rig->clock) + NS_PER_S;
	for (size_t turns = 0; clock_now_ns(rig->clock) < end_ns; turns++) {
		assert_true(turns < MAX_IDLE_TURNS);
		rig_turn(rig);
	}
}

/* Whatever has gone before, `off` and `on` give a working panel. */
static void start_afresh(struct mix *mix, struct subject *subject)
{
	struct rig *rig = mix->rig;

	if (!subject->is_in_site)
		return;
	log_debug("%s: afresh", subject->name);
	/* After a short, the rails that a shared bus holds may be on in the wrong order. */
	for (size_t i = 0; i < mix->subject_count && mix->faults == ALL_FAULTS; i++) {
		if (mix->subjects[i].is_in_site) {
			rig_ok(rig, rig_sequence(rig, mix->subjects[i].name, "off"));
			mix->subjects[i].state = "off";
			mix->subjects[i].mode = "normal";
		}
	}
	rig_ok(rig, rig_sequence(rig, subject->name, "off"));
	rig_ok(rig, rig_sequence(rig, subject->name, "on"));
	rig_ok(rig, rig_show(rig, subject->name, &subject->pictures[0]));
	rig_assert_glass(rig, subject->name, &subject->pictures[0]);
	memcpy(subject->picture.rgb, subject->pictures[0].rgb,
	       (size_t)subject->picture.width * subject->picture.height * 3);
	subject->state = "on";
	subject->mode = "normal";
	subject->has_picture = true;
	subject->is_tampered = subject->may_be_dark = subject->was_upset_asleep = false;
}

static struct mix *mix_new(uint32_t seed)
{
	struct mix *mix = calloc(1, sizeof(*mix));

	assert_non_null(mix);
	mix->site = &mix_sites[seed % ARRAY_LENGTH(mix_sites)];
	mix->random = seed * 2654435761U | 1;
	mix->faults = roll(mix, 3);
	mix->has_steps = roll(mix, 3) == 0;
	mix->has_reloads = roll(mix, 2);
	mix->has_restarts = roll(mix, 2);
	mix->blanks = roll(mix, 4) == 0;
	mix->starts_with_heater = roll(mix, 2);
	mix->subject_count = mix->site->panels[1] ? 2 : 1;
	for (size_t i = 0; i < mix->subject_count; i++)
		mix->subjects[i] = (struct subject){ .name = i ? "q" : "p",
						     .is_in_site = true,
						     .is_listed = true };
	mix->rig = rig_new_on_boards(site_text(mix));
	mix->rig->after_turn = follow_list;
	mix->rig->context = mix;
	for (size_t i = 0; i < mix->subject_count; i++) {
		struct subject *subject = &mix->subjects[i];

		subject->pictures[0] = rig_noise(mix->rig, subject->name, 1);
		subject->pictures[1] = rig_noise(mix->rig, subject->name, 2);
		subject->picture = rig_noise(mix->rig, subject->name, 3);
		expect_fresh_panel(subject);
	}
	return mix;
}

static void test_the_daemons_word_agrees_with_the_simulator(void **state)
{
	struct mix *mix = mix_new((uint32_t)strtoul(*state, NULL, 10));

	for (int round = 1; round < ROUNDS; round++) {
		act_for_a_while(mix);
		settle(mix);
		start_afresh(mix, &mix->subjects[roll(mix, mix->subject_count)]);
	}
	act_for_a_while(mix);
	shut_down(mix);
	claims_check_rules(mix);
	rig_free(mix->rig);
	for (size_t i = 0; i < mix->subject_count; i++) {
		free(mix->subjects[i].pictures[0].rgb);
		free(mix->subjects[i].pictures[1].rgb);
		free(mix->subjects[i].picture.rgb);
	}
	free(mix);
}

int main(void)
{
	size_t runs = (size_t)test_setting("PANELD_MIX_RUNS", 8 * ARRAY_LENGTH(mix_sites));
	struct CMUnitTest *tests = calloc(runs, sizeof(*tests));
	char(*seeds)[24] = calloc(runs, sizeof(*seeds));
	int failures = 1;

	for (size_t i = 0; tests && seeds && i < runs; i++) {
		snprintf(seeds[i], sizeof(seeds[i]), "%ld",
			 test_setting("PANELD_MIX_SEED", 0) + (long)i);
		tests[i] = (struct CMUnitTest){ seeds[i],
						test_the_daemons_word_agrees_with_the_simulator,
						NULL, NULL, seeds[i] };
	}
	if (tests && seeds)
		failures = _cmocka_run_group_tests("seeds", tests, runs, NULL, NULL);
	free(tests);
	free(seeds);
	return failures != 0;
}
