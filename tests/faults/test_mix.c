/*
 * Seeded random mixes of requests, typed steps, faults, reloads and a shutdown, on a virtual clock.
 * PANELD_MIX_RUNS sets how many (default: four for each site), PANELD_MIX_SEED the first.
 */
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "tests/faults/mix_sites.h"
#include "tests/support/rig.h"

#define ACTIONS 40
/* Longer than the longest pause between two tries at a recovery. */
#define SETTLE_NS (40 * NS_PER_S)
/* In a second without work; a polled touch chip takes up to 250. */
#define MAX_IDLE_TURNS 300

#define PICK(mix, list) ((list)[roll(mix, ARRAY_LENGTH(list))])

struct subject {
	const char *name;
	struct rig_picture pictures[2], expected;
	bool is_known;    /* `expected` is what a lit glass must show */
	bool is_tampered; /* by a typed step, which may have any effect on the picture */
	unsigned int edits;
};

struct action {
	struct rig_request own;
	struct subject *subject;
	struct rect part;
	const struct rig_picture *picture;
};

struct mix {
	struct rig *rig;
	const struct mix_site *site;
	uint32_t random;
	bool has_faults, has_steps, has_reloads, blanks, is_reloading;
	struct subject subjects[MIX_MAX_PANELS];
	size_t subject_count;
	struct action actions[ACTIONS + 1];
	size_t action_count, open_count;
	char text[2048];
};

static uint32_t roll(struct mix *mix, size_t sides)
{
	return (test_random(&mix->random) >> 4) % sides;
}

static const char *site_text(struct mix *mix)
{
	const char *driver = mix->site->driver;
	FILE *file = fmemopen(mix->text, sizeof(mix->text), "w");

	assert_non_null(file);
	fputs("version = 1; bridges = (", file);
	for (const char *name = "ab"; *name; name++)
		fprintf(file, "{ name = \"%c\"; driver = \"%s\"; simulate = true; },", *name,
			driver);
	fputs("); panels = (", file);
	for (size_t i = 0; i < mix->subject_count; i++)
		fprintf(file, "{ name = \"%s\"; bridge = \"a\"; health_every = \"%u ms\"; %s %s },",
			mix->subjects[i].name, 1000 + mix->subjects[i].edits,
			mix->blanks ? "blank_after = \"1 s\";" : "", mix->site->panels[i]);
	fputs(");", file);
	fclose(file);
	return mix->text;
}

static void note_frame(struct action *action)
{
	struct subject *subject = action->subject;
	struct rect part = action->part;

	assert_true(action->own.is_released);
	if (action->own.request.frame.dropped)
		return;
	if (action->own.request.error.code || part.height == subject->expected.height)
		subject->is_known = !action->own.request.error.code;
	for (int y = part.y; y < part.y + part.height; y++) {
		size_t offset = ((size_t)y * subject->expected.width + part.x) * 3;

		memcpy(subject->expected.rgb + offset, action->picture->rgb + offset,
		       (size_t)part.width * 3);
	}
}

static void note_done(struct request *request)
{
	struct action *action = CONTAINER_OF(request, struct action, own.request);
	struct mix *mix = (struct mix *)request->owner;

	log_debug("done: %s: %s", request->text, request->error.message);
	assert_false(action->own.is_done);
	action->own.is_done = true;
	mix->open_count--;
	if (request->kind == REQUEST_FRAME)
		note_frame(action);
	else if (request->kind == REQUEST_SEQUENCE && strcmp(request->text, "on") == 0)
		action->subject->is_known = false;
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
	struct request request = { .kind = kind, .text = text, .level = 1 + roll(mix, 128) };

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
	static const char *const steps[] = {
		"set reset on", "set reset off", "set vddio on", "set vddio off",
		"set vcc on",   "set vcc off",   "set vci on",   "wait 300ms",
		"read 0A",      "clear",         "brightness",
	};
	/* The last three talk to the chip, for which no rule says which rails it needs. */
	bool is_on = strcmp(rig_status(mix->rig, subject->name).state, "on") == 0;

	subject->is_tampered = true;
	ask(mix, subject, REQUEST_STEP, steps[roll(mix, ARRAY_LENGTH(steps) - (is_on ? 0 : 3))]);
}

static void mend(struct mix *mix)
{
	log_debug("mend");
	rig_sim(mix->rig, "p", "clear-faults");
	if (strcmp(rig_report(mix->rig, "p", "plugged"), "false") == 0)
		rig_sim(mix->rig, "p", "plug");
}

