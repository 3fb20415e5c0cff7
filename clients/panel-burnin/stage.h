/*
 * Keeps one panel looking as the recipe wants, over a connection of its own, and notices when it
 * does not. After any failure, stage_apply() is the way back, and may be tried again and again.
 */
#ifndef BURNIN_STAGE_H
#define BURNIN_STAGE_H

#include "clients/panel-burnin/run.h"
#include "clients/panel-burnin/unit.h"

/* Ready when zeroed but for the first three members. */
struct stage {
	struct run *run;
	const struct unit *unit;
	/* For a fault of the panel itself, as opposed to its bridge or cable. */
	void (*on_fault)(struct stage *stage, const char *reason);

	bool is_given_up; /* the daemon has left the panel off for good, or cannot switch it off */
	uint64_t off_failed_ns; /* since when its power-downs have failed; else 0 */
	uint64_t settled_ns;    /* when the look was last complete */

	struct pnl_connection *connection; /* holds the claim */
	bool is_disturbed;
	/* What the panel is known to be doing. */
	enum supply supply;
	const char *mode; /* NULL: normal */
	int brightness;   /* -1: not known */
	struct slide shown;

	struct picture picture;
	struct slide drawn; /* what `picture` holds */
};

enum health {
	HEALTH_NOT_ASKED,
	HEALTH_OK,
	HEALTH_UNVERIFIED,
	HEALTH_FAILED
};

struct health_answer {
	enum health health;
	char reason[256];
};

/* Connects and claims the panel if need be, and changes what differs from `look`. */
int stage_apply(struct stage *stage, const struct look *look, struct error *error);
/* Changes the picture alone. */
int stage_show(struct stage *stage, const struct slide *slide, struct error *error);
/* Draws a picture ahead, so that showing it takes no time from the dwell before. */
void stage_prepare(struct stage *stage, const struct slide *slide);

/* Until the deadline or the stop. Fails as soon as the panel is disturbed. */
int stage_wait(struct stage *stage, uint64_t deadline_ns, struct error *error);
/* Succeeds if the daemon vouches that the look has stood until now. Reads a lit panel back. */
int stage_verify(struct stage *stage, struct health_answer *answer, struct error *error);
bool stage_is_lit(const struct stage *stage);

/* Powers the panel down, puts its brightness back, and lets go of it. */
int stage_close(struct stage *stage, struct error *error);

#endif
