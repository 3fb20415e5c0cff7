#include "tests/support/rig.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"

#define PATIENCE_NS (600 * NS_PER_S)
/* Turns in which no time passes; far more than any real piece of work takes. */
#define MAX_TURNS 2000000

static void record_event(const struct panel_event *event, void *context)
{
	struct rig *rig = context;

	if (rig->event_count < RIG_MAX_EVENTS)
		rig->events[rig->event_count++] = *event;
}

void rig_set_log_level(void)
{
	log_set_level(getenv("PANELD_TEST_LOG") ? LOG_LEVEL_DEBUG : LOG_LEVEL_SILENT);
}

struct site *rig_load_site(const char *text)
{
	struct site *site = NULL;
	struct error error;

	assert_ok(site_load(test_write_file("site.cfg", text), &site, &error), &error);
	return site;
}

static void start_rack(struct rig *rig, struct site *site)
{
	struct rack_options options = {
		.clock = rig->clock,
		.unthreaded = true,
		.state_dir = rig->boards ? boards_state_dir(rig->boards) : NULL,
		.usb_host = rig->boards ? boards_host(rig->boards) : NULL,
		.on_event = record_event,
		.context = rig,
	};

	rig_ok(rig, rack_new(site, &options, &rig->rack, &rig->error));
	site_unref(site);
	rig->due_ns = 0;
	rig_turn(rig);
}

static struct rig *new_rig(const char *site_text, bool has_boards)
{
	struct rig *rig = calloc(1, sizeof(*rig));
	struct site *site;

	assert_non_null(rig);
	rig_set_log_level();
	site = rig_load_site(site_text);
	rig->clock = virtual_clock_init(&rig->time);
	rig->boards = has_boards ? boards_new(site, rig->clock) : NULL;
	start_rack(rig, site);
	return rig;
}

struct rig *rig_new(const char *site_text)
{
	return new_rig(site_text, false);
}

struct rig *rig_new_on_boards(const char *site_text)
{
	return new_rig(site_text, true);
}

void rig_restart(struct rig *rig, const char *site_text)
{
	rack_discard(rig->rack);
	rig->is_reloading = false;
	start_rack(rig, rig_load_site(site_text));
}

struct sim_board *rig_board(struct rig *rig, const char *panel)
{
	return rig->boards ? boards_find(rig->boards, panel) : rack_sim_board(rig->rack, panel);
}

struct rig *rig_new_panel(const char *driver, const char *profile, const char *settings)
{
	char text[2048];

	snprintf(text, sizeof(text),
		 "version = 1;\n"
		 "bridges = ({ name = \"b\"; driver = \"%s\"; simulate = true; });\n"
		 "panels = ({ name = \"p\"; bridge = \"b\"; profile = \"%s\"; %s });\n",
		 driver, profile, settings);
	return rig_new(text);
}

struct rig *rig_new_lit(const char *profile, const char *settings)
{
	struct rig *rig = rig_new_panel("ft232h", profile, settings);

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	return rig;
}

void rig_free(struct rig *rig)
{
	rack_free(rig->rack);
	boards_free(rig->boards);
	free(rig);
}

/* Time passes before a turn, not after, so that a test sees each outcome at its own moment. */
static void turn_until(struct rig *rig, uint64_t limit_ns)
{
	size_t events_before = rig->event_count;

	clock_sleep_until(rig->clock, MIN(rig->due_ns, limit_ns));
	rig->due_ns = rack_turn(rig->rack);
	rack_dispatch(rig->rack);
	/* An event may have given a worker something to do. */
	if (rig->event_count != events_before)
		rig->due_ns = 0;
	if (rig->after_turn)
		rig->after_turn(rig->context);
}

void rig_turn(struct rig *rig)
{
	turn_until(rig, clock_now_ns(rig->clock) + NS_PER_S);
}

void rig_run_for(struct rig *rig, uint64_t duration_ns)
{
	uint64_t end_ns = clock_now_ns(rig->clock) + duration_ns;

	for (size_t turns = 0; clock_now_ns(rig->clock) < end_ns; turns++) {
		assert_true(turns < MAX_TURNS);
		turn_until(rig, end_ns);
	}
}