static void strike(struct mix *mix)
{
	static const char *const kinds[] = { "unplug", "stall", "timeout", "short" };
	char words[64];

	mend(mix);
	if (roll(mix, 2))
		return;
	snprintf(words, sizeof(words), "%s after %u", PICK(mix, kinds), 1 + roll(mix, 40));
	log_debug("%s", words);
	rig_sim(mix->rig, "p", words);
}

static void note_reloaded(const json_t *summary, const struct error *error, void *context)
{
	struct mix *mix = context;

	(void)summary;
	assert_true(error->code == 0 || error->code == PNL_ERROR_CANCELLED);
	assert_true(mix->is_reloading);
	mix->is_reloading = false;
	mix->rig->due_ns = 0;
}

static void reload(struct mix *mix, struct subject *subject)
{
	struct rig *rig = mix->rig;
	struct site *site;

	if (mix->is_reloading)
		return;
	log_debug("%s: reload", subject->name);
	subject->edits++;
	site = rig_load_site(site_text(mix));
	rig_ok(rig, rack_reload(rig->rack, site, note_reloaded, mix, &rig->error));
	site_unref(site);
	mix->is_reloading = true;
	rig->due_ns = 0;
}

static void act(struct mix *mix)
{
	static const char *const sequences[] = { "on",    "on",   "on",           "on",    "off",
						 "sleep", "wake", "deep-standby", "resume" };
	static const char *const queries[] = { "health", "timing", "wiring" };
	struct subject *subject = &mix->subjects[roll(mix, mix->subject_count)];
	uint32_t kind = roll(mix, 20);

	if (kind < 2 && mix->has_faults)
		strike(mix);
	else if (kind >= 2 && kind < 5 && mix->has_steps)
		type_step(mix, subject);
	else if (kind == 5 && mix->has_reloads)
		reload(mix, subject);
	else if (kind == 6)
		ask(mix, subject, REQUEST_BRIGHTNESS, "brightness");
	else if (kind == 7)
		ask(mix, subject, REQUEST_QUERY, PICK(mix, queries));
	else if (kind == 8)
		ask(mix, subject, REQUEST_SNAPSHOT, "snapshot");
	else if (kind == 9)
		rack_abandon(mix->rig->rack, mix);
	else if (kind < 15)
		send_frame(mix, subject);
	else
		ask(mix, subject, REQUEST_SEQUENCE, PICK(mix, sequences));
}

static void assert_at_rest(struct mix *mix, const struct subject *subject)
{
	struct panel_status status = rig_status(mix->rig, subject->name);

	assert_contains("off on asleep standby manual failed", status.state);
	if (subject->is_tampered)
		return;
	if (!mix->has_faults && !mix->has_steps)
		assert_int_equal(status.faults, 0);
	if (strcmp(status.state, "on") != 0)
		rig_assert_dark(mix->rig, subject->name);
	else if (subject->is_known)
		rig_assert_glass(mix->rig, subject->name, &subject->expected);
}

static void settle(struct mix *mix)
{
	struct rig *rig = mix->rig;
	uint64_t end_ns;

	mend(mix);
	rig_run_for(rig, mix->has_faults ? SETTLE_NS : SETTLE_NS / 4);
	assert_int_equal(mix->open_count, 0);
	assert_false(mix->is_reloading);
	for (size_t i = 0; i < mix->subject_count; i++)
		assert_at_rest(mix, &mix->subjects[i]);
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

	log_debug("%s: afresh", subject->name);
	rig_ok(rig, rig_sequence(rig, subject->name, "off"));
	rig_ok(rig, rig_sequence(rig, subject->name, "on"));
	rig_ok(rig, rig_show(rig, subject->name, &subject->pictures[0]));
	rig_assert_glass(rig, subject->name, &subject->pictures[0]);
	subject->is_known = subject->is_tampered = false;
}

/* A fault cuts a command short wherever it strikes, and `clear` may be typed before an init. */
static bool is_unavoidable(const struct mix *mix, const char *kind)
{
	return (mix->has_faults && strstr("parameter-count packet-length", kind)) ||
	       (mix->has_steps && strcmp(kind, "pixels-dropped") == 0);
}

