/* A rack on the simulator, run in the test's own thread on a virtual clock. */
#ifndef TESTS_SUPPORT_RIG_H
#define TESTS_SUPPORT_RIG_H

#include "rack/rack.h"
#include "sim/sim.h"
#include "tests/support/boards.h"
#include "tests/support/test.h"

#define RIG_MAX_EVENTS 256

struct rig {
	struct virtual_clock time;
	struct clock *clock;
	struct rack *rack;
	struct boards *boards;             /* NULL unless rig_new_on_boards() made it */
	void (*after_turn)(void *context); /* optional */
	void *context;
	uint64_t due_ns; /* of the next turn; set it to 0 after calling the rack directly */
	struct panel_event events[RIG_MAX_EVENTS]; /* the first ones since event_count was 0 */
	size_t event_count;
	const char *label;  /* printed with a violation */
	struct error error; /* of the latest request that was waited for */
	bool is_reloading;
	struct error reload_error;
	char reload_summary[256]; /* as compact JSON */
};

struct rig_request {
	struct request request;
	bool is_released, is_done;
};

/* A picture in RGB888. */
struct rig_picture {
	uint8_t *rgb;
	int width, height;
};

/* Silent, unless PANELD_TEST_LOG is set. */
void rig_set_log_level(void);
struct site *rig_load_site(const char *text);
struct rig *rig_new(const char *site_text);
/* The site's bridges are not `simulate`d by the rack, so they outlive reloads and restarts. */
struct rig *rig_new_on_boards(const char *site_text);
/* The next daemon on those boards. The one before ends as after `kill -9`, unless it has stopped.
 */
void rig_restart(struct rig *rig, const char *site_text);
struct sim_board *rig_board(struct rig *rig, const char *panel);
/* One panel, "p", on a simulated bridge of that driver. */
struct rig *rig_new_panel(const char *driver, const char *profile, const char *settings);
/* The same on an FT232H, switched on. */
struct rig *rig_new_lit(const char *profile, const char *settings);
/* Shuts the rack down, as SIGTERM does. */
void rig_stop(struct rig *rig);
/* Stops and frees it, and asserts that every panel is dark and the simulator saw no violation. */
void rig_finish(struct rig *rig);
void rig_free(struct rig *rig);

/* One turn, letting time pass if nothing is due. */
void rig_turn(struct rig *rig);
void rig_run_for(struct rig *rig, uint64_t duration_ns);
/* Fails the test if the state is not reached within ten virtual minutes. */
void rig_await_state(struct rig *rig, const char *panel, const char *state);

/* Returns the error code. rig_reload() also waits for the end. */
int rig_start_reload(struct rig *rig, const char *site_text);
int rig_reload(struct rig *rig, const char *site_text);

void rig_submit(struct rig *rig, const char *panel, struct rig_request *request);
/* These return the request's error code. */
int rig_await(struct rig *rig, struct rig_request *request);
int rig_sequence(struct rig *rig, const char *panel, const char *name);
int rig_step(struct rig *rig, const char *panel, const char *text);
int rig_brightness(struct rig *rig, const char *panel, unsigned int level);
/* Sends one part of the picture. */
int rig_show_part(struct rig *rig, const char *panel, const struct rig_picture *picture,
		  struct rect part);
int rig_show(struct rig *rig, const char *panel, const struct rig_picture *picture);
struct rig_request rig_frame(const struct rig_picture *picture, struct rect part);

/* Returns the error code, with *reply NULL after an error. */
int rig_try_query(struct rig *rig, const char *panel, const char *name, const char *arguments,
		  json_t **reply);
/* These two assert success. `arguments` is JSON text; the caller frees the reply. */
json_t *rig_query(struct rig *rig, const char *panel, const char *name, const char *arguments);
void rig_sim(struct rig *rig, const char *panel, const char *words);
/* The caller frees it. */
json_t *rig_full_report(struct rig *rig, const char *panel);
/* "high", "low" or "floating". */
const char *rig_pin(struct rig *rig, const char *panel, const char *pin);
/* A field of the simulator's report, as JSON text that lives until the next call. */
const char *rig_report(struct rig *rig, const char *panel, const char *field);

struct panel_status rig_status(struct rig *rig, const char *panel);
size_t rig_count_events(const struct rig *rig, enum panel_event_kind kind);
void rig_assert_no_violation(struct rig *rig, const char *panel);

/* Noise of the panel's picture size, in colours that its glass can show exactly. */
struct rig_picture rig_noise(struct rig *rig, const char *panel, uint32_t seed);
/* Gives one pixel another such colour. */
void rig_change_pixel(struct rig_picture *picture, int x, int y);
/* Compares the visible glass with the picture, turned as the site file says. */
void rig_assert_glass(struct rig *rig, const char *panel, const struct rig_picture *picture);
void rig_assert_dark(struct rig *rig, const char *panel);

#define rig_ok(rig, result) assert_ok(result, &(rig)->error)

#endif
