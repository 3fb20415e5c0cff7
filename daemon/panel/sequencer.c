#include "panel/sequencer.h"

#include <stdlib.h>

#include "panel/picture.h"
#include "panel/pins.h"
#include "panel/settings.h"
#include "panel/shadow.h"
#include "panel/shared_bus.h"

/* For an I2C chip that is slow to start, or that misses a command of its power-down. */
#define ACKNOWLEDGE_PATIENCE_NS NS_PER_S
#define ACKNOWLEDGE_RETRY_NS (20 * NS_PER_MS)

struct sequencer {
	struct link *link;
	struct controller *controller;
	uint64_t wait_end_ns; /* of the latest `wait`; it can outlast its run */

	struct run run;
	struct position {
		bool is_running, has_left_page, is_clearing;
		size_t next_step;
		uint64_t held_until_ns;  /* by a rule, the bus or a retry */
		uint64_t retry_until_ns; /* 0 while every acknowledge comes */
		struct error clear_error;
	} at;
	struct step_reply reply;
};

struct sequencer *sequencer_new(void)
{
	return calloc(1, sizeof(struct sequencer));
}

static void free_drivers(struct sequencer *sequencer)
{
	free(sequencer->controller);
	free(sequencer->link);
	sequencer->controller = NULL;
	sequencer->link = NULL;
}

void sequencer_free(struct sequencer *sequencer)
{
	if (sequencer)
		free_drivers(sequencer);
	free(sequencer);
}

int sequencer_connect(struct panel *panel, struct error *error)
{
	struct sequencer *sequencer = panel->sequencer;

	sequencer->link = link_new(&panel->config->link, channel_bridge(panel->channel),
				   channel_clock(panel->channel));
	if (sequencer->link)
		sequencer->controller = controller_new(&panel->config->controller, sequencer->link);
	if (sequencer->controller)
		return 0;
	free_drivers(sequencer);
	return error_no_memory(error);
}

void sequencer_disconnect(struct panel *panel)
{
	free_drivers(panel->sequencer);
}

struct controller *sequencer_controller(const struct panel *panel)
{
	return panel->sequencer->controller;
}

static const struct step *steps_of(const struct run *run)
{
	return run->sequence ? run->sequence->steps : &run->step;
}

/* A bare `brightness` stands for the panel's present level. */
static struct step with_level(const struct panel *panel, const struct step *step)
{
	struct step copy = *step;

	if (step->kind == STEP_BRIGHTNESS && step->level < 0)
		copy.level = (int)settings_brightness(panel);
	return copy;
}

static bool is_skipped(struct panel *panel, const struct step *step)
{
	const struct run_hooks *hooks = &panel->sequencer->run.hooks;

	return hooks->skips && hooks->skips(panel, step);
}

/* Lets the step happen to `trial`, and moves *due_ns on to when it may. */
static int try_step(const struct panel *panel, struct guard *trial, const struct step *listed,
		    uint64_t *due_ns, struct error *error)
{
	struct step step = with_level(panel, listed);
	uint64_t now_ns = panel_now_ns(panel), earliest_ns;
	const struct rule *rule;
	int ret = guard_check(trial, &step, now_ns, &earliest_ns, &rule, error);

	if (earliest_ns > now_ns)
		*due_ns = MAX(*due_ns, earliest_ns);
	guard_note(trial, &step, now_ns, now_ns);
	return ret;
}

static void name_step(const struct panel *panel, const struct sequence *sequence,
		      const struct step *step, struct error *error)
{
	char text[64];

	step_format(panel->config, step, text, sizeof(text));
	if (sequence && step->place.file)
		error_prefix(error, "\"%s\" failed at step %td, \"%s\" (%s:%d)", sequence->name,
			     step - sequence->steps + 1, text, step->place.file, step->place.line);
	else
		error_prefix(error, "\"%s\"", text);
}

int sequencer_check(const struct panel *panel, const struct run *run, struct error *error)
{
	struct guard trial = *shadow_guard(panel);
	const struct step *steps = steps_of(run);
	uint64_t due_ns = DUE_NOW;

	if (run->sequence)
		trial.page = 0;
	for (size_t i = 0; i < (run->sequence ? run->sequence->step_count : 1); i++) {
		if (try_step(panel, &trial, &steps[i], &due_ns, error) < 0) {
			name_step(panel, run->sequence, &steps[i], error);
			return error->code;
		}
	}
	return 0;
}