static void assert_rules_kept(struct mix *mix, const struct subject *subject)
{
	json_t *violations = json_loads(rig_report(mix->rig, subject->name, "violations"), 0, NULL);

	assert_non_null(violations);
	for (size_t i = 0; i < json_array_size(violations); i++) {
		const char *kind, *message;

		assert_int_equal(json_unpack(json_array_get(violations, i), "{s:s, s:s}", "kind",
					     &kind, "message", &message),
				 0);
		if (!is_unavoidable(mix, kind))
			fail_msg("%s: %s: %s", subject->name, kind, message);
	}
	json_decref(violations);
}

/* Without this, a later `off` would end a wait that has no end of its own. */
static void await_answers(struct mix *mix)
{
	uint64_t limit_ns = clock_now_ns(mix->rig->clock) + SETTLE_NS;

	while (mix->open_count) {
		assert_true(clock_now_ns(mix->rig->clock) < limit_ns);
		rig_run_for(mix->rig, 10 * NS_PER_MS);
	}
}

static void shut_down(struct mix *mix)
{
	log_debug("shutdown");
	mend(mix);
	rig_stop(mix->rig);
	for (size_t i = 0; i < mix->subject_count; i++) {
		assert_rules_kept(mix, &mix->subjects[i]);
		rig_assert_dark(mix->rig, mix->subjects[i].name);
	}
	rig_free(mix->rig);
}

static void act_for_a_while(struct mix *mix)
{
	static const uint64_t pauses_ms[] = { 0, 0, 3, 30, 150, 400, 1500 };

	for (int i = 0; i < ACTIONS / 2; i++) {
		act(mix);
		rig_run_for(mix->rig, roll(mix, PICK(mix, pauses_ms) * 1000 + 1) * NS_PER_US);
		if (roll(mix, 4) == 0)
			await_answers(mix);
	}
}

static struct mix *mix_new(uint32_t seed)
{
	struct mix *mix = calloc(1, sizeof(*mix));

	assert_non_null(mix);
	mix->site = &mix_sites[seed % ARRAY_LENGTH(mix_sites)];
	mix->random = seed * 2654435761U | 1;
	mix->has_faults = roll(mix, 2);
	mix->has_steps = roll(mix, 3) == 0;
	mix->has_reloads = roll(mix, 2);
	mix->blanks = roll(mix, 3) == 0;
	mix->subject_count = mix->site->panels[1] ? 2 : 1;
	mix->subjects[0].name = "p";
	mix->subjects[1].name = "q";
	mix->rig = rig_new(site_text(mix));
	for (size_t i = 0; i < mix->subject_count; i++) {
		struct subject *subject = &mix->subjects[i];

		subject->pictures[0] = rig_noise(mix->rig, subject->name, 1);
		subject->pictures[1] = rig_noise(mix->rig, subject->name, 2);
		subject->expected = rig_noise(mix->rig, subject->name, 3);
	}
	return mix;
}

static void test_any_mix_is_answered_and_keeps_the_rules(void **state)
{
	struct mix *mix = mix_new((uint32_t)strtoul(*state, NULL, 10));

	act_for_a_while(mix);
	settle(mix);
	start_afresh(mix, &mix->subjects[roll(mix, mix->subject_count)]);
	act_for_a_while(mix);
	shut_down(mix);
	assert_int_equal(mix->open_count, 0);
	assert_false(mix->is_reloading);
	for (size_t i = 0; i < mix->subject_count; i++) {
		free(mix->subjects[i].pictures[0].rgb);
		free(mix->subjects[i].pictures[1].rgb);
		free(mix->subjects[i].expected.rgb);
	}
	free(mix);
}

int main(void)
{
	size_t runs = (size_t)test_setting("PANELD_MIX_RUNS", 4 * ARRAY_LENGTH(mix_sites));
	struct CMUnitTest *tests = calloc(runs, sizeof(*tests));
	char(*seeds)[24] = calloc(runs, sizeof(*seeds));
	int failures = 1;

	for (size_t i = 0; tests && seeds && i < runs; i++) {
		snprintf(seeds[i], sizeof(seeds[i]), "%ld",
			 test_setting("PANELD_MIX_SEED", 0) + (long)i);
		tests[i] =
			(struct CMUnitTest){ seeds[i], test_any_mix_is_answered_and_keeps_the_rules,
					     NULL, NULL, seeds[i] };
	}
	if (tests && seeds)
		failures = _cmocka_run_group_tests("seeds", tests, runs, NULL, NULL);
	free(tests);
	free(seeds);
	return failures != 0;
}
