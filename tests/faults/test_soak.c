/*
 * Seeded random faults over 16 streaming panels, with real threads and real time.
 * PANELD_SOAK_FAULTS sets how many (default 32), PANELD_SOAK_SEED which.
 */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

#define PANELS 16
#define PATCH_PIXELS 32
/* Only a hang reaches it. */
#define SILENCE_LIMIT_MS 120000
/* Fewer than make the daemon give a panel up; then a client power-cycles it. */
#define FAULTS_PER_CYCLE 3

enum phase {
	STARTING,
	STREAMING,
	STRUCK,
	RECOVERING,
	CYCLING,
	FINISHED,
};

struct subject {
	char name[8];
	struct soak *soak;
	enum phase phase;
	uint32_t seed;
	long faults_left, frames_until_fault;
	bool is_unplugged, has_recovered;
	struct rig_picture picture;
	struct request request;
};

struct soak {
	struct rig rig;
	struct subject subjects[PANELS];
	size_t finished;
	long faults, frames;
};

static const char *const profiles[] = { "toq206xvt-01", "dm-oled14r-678", "cnko01540-21446a3",
					"tx11d201vm0baa", "st7789-240x240" };

static void go_on(struct request *request);

static void submit(struct subject *subject, struct request request)
{
	struct rig *rig = &subject->soak->rig;

	subject->request = request;
	subject->request.done = go_on;
	assert_ok(rack_submit(rig->rack, subject->name, &subject->request),
		  &subject->request.error);
}

static void run_sequence(struct subject *subject, enum phase phase, const char *name)
{
	subject->phase = phase;
	submit(subject, (struct request){ .kind = REQUEST_SEQUENCE, .text = name });
}

static void send_frame(struct subject *subject)
{
	struct rig_picture *picture = &subject->picture;

	for (int i = 0; i < PATCH_PIXELS; i++)
		rig_change_pixel(picture, (int)(test_random(&subject->seed) % picture->width),
				 (int)(test_random(&subject->seed) % picture->height));
	submit(subject,
	       rig_frame(picture, (struct rect){ 0, 0, picture->width, picture->height }).request);
}

static void command(struct subject *subject, const char *const *words, size_t count)
{
	struct rig *rig = &subject->soak->rig;
	json_t *reply = NULL;

	rig_ok(rig, sim_board_command(rack_sim_board(rig->rack, subject->name), subject->name,
				      words, count, &reply, &rig->error));
	json_decref(reply);
}

static void strike(struct subject *subject)
{
	static const char *const kinds[] = { "unplug", "stall", "timeout" };
	static const char *const delays[] = { "1", "2", "3", "4", "5" };
	const char *kind = kinds[test_random(&subject->seed) % ARRAY_LENGTH(kinds)];

	command(subject,
		(const char *[]){ kind, "after",
				  delays[test_random(&subject->seed) % ARRAY_LENGTH(delays)] },
		3);
	subject->is_unplugged = kind == kinds[0];
	subject->phase = STRUCK;
	subject->faults_left--;
	subject->soak->faults++;
}

static void stream(struct subject *subject)
{
	subject->phase = STREAMING;
	subject->frames_until_fault = 1 + test_random(&subject->seed) % 8;
	send_frame(subject);
}

static void after_frame(struct subject *subject)
{
	struct soak *soak = subject->soak;

	soak->frames++;
	if (subject->phase == STREAMING && --subject->frames_until_fault == 0) {
		rig_assert_glass(&soak->rig, subject->name, &subject->picture);
		if (subject->faults_left == 0) {
			subject->phase = FINISHED;
			soak->finished++;
			return;
		}
		strike(subject);
	}
	send_frame(subject);
}

static void go_on(struct request *request)
{
	struct subject *subject = CONTAINER_OF(request, struct subject, request);

	if (subject->phase == STRUCK && request->error.code) {
		subject->phase = RECOVERING;
		if (subject->is_unplugged)
			command(subject, (const char *[]){ "plug" }, 1);
		return;
	}
	assert_ok(request->error.code, &request->error);
	if (subject->phase == CYCLING)
		run_sequence(subject, STARTING, "on");
	else if (subject->phase == STARTING)
		stream(subject);
	else
		after_frame(subject);
}