void sequencer_start(struct panel *panel, const struct run *run)
{
	struct sequencer *sequencer = panel->sequencer;

	sequencer->run = *run;
	if (!run->sequence)
		sequencer->run.step_count = 1;
	else if (!run->step_count)
		sequencer->run.step_count = run->sequence->step_count;
	sequencer->at = (struct position){ .is_running = true };
	sequencer->reply.byte_count = 0;
}

void sequencer_stop(struct panel *panel)
{
	struct sequencer *sequencer = panel->sequencer;
	const struct run *run = &sequencer->run;
	uint64_t now_ns = panel_now_ns(panel), end_ns = sequencer->wait_end_ns;
	size_t next = sequencer->at.next_step;

	if (sequencer->at.is_running && next > 0 && end_ns > now_ns) {
		for (; next < run->step_count && steps_of(run)[next].kind == STEP_WAIT; next++)
			end_ns += steps_of(run)[next].wait_ns;
		sequencer->wait_end_ns = now_ns + MIN(end_ns - now_ns, run->kept_wait_ns);
	}
	sequencer->at = (struct position){ 0 };
}

uint64_t sequencer_due_ns(const struct panel *panel)
{
	const struct sequencer *sequencer = panel->sequencer;
	uint64_t due_ns = MAX(sequencer->wait_end_ns, sequencer->at.held_until_ns);

	return due_ns > panel_now_ns(panel) ? due_ns : DUE_NOW;
}

const struct step_reply *sequencer_reply(const struct panel *panel)
{
	return &panel->sequencer->reply;
}

bool sequencer_step_uses_bus(const struct panel *panel)
{
	const struct sequencer *sequencer = panel->sequencer;

	return sequencer->at.is_running && !sequencer->run.sequence &&
	       perform_uses_bus(panel->config, &sequencer->run.step);
}

/* Works out when a group of joined steps may go. */
static int check_group(struct panel *panel, const struct step *steps, size_t count,
		       struct error *error)
{
	struct sequencer *sequencer = panel->sequencer;
	enum run_rules rules = sequencer->run.rules;
	struct guard trial = *shadow_guard(panel);
	uint64_t due_ns = DUE_NOW;
	bool uses_bus = false;

	for (size_t i = 0; i < count; i++) {
		if (is_skipped(panel, &steps[i]))
			continue;
		uses_bus |= perform_uses_bus(panel->config, &steps[i]);
		if (rules != RULES_IGNORE &&
		    try_step(panel, &trial, &steps[i], &due_ns, error) < 0 && rules == RULES_REFUSE)
			return error->code;
	}
	if (uses_bus && !shared_bus_request(panel))
		due_ns = MAX(due_ns, panel_now_ns(panel) + SHARED_BUS_RETRY_NS);
	sequencer->at.held_until_ns = due_ns;
	return 0;
}

static int queue_step(struct panel *panel, const struct step *listed, struct error *error)
{
	struct sequencer *sequencer = panel->sequencer;
	struct step step = with_level(panel, listed);
	int ret;

	if (perform_uses_bus(panel->config, &step)) {
		pins_raise_link(panel);
		if (!pins_link_is_raised(panel))
			return error_set(error, PNL_ERROR_STATE,
					 "the panel's logic supply is off, and driving the bus "
					 "would harm it; switch the panel on first");
	}
	if (step.kind != STEP_CLEAR) {
		step = perform_resolve(panel->config, &step);
		return perform_step(panel, sequencer->controller, &step, &sequencer->reply, error);
	}
	ret = picture_clear(panel, sequencer->run.is_by_client, error);
	sequencer->at.is_clearing = update_is_active(panel->update);
	return ret;
}