static void be_patient(struct rig *rig, size_t turns, uint64_t since_ns)
{
	assert_true(turns < MAX_TURNS && clock_now_ns(rig->clock) - since_ns < PATIENCE_NS);
	rig_turn(rig);
}

void rig_stop(struct rig *rig)
{
	uint64_t since_ns = clock_now_ns(rig->clock);

	rack_stop(rig->rack);
	rig->due_ns = 0;
	for (size_t turns = 0; !rack_is_stopped(rig->rack); turns++)
		be_patient(rig, turns, since_ns);
}

void rig_finish(struct rig *rig)
{
	rig_stop(rig);
	for (size_t i = 0; i < rack_panel_count(rig->rack); i++) {
		struct panel_status status;

		rack_panel_status(rig->rack, i, &status);
		rig_assert_no_violation(rig, status.config->name);
		rig_assert_dark(rig, status.config->name);
	}
	rig_free(rig);
}

struct panel_status rig_status(struct rig *rig, const char *panel)
{
	int index = rack_panel_index(rig->rack, panel, &rig->error);
	struct panel_status status;

	rig_ok(rig, index);
	rack_panel_status(rig->rack, (size_t)index, &status);
	return status;
}

void rig_await_state(struct rig *rig, const char *panel, const char *state)
{
	uint64_t since_ns = clock_now_ns(rig->clock);

	for (size_t turns = 0; strcmp(rig_status(rig, panel).state, state) != 0; turns++)
		be_patient(rig, turns, since_ns);
}

static void note_reloaded(const json_t *summary, const struct error *error, void *context)
{
	struct rig *rig = context;

	assert_true(rig->is_reloading);
	rig->is_reloading = false;
	rig->reload_error = *error;
	memset(rig->reload_summary, 0, sizeof(rig->reload_summary));
	json_dumpb(summary, rig->reload_summary, sizeof(rig->reload_summary) - 1, JSON_COMPACT);
	rig->due_ns = 0;
}

int rig_start_reload(struct rig *rig, const char *site_text)
{
	struct site *site = rig_load_site(site_text);
	int ret = rack_reload(rig->rack, site, note_reloaded, rig, &rig->error);

	site_unref(site);
	rig->is_reloading |= ret == 0;
	rig->due_ns = 0;
	return ret;
}

int rig_reload(struct rig *rig, const char *site_text)
{
	uint64_t since_ns = clock_now_ns(rig->clock);

	rig_ok(rig, rig_start_reload(rig, site_text));
	for (size_t turns = 0; rig->is_reloading; turns++)
		be_patient(rig, turns, since_ns);
	rig->error = rig->reload_error;
	return rig->error.code;
}

static void note_released(struct request *request)
{
	CONTAINER_OF(request, struct rig_request, request)->is_released = true;
}

static void note_done(struct request *request)
{
	struct rig_request *own = CONTAINER_OF(request, struct rig_request, request);

	assert_false(own->is_done);
	own->is_done = true;
}

void rig_submit(struct rig *rig, const char *panel, struct rig_request *request)
{
	request->request.released = note_released;
	request->request.done = note_done;
	rig->due_ns = 0;
	request->is_done = rack_submit(rig->rack, panel, &request->request) < 0;
}

int rig_await(struct rig *rig, struct rig_request *request)
{
	uint64_t since_ns = clock_now_ns(rig->clock);

	for (size_t turns = 0; !request->is_done; turns++)
		be_patient(rig, turns, since_ns);
	rig->error = request->request.error;
	return rig->error.code;
}

static int call(struct rig *rig, const char *panel, struct rig_request request)
{
	rig_submit(rig, panel, &request);
	return rig_await(rig, &request);
}

int rig_sequence(struct rig *rig, const char *panel, const char *name)
{
	return call(rig, panel,
		    (struct rig_request){ .request = { .kind = REQUEST_SEQUENCE, .text = name } });
}

int rig_step(struct rig *rig, const char *panel, const char *text)
{
	return call(rig, panel,
		    (struct rig_request){ .request = { .kind = REQUEST_STEP, .text = text } });
}

int rig_brightness(struct rig *rig, const char *panel, unsigned int level)
{
	return call(
		rig, panel,
		(struct rig_request){ .request = { .kind = REQUEST_BRIGHTNESS, .level = level } });
}