static void on_event(const struct panel_event *event, void *context)
{
	struct soak *soak = context;
	struct subject *subject = &soak->subjects[strtol(event->panel + 1, NULL, 10)];

	if (event->kind == PANEL_EVENT_RECOVERED)
		subject->has_recovered = true;
}

static void resume_recovered(struct soak *soak)
{
	for (struct subject *subject = soak->subjects; subject < soak->subjects + PANELS;
	     subject++) {
		if (subject->phase != RECOVERING || !subject->has_recovered)
			continue;
		subject->has_recovered = false;
		if (subject->faults_left % FAULTS_PER_CYCLE == FAULTS_PER_CYCLE - 1)
			run_sequence(subject, CYCLING, "off");
		else
			stream(subject);
	}
}

static struct site *load_site(void)
{
	char *text = NULL;
	size_t bytes;
	FILE *file = open_memstream(&text, &bytes);
	struct site *site;

	fputs("version = 1; bridges = (", file);
	for (int i = 0; i < PANELS; i++)
		fprintf(file, "{ name = \"b%d\"; driver = \"ft232h\"; simulate = true; },", i);
	fputs("); panels = (", file);
	/* One of them is the big DSI panel. */
	for (int i = 0; i < PANELS; i++)
		fprintf(file, "{ name = \"p%d\"; bridge = \"b%d\"; profile = \"%s\"; },", i, i,
			i ? profiles[i % ARRAY_LENGTH(profiles)] : "kd065fpoin003");
	fputs(");", file);
	fclose(file);
	site = rig_load_site(text);
	free(text);
	return site;
}

static void start_subjects(struct soak *soak, long faults)
{
	long for_big_panel = faults / PANELS / 8;

	for (int i = 0; i < PANELS; i++) {
		struct subject *subject = &soak->subjects[i];

		snprintf(subject->name, sizeof(subject->name), "p%d", i);
		subject->soak = soak;
		subject->seed = (uint32_t)(test_setting("PANELD_SOAK_SEED", 1) * 7919 + i + 1);
		/* A frame and a recovery take the big panel seconds each, so it gets fewer. */
		subject->faults_left =
			i ? (faults - for_big_panel + i - 1) / (PANELS - 1) : for_big_panel;
		subject->picture = rig_noise(&soak->rig, subject->name, subject->seed);
		run_sequence(subject, STARTING, "on");
	}
}

TEST(test_streaming_panels_recover_from_every_fault)
{
	struct soak *soak = calloc(1, sizeof(*soak));
	struct rack_options options = { .clock = clock_real(),
					.on_event = on_event,
					.context = soak };
	long faults = test_setting("PANELD_SOAK_FAULTS", 32), recoveries = 0;
	struct site *site = load_site();
	struct rig *rig;

	assert_non_null(soak);
	rig = &soak->rig;
	rig_set_log_level();
	rig_ok(rig, rack_new(site, &options, &rig->rack, &rig->error));
	site_unref(site);
	start_subjects(soak, faults);
	while (soak->finished < PANELS) {
		struct pollfd news = { .fd = rack_fd(rig->rack), .events = POLLIN };

		assert_int_equal(poll(&news, 1, SILENCE_LIMIT_MS), 1);
		rack_dispatch(rig->rack);
		resume_recovered(soak);
	}

	for (struct subject *subject = soak->subjects; subject < soak->subjects + PANELS;
	     subject++) {
		rig_assert_no_violation(rig, subject->name);
		recoveries += (long)rig_status(rig, subject->name).recoveries;
		free(subject->picture.rgb);
	}
	print_message("%ld faults, %ld recoveries, %ld frames\n", soak->faults, recoveries,
		      soak->frames);
	assert_int_equal(soak->faults, faults);
	assert_int_equal(recoveries, faults);
	rack_free(rig->rack);
	free(soak);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_streaming_panels_recover_from_every_fault),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