static void record_step(struct panel *panel, const struct step *step, uint64_t sent_ns, bool failed)
{
	const struct sequencer *sequencer = panel->sequencer;
	struct step resolved = perform_resolve(panel->config, step);

	recorder_step(panel->recorder, &(struct recorded_step){
					       .step = &resolved,
					       .page = shadow_page(panel),
					       .sent_ns = sent_ns,
					       .reply = sequencer->reply.bytes,
					       .reply_bytes = sequencer->reply.byte_count,
					       .failed = failed,
					       .is_routine = sequencer->run.is_routine,
				       });
}

static void note_step(struct panel *panel, const struct step *step, uint64_t sent_ns,
		      uint64_t confirmed_ns)
{
	int level = guard_brightness_set_by(shadow_guard(panel), step);
	bool was_running = shadow_chip_is_running(panel);

	shadow_note_step(panel, step, sent_ns, confirmed_ns);
	recorder_time_step(panel->recorder, shadow_guard(panel), step, sent_ns, confirmed_ns);
	if (level >= 0)
		settings_note_brightness_sent(panel, (unsigned int)level,
					      panel->sequencer->run.is_by_client);
	if (shadow_chip_is_running(panel) != was_running) {
		settings_note_chip_reset(panel);
		update_note_memory_lost(panel->update);
	}
}

/* *queued_count is the number of steps, skipped ones included, before one that cannot be sent. */
static int send_group(struct panel *panel, const struct step *steps, size_t count,
		      size_t *queued_count, struct error *error)
{
	struct sequencer *sequencer = panel->sequencer;
	struct bridge *bridge = channel_bridge(panel->channel);
	bool has_begun = false;
	int ret = 0;

	recorder_tap(panel->recorder, bridge, pins_driven(panel).levels, sequencer->run.is_routine);
	for (*queued_count = 0; *queued_count < count; ++*queued_count) {
		if (is_skipped(panel, &steps[*queued_count]))
			continue;
		if (!has_begun && count > 1)
			bridge_keep_together(bridge);
		has_begun = true;
		sequencer->reply.byte_count = 0;
		ret = queue_step(panel, &steps[*queued_count], error);
		if (ret < 0)
			break;
	}
	if (ret == 0 && has_begun)
		ret = bridge_sync(bridge, error);
	recorder_untap(panel->recorder, bridge, ret, sequencer->reply.bytes,
		       sequencer->reply.byte_count);
	return ret;
}

/* Only a chip that is starting, or being powered down, is addressed again. */
static bool tries_again(struct panel *panel, const struct error *error)
{
	struct sequencer *sequencer = panel->sequencer;
	uint64_t now_ns = panel_now_ns(panel);

	if (!perform_missed_acknowledge(panel->config, &sequencer->reply, error) ||
	    !sequencer->run.sequence ||
	    (shadow_chip_is_listening(panel) && !sequencer->run.hooks.sent))
		return false;
	if (!sequencer->at.retry_until_ns)
		sequencer->at.retry_until_ns = now_ns + ACKNOWLEDGE_PATIENCE_NS;
	sequencer->at.held_until_ns = now_ns + ACKNOWLEDGE_RETRY_NS;
	return now_ns < sequencer->at.retry_until_ns;
}

static enum run_progress end_step(struct panel *panel, const struct step *step, struct error *error)
{
	struct sequencer *sequencer = panel->sequencer;
	const struct run *run = &sequencer->run;

	sequencer->at.retry_until_ns = 0;
	if (error)
		name_step(panel, run->sequence, step, error);
	if (error && (channel_detect_failure(panel->channel) || !run->hooks.sent))
		return RUN_FAILED;
	if (run->hooks.sent)
		run->hooks.sent(panel, step, error);
	return RUN_FINISHED;
}

static enum run_progress run_group(struct panel *panel, const struct step *steps, size_t count,
				   struct error *error)
{
	uint64_t sent_ns, confirmed_ns;
	const struct step *first_sent = NULL;
	size_t queued_count;
	int ret;

	/* Only now does the time of the check say when the steps reach the wire. */
	slices_confirm_all(channel_slices(panel->channel));
	if (check_group(panel, steps, count, error) < 0)
		return end_step(panel, steps, error);
	if (panel->sequencer->at.held_until_ns != DUE_NOW)
		return RUN_WAITING;