struct rig_request rig_frame(const struct rig_picture *picture, struct rect part)
{
	struct image whole = { picture->rgb, (size_t)picture->width * 3, picture->width,
			       picture->height, PIXEL_RGB888 };
	struct rig_request frame = { .request = { .kind = REQUEST_FRAME } };

	frame.request.frame.image =
		(struct image){ image_at(&whole, part.x, part.y), whole.stride_bytes, part.width,
				part.height, PIXEL_RGB888 };
	frame.request.frame.x = part.x;
	frame.request.frame.y = part.y;
	return frame;
}

int rig_show_part(struct rig *rig, const char *panel, const struct rig_picture *picture,
		  struct rect part)
{
	return call(rig, panel, rig_frame(picture, part));
}

int rig_show(struct rig *rig, const char *panel, const struct rig_picture *picture)
{
	return rig_show_part(rig, panel, picture,
			     (struct rect){ 0, 0, picture->width, picture->height });
}

static int try_query(struct rig *rig, const char *panel, const char *name, json_t *arguments,
		     json_t **reply)
{
	struct rig_request request = {
		.request = { .kind = REQUEST_QUERY, .text = name, .arguments = arguments }
	};

	assert_non_null(arguments);
	rig_submit(rig, panel, &request);
	/* The simulator answers without a turn, so that a fault strikes exactly here. */
	rack_dispatch(rig->rack);
	rig_await(rig, &request);
	json_decref(arguments);
	*reply = request.request.reply;
	return request.request.error.code;
}

int rig_try_query(struct rig *rig, const char *panel, const char *name, const char *arguments,
		  json_t **reply)
{
	return try_query(rig, panel, name, json_loads(arguments, 0, NULL), reply);
}

static json_t *query(struct rig *rig, const char *panel, const char *name, json_t *arguments)
{
	json_t *reply;

	rig_ok(rig, try_query(rig, panel, name, arguments, &reply));
	return reply;
}

json_t *rig_query(struct rig *rig, const char *panel, const char *name, const char *arguments)
{
	return query(rig, panel, name, json_loads(arguments, 0, NULL));
}

static json_t *sim(struct rig *rig, const char *panel, const char *words)
{
	json_t *list;

	if (rig->boards)
		return boards_command(rig->boards, panel, words);
	list = json_array();
	while (*words) {
		size_t length = strcspn(words, " ");

		json_array_append_new(list, json_stringn(words, length));
		words += length + (words[length] == ' ');
	}
	return query(rig, panel, "sim", json_pack("{s:o}", "words", list));
}

void rig_sim(struct rig *rig, const char *panel, const char *words)
{
	json_decref(sim(rig, panel, words));
}

json_t *rig_full_report(struct rig *rig, const char *panel)
{
	return sim(rig, panel, "report");
}

const char *rig_pin(struct rig *rig, const char *panel, const char *pin)
{
	json_t *report = rig_full_report(rig, panel);
	int level, is_driven;

	assert_int_equal(json_unpack(report, "{s:{s:{s:i, s:b}}}", "pins", pin, "level", &level,
				     "driven", &is_driven),
			 0);
	json_decref(report);
	return !is_driven ? "floating" : level ? "high" : "low";
}

const char *rig_report(struct rig *rig, const char *panel, const char *field)
{
	static char text[16384];
	json_t *report = sim(rig, panel, "report");
	size_t length = json_dumpb(json_object_get(report, field), text, sizeof(text) - 1,
				   JSON_ENCODE_ANY | JSON_COMPACT);

	json_decref(report);
	assert_true(length > 0 && length < sizeof(text));
	text[length] = '\0';
	return text;
}

size_t rig_count_events(const struct rig *rig, enum panel_event_kind kind)
{
	size_t count = 0;

	for (size_t i = 0; i < rig->event_count; i++)
		count += rig->events[i].kind == kind;
	return count;
}

void rig_assert_no_violation(struct rig *rig, const char *panel)
{
	struct error first;

	if (sim_board_violations(rig_board(rig, panel), NULL, &first))
		fail_msg("%s on %s %s: %s", rig_status(rig, panel).config->profile_name,
			 rig_status(rig, panel).config->link.driver->name,
			 rig->label ? rig->label : "", first.message);
}
