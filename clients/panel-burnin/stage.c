#include "clients/panel-burnin/stage.h"

#include <strings.h>

#include "base/hint.h"
#include "clients/common/image_file.h"
#include "clients/common/remote.h"
#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/wording.h"
#include "config/document.h"

#define OFF_PATIENCE_NS (30 * NS_PER_S)

static const struct {
	const char *state, *sequence;
} supplies[] = {
	[SUPPLY_KEEP] = { "", NULL },
	[SUPPLY_ON] = { "on", "on" },
	[SUPPLY_OFF] = { "off", "off" },
	[SUPPLY_SLEEP] = { "asleep", "sleep" },
	[SUPPLY_STANDBY] = { "standby", "deep-standby" },
};

static void disconnect(struct stage *stage)
{
	pnl_disconnect(stage->connection);
	stage->connection = NULL;
}

/* Passes on the result of a pnl_ call. */
static int call(struct stage *stage, int result, struct error *error)
{
	int ret = remote_check(result, error);

	stage->is_disturbed |= ret < 0;
	if (ret == PNL_ERROR_NO_DAEMON || ret == PNL_ERROR_PROTOCOL || ret == PNL_ERROR_BUSY)
		disconnect(stage);
	return ret;
}

static int run_sequence(struct stage *stage, const char *name, struct error *error)
{
	return call(stage, pnl_run(stage->connection, stage->unit->name, name), error);
}

static int get_status(struct stage *stage, struct pnl_status **status, struct error *error)
{
	return call(stage, pnl_get_status(stage->connection, stage->unit->name, status), error);
}

static int fail_in_state(struct stage *stage, const char *state, const char *reason,
			 struct error *error)
{
	stage->is_disturbed = true;
	return error_set(error, PNL_ERROR_STATE, "it is %s%s%s", state, reason[0] ? ": " : "",
			 reason);
}

static int check_identity(struct stage *stage, struct error *error)
{
	const struct unit *unit = stage->unit;
	struct pnl_status *status;
	int ret = get_status(stage, &status, error);

	if (ret == 0 && (strcmp(pnl_status_profile(status), unit->profile) != 0 ||
			 pnl_status_is_simulated(status) != unit->is_simulated ||
			 pnl_status_width(status) != unit->glass.width ||
			 pnl_status_height(status) != unit->glass.height))
		ret = error_set(error, PNL_ERROR_STATE,
				"it is no longer the %s %s of %dx%d that the run began with; put "
				"the site file back",
				unit->is_simulated ? "simulated" : "real", unit->profile,
				unit->glass.width, unit->glass.height);
	pnl_status_free(status);
	return ret;
}

static int claim(struct stage *stage, struct error *error)
{
	const struct run *run = stage->run;
	const char *name = stage->unit->name;
	int ret = remote_check(
		pnl_connect_timeout(run->socket_path, run->timeout_ms, &stage->connection), error);

	if (ret == 0)
		ret = check_identity(stage, error);
	if (ret == 0)
		ret = call(stage, pnl_claim(stage->connection, name, "panel-burnin"), error);
	if (ret == 0)
		ret = call(stage, pnl_subscribe(stage->connection, name), error);
	if (ret < 0)
		disconnect(stage);
	stage->supply = SUPPLY_KEEP;
	stage->is_disturbed = false;
	return ret;
}

static int judge_event(struct stage *stage, const struct pnl_event *event, bool heed_state,
		       struct error *error)
{
	const char *state = pnl_event_state(event), *reason = pnl_event_reason(event);

	switch (pnl_event_get_type(event)) {
	case PNL_EVENT_FAULT:
		if (strcmp(state, "disconnected") != 0)
			stage->on_fault(stage, reason);
		return error_set(error, PNL_ERROR_STATE, "%s", reason);
	case PNL_EVENT_STATE:
		if (heed_state && strcmp(state, supplies[stage->supply].state) != 0)
			return fail_in_state(stage, state, reason, error);
		return 0;
	case PNL_EVENT_ADDED:
	case PNL_EVENT_REMOVED:
		return error_set(error, PNL_ERROR_STATE, "a reload of the daemon changed it");
	case PNL_EVENT_LOST:
		return error_set(error, PNL_ERROR_STATE, "the daemon's events for it were lost");
	default:
		return 0;
	}
}

/* Takes every event that has come, and fails with the first that is a disturbance. */
static int take_events(struct stage *stage, bool heed_state, struct error *error)
{
	const struct pnl_event *event;
	struct error later;
	int got, ret = 0;

	while ((got = pnl_next_event(stage->connection, 0, &event)) == 0) {
		if (judge_event(stage, event, heed_state, ret < 0 ? &later : error) < 0)
			ret = PNL_ERROR_STATE;
	}
	stage->is_disturbed |= ret < 0;
	return got == PNL_ERROR_TIMEOUT ? ret : call(stage, got, error);
}