	sent_ns = panel_now_ns(panel);
	ret = send_group(panel, steps, count, &queued_count, error);
	confirmed_ns = panel_now_ns(panel);
	if (ret < 0 && tries_again(panel, error))
		return RUN_WAITING;
	for (size_t i = 0; i < count; i++) {
		struct step step = with_level(panel, &steps[i]);
		/* A pin moves even if a step that is joined to it fails. */
		bool has_moved_pin = ret < 0 && step.kind == STEP_SET && i < queued_count &&
				     !channel_detect_failure(panel->channel);

		if (is_skipped(panel, &step))
			continue;
		first_sent = first_sent ? first_sent : &steps[i];
		record_step(panel, &step, sent_ns, ret < 0);
		/* An `expect` that got another answer has been sent all the same. */
		if (ret == 0 || has_moved_pin || panel->sequencer->reply.byte_count)
			note_step(panel, &step, sent_ns, confirmed_ns);
	}
	return first_sent ? end_step(panel, first_sent, ret < 0 ? error : NULL) : RUN_FINISHED;
}

bool sequencer_note_slice_error(struct panel *panel, const struct error *error)
{
	struct position *at = &panel->sequencer->at;

	if (at->is_clearing)
		at->clear_error = *error;
	return at->is_clearing;
}

static enum run_progress continue_clearing(struct panel *panel, struct error *error)
{
	struct sequencer *sequencer = panel->sequencer;
	struct position *at = &sequencer->at;

	if (update_is_active(panel->update))
		at->held_until_ns = picture_send_slice(panel);
	if (update_is_active(panel->update))
		return RUN_WAITING;
	slices_confirm_all(channel_slices(panel->channel));
	at->is_clearing = false;
	if (!at->clear_error.code)
		return RUN_FINISHED;
	*error = at->clear_error;
	at->clear_error.code = 0;
	return end_step(panel, &steps_of(&sequencer->run)[at->next_step - 1], error);
}

/* A profile's steps take the standard register page for granted. */
static enum run_progress leave_page(struct panel *panel, struct error *error)
{
	const struct step select = { .kind = STEP_CMD,
				     .bytes = { (uint8_t)panel->config->page_command, 0x00 },
				     .byte_count = 2 };
	enum run_progress progress = RUN_FINISHED;

	if (panel->sequencer->run.sequence && shadow_page_may_differ(panel))
		progress = run_group(panel, &select, 1, error);
	panel->sequencer->at.has_left_page = progress != RUN_WAITING;
	return progress;
}

static enum run_progress run_listed(struct panel *panel, const struct step *step,
				    struct error *error)
{
	struct sequencer *sequencer = panel->sequencer;
	size_t count = 1, left = sequencer->run.step_count - sequencer->at.next_step;
	enum run_progress progress = RUN_FINISHED;

	if (step->kind == STEP_WAIT) {
		/* The step before has been confirmed, so the wait counts from now. */
		record_step(panel, step, panel_now_ns(panel), false);
		sequencer->wait_end_ns = panel_now_ns(panel) + step->wait_ns;
	} else {
		while (step[count - 1].joined_to_next && count < left)
			count++;
		progress = run_group(panel, step, count, error);
	}
	if (progress == RUN_FINISHED)
		sequencer->at.next_step += count;
	return progress;
}

enum run_progress sequencer_advance(struct panel *panel, struct error *error)
{
	struct sequencer *sequencer = panel->sequencer;
	const struct run *run = &sequencer->run;
	struct position *at = &sequencer->at;
	enum run_progress progress = RUN_FINISHED;

	while (progress == RUN_FINISHED) {
		const struct step *next =
			at->next_step < run->step_count ? &steps_of(run)[at->next_step] : NULL;
		struct step extra;

		if (sequencer_due_ns(panel) != DUE_NOW)
			return RUN_WAITING;
		if (!at->has_left_page)
			progress = leave_page(panel, error);
		else if (at->is_clearing)
			progress = continue_clearing(panel, error);
		else if (run->hooks.inserts && run->hooks.inserts(panel, next, &extra))
			progress = run_group(panel, &extra, 1, error);
		else if (next)
			progress = run_listed(panel, next, error);
		else
			break;
	}
	at->is_running = progress == RUN_WAITING;
	at->is_clearing &= at->is_running;
	return progress;
}
