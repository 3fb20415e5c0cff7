/* What test_mix.c, which acts at random, shares with mix_claims.c, which judges the daemon. */
#ifndef TESTS_FAULTS_MIX_H
#define TESTS_FAULTS_MIX_H

#include "tests/support/rig.h"

#define MIX_MAX_PANELS 2
#define MIX_ACTIONS 60

/* Bridge "a" carries the panels, and a second of its kind, "b", is there for touch. */
struct mix_site {
	const char *driver;
	const char *panels[MIX_MAX_PANELS];
};

/* One panel, and what the answers to its requests entitle a client to expect. */
struct subject {
	const char *name;
	bool is_in_site, is_listed;
	unsigned int edits;
	struct rig_picture pictures[2];

	/* NULL, -1 or false where nothing can be expected. */
	const char *state, *mode;
	int brightness;
	bool has_picture;
	struct rig_picture picture;
	bool is_tampered;      /* by a typed step, which may have any effect on the picture */
	bool may_heat;         /* a client has asked for its extra pin */
	bool may_be_dark;      /* by a fault that the daemon need not have noticed yet */
	bool was_upset_asleep; /* a page OLED, which has no register that would show it */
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
	enum {
		NO_FAULTS,
		USB_FAULTS,
		ALL_FAULTS, /* also in the panel and its wires */
	} faults;
	bool has_steps, has_reloads, has_restarts, blanks, starts_with_heater;
	bool is_broken; /* a fault may still be in force */
	struct subject subjects[MIX_MAX_PANELS];
	size_t subject_count;
	struct action actions[MIX_ACTIONS];
	size_t action_count, open_count;
	char text[2048];
};

/* Each fails the test if the simulator contradicts the daemon. */
void claims_check_answer(struct mix *mix, const struct action *action);
/* Holds at any moment. */
void claims_check_status(struct mix *mix, struct subject *subject);
/* Holds once every fault is mended, and the daemon has had time. */
void claims_check_settled(struct mix *mix, struct subject *subject);
/* Dark, with every rail and output off. */
void claims_check_off(struct mix *mix, const struct subject *subject);
void claims_check_exit(struct mix *mix);
void claims_check_rules(struct mix *mix);

#endif