static int expect_state(struct stage *stage, struct error *error)
{
	struct pnl_status *status;
	int ret = get_status(stage, &status, error);

	if (ret == 0 && strcmp(pnl_status_state(status), supplies[stage->supply].state) != 0)
		ret = fail_in_state(stage, pnl_status_state(status), pnl_status_reason(status),
				    error);
	pnl_status_free(status);
	return ret;
}

/* The daemon never gives up a power-down, so this waits about as long as it tries power-ups. */
static bool cannot_be_switched_off(struct stage *stage, const struct pnl_status *status)
{
	uint64_t patience_ns = stage->run->recipe->give_up_ns;
	json_t *fields = json_loads(pnl_status_json(status), 0, NULL);

	if (!json_is_true(json_object_get(fields, "off_failed")) ||
	    strcmp(pnl_status_state(status), "stopping") != 0)
		stage->off_failed_ns = 0;
	else if (!stage->off_failed_ns)
		stage->off_failed_ns = now_ns();
	json_decref(fields);
	return stage->off_failed_ns && patience_ns &&
	       now_ns() - stage->off_failed_ns >= MIN(patience_ns, OFF_PATIENCE_NS);
}

/* Lets the daemon finish its own recovery: switching on would restart its count of failures. */
static int await_calm(struct stage *stage, struct error *error)
{
	struct pnl_status *status;
	const char *state;
	int ret = get_status(stage, &status, error);

	if (ret < 0)
		return ret;
	state = pnl_status_state(status);
	stage->is_given_up = cannot_be_switched_off(stage, status) || strcmp(state, "failed") == 0;
	if (word_index(state, WORDS("on", "off", "asleep", "standby", "manual")) < 0)
		ret = fail_in_state(stage, state, pnl_status_reason(status), error);
	/* Whether a mode has survived cannot be asked, so that calls for a fresh start. */
	else if (strcmp(state, "on") != 0 || stage->supply != SUPPLY_ON || stage->mode)
		stage->supply = SUPPLY_KEEP;
	pnl_status_free(status);
	if (take_events(stage, false, &(struct error){ 0 }) < 0 && !stage->connection)
		return error_set(error, PNL_ERROR_NO_DAEMON, "the daemon went away");
	if (ret == 0)
		ret = check_identity(stage, error);
	stage->brightness = -1;
	stage->shown.name[0] = '\0';
	stage->is_disturbed = ret < 0;
	return ret;
}

static int switch_to(struct stage *stage, enum supply supply, struct error *error)
{
	int ret;

	if (stage->supply == SUPPLY_OFF)
		run_stagger(stage->run);
	ret = run_check_stop(stage->run, error);
	if (ret == 0)
		ret = run_sequence(stage, supplies[supply].sequence, error);
	if (ret < 0)
		return ret;
	stage->supply = supply;
	stage->shown.name[0] = '\0';
	if (supply == SUPPLY_OFF || supply == SUPPLY_STANDBY) {
		stage->mode = NULL;
		stage->brightness = -1;
	}
	/* The reply comes after the events of the change, which are thus no disturbance. */
	ret = expect_state(stage, error);
	return ret < 0 ? ret : take_events(stage, false, error);
}

static int apply_supply(struct stage *stage, enum supply supply, struct error *error)
{
	int ret = 0;

	if (stage->supply != supply && supply != SUPPLY_OFF && stage->supply != SUPPLY_ON)
		ret = switch_to(stage, SUPPLY_ON, error);
	return ret < 0 || stage->supply == supply ? ret : switch_to(stage, supply, error);
}

static int leave_mode(struct stage *stage, struct error *error)
{
	struct phrase undo = phrase_of("%s-off", stage->mode);
	int ret;

	if (stage->supply != SUPPLY_ON || !unit_has_sequence(stage->unit, undo.text))
		return switch_to(stage, SUPPLY_OFF, error);
	ret = run_sequence(stage, undo.text, error);
	if (ret == 0)
		stage->mode = NULL;
	return ret;
}

static int apply_brightness(struct stage *stage, unsigned int level, struct error *error)
{
	int ret;

	if (!stage->unit->brightness_max || stage->brightness == (int)level)
		return 0;
	ret = call(stage, pnl_set_brightness(stage->connection, stage->unit->name, level), error);
	stage->brightness = ret < 0 ? -1 : (int)level;
	return ret;
}

static int apply_lit(struct stage *stage, const struct look *look, struct error *error)
{
	const char *mode = unit_has_sequence(stage->unit, look->mode) ? look->mode : NULL;
	unsigned int level = unit_brightness(stage->unit, look->brightness);
	int ret = 0;

	if (stage->mode && (!mode || strcasecmp(stage->mode, mode) != 0))
		ret = leave_mode(stage, error);
	/* Before the power-up, or the panel would flash at its last level. */
	if (ret == 0 && stage->supply != SUPPLY_ON)
		ret = apply_brightness(stage, level, error);
	if (ret == 0)
		ret = apply_supply(stage, SUPPLY_ON, error);
	if (ret == 0)
		ret = stage_show(stage, &look->slide, error);
	if (ret == 0)
		ret = apply_brightness(stage, level, error);
	if (ret == 0 && mode && !stage->mode) {
		stage->mode = mode;
		ret = run_sequence(stage, mode, error);
	}
	return ret;
}

int stage_apply(struct stage *stage, const struct look *look, struct error *error)
{
	int ret;

	if (!stage->connection)
		ret = claim(stage, error);
	else if (stage->is_disturbed)
		ret = await_calm(stage, error);
	else
		ret = take_events(stage, true, error);
	/* From off, a panel's state is known, whatever was done to it before. */
	if (ret == 0 && stage->supply == SUPPLY_KEEP)
		ret = switch_to(stage, SUPPLY_OFF, error);
	if (ret == 0)
		ret = look->supply == SUPPLY_ON ? apply_lit(stage, look, error)
						: apply_supply(stage, look->supply, error);
	stage->settled_ns = now_ns();
	return ret;
}

static bool is_same_slide(const struct slide *one, const struct slide *other)
{
	return strcmp(one->name, other->name) == 0 && one->image_path == other->image_path;
}

static int draw(struct stage *stage, const struct slide *slide, struct error *error)
{
	const struct glass *glass = &stage->unit->glass;
	int ret = 0;

	if (is_same_slide(&stage->drawn, slide))
		return 0;
	if (!stage->picture.rgb)
		ret = picture_init(&stage->picture, glass->width, glass->height, error);
	if (ret == 0 && slide->image_path)
		ret = image_file_draw(slide->image_path, &slide->fit, glass, &stage->picture,
				      error);
	else if (ret == 0)
		pattern_draw(&slide->pattern, glass, &stage->picture);
	stage->drawn = ret < 0 ? (struct slide){ 0 } : *slide;
	return ret;
}

void stage_prepare(struct stage *stage, const struct slide *slide)
{
	/* A failure comes up again when the picture is due. */
	if (!is_same_slide(&stage->shown, slide))
		draw(stage, slide, &(struct error){ 0 });
}

int stage_show(struct stage *stage, const struct slide *slide, struct error *error)
{
	const struct picture *picture = &stage->picture;
	int ret;

	if (is_same_slide(&stage->shown, slide))
		return 0;
	ret = draw(stage, slide, error);
	if (ret == 0)
		ret = call(stage,
			   pnl_show(stage->connection, stage->unit->name, PNL_FORMAT_RGB888,
				    picture->rgb, picture->width, picture->height, 0),
			   error);
	if (ret == 0)
		stage->shown = *slide;
	stage->settled_ns = now_ns();
	return ret;
}

int stage_wait(struct stage *stage, uint64_t deadline_ns, struct error *error)
{
	int ret = 0;

	while (ret == 0 && now_ns() < deadline_ns &&
	       run_wait(stage->run, pnl_fd(stage->connection), deadline_ns))
		ret = take_events(stage, true, error);
	return ret;
}

static int ask_health(struct stage *stage, struct health_answer *answer, struct error *error)
{
	json_t *reply = NULL;
	char *text;
	int ret =
		call(stage, pnl_query(stage->connection, stage->unit->name, "health", NULL, &text),
		     error);

	if (ret == 0)
		ret = remote_parse(text, &reply, error);
	answer->health = field_is(reply, "health", "ok")       ? HEALTH_OK
			 : field_is(reply, "health", "failed") ? HEALTH_FAILED
							       : HEALTH_UNVERIFIED;
	snprintf(answer->reason, sizeof(answer->reason), "%s", field_text(reply, "reason"));
	json_decref(reply);
	pnl_free(text);
	return ret;
}

int stage_verify(struct stage *stage, struct health_answer *answer, struct error *error)
{
	struct error cause;
	int ret = 0;

	*answer = (struct health_answer){ HEALTH_NOT_ASKED, "" };
	if (stage->supply == SUPPLY_ON)
		ret = ask_health(stage, answer, error);
	if (ret == 0 && answer->health != HEALTH_OK)
		ret = expect_state(stage, error);
	if (!stage->connection || take_events(stage, true, &cause) == 0)
		return ret;
	/* An event names the cause, of which the rest is only the effect. */
	*error = cause;
	return cause.code;
}

bool stage_is_lit(const struct stage *stage)
{
	return stage->supply == SUPPLY_ON &&
	       (!stage->unit->brightness_max || stage->brightness > 0);
}

int stage_close(struct stage *stage, struct error *error)
{
	struct error ignored;
	int ret = 0;

	if (stage->connection)
		take_events(stage, false, &ignored);
	if (!stage->connection)
		ret = claim(stage, error);
	if (ret == 0)
		ret = run_sequence(stage, "off", error);
	if (ret == 0)
		apply_brightness(stage, stage->unit->first_brightness, &ignored);
	/* Explicitly, so that the claim is gone by the time that this program is. */
	if (stage->connection)
		pnl_release(stage->connection, stage->unit->name);
	disconnect(stage);
	picture_release(&stage->picture);
	return ret;
}
