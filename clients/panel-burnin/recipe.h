/* A recipe file as a checked tree of steps. doc/recipes.md describes the format. */
#ifndef BURNIN_RECIPE_H
#define BURNIN_RECIPE_H

#include <jansson.h>

#include "base/arena.h"
#include "clients/common/fit.h"
#include "clients/common/pattern.h"

#define RECIPE_MAX_STEPS UINT64_C(1000000000) /* with every repeat counted */
#define MODE_NORMAL "normal"

enum supply {
	SUPPLY_KEEP,
	SUPPLY_ON,
	SUPPLY_OFF,
	SUPPLY_SLEEP,
	SUPPLY_STANDBY
};
enum level_kind {
	LEVEL_KEEP,
	LEVEL_RAW,
	LEVEL_PERCENT,
	LEVEL_RATED
};
enum action {
	ACTION_NONE,
	ACTION_HEALTH,
	ACTION_COMMAND,
	ACTION_MEASURE,
	ACTION_INSPECT
};

enum measurement {
	MEASURE_LUMINANCE,
	MEASURE_UNIFORMITY,
	MEASURE_CONTRAST,
	MEASURE_COLOUR,
	MEASURE_GAMMA,
	MEASURE_CROSSTALK,
	MEASURE_STICKING,
	MEASURE_LUMINANCE_KEPT,
	MEASURE_CONTRAST_KEPT,
};

/* The words of a recipe, from SUPPLY_ON and MEASURE_LUMINANCE on. Both end with NULL. */
extern const char *const supply_words[];
extern const char *const measurement_words[];

/* A pattern, or an image file. */
struct slide {
	char name[64]; /* "" in a step that keeps the picture */
	struct pattern pattern;
	const char *image_path;
	struct fit fit;
};

struct level {
	enum level_kind kind;
	double amount;
};

/* What a panel is to be doing. In a step, a zeroed member keeps what was. */
struct look {
	enum supply supply;
	struct slide slide;
	struct level brightness;
	const char *mode;
};

struct sticking_plan {
	unsigned int grey, readings;
	uint64_t hold_ns, every_ns;
};

/* A step sets the look, dwells, and then acts. With `rounds`, it only repeats its `steps`. */
struct recipe_step {
	int line;
	struct look look;
	uint64_t dwell_ns;
	enum action action;
	bool is_optional;

	const char *const *command;
	uint64_t timeout_ns;
	bool is_for_rack;
	enum measurement measurement;
	struct sticking_plan sticking;
	const char *question;

	uint64_t rounds;
	struct recipe_step *steps;
	size_t count;

	uint64_t total_steps, total_ns; /* over all rounds */
	struct recipe_step *next_plain; /* the next in the file that is no repeat */
};

struct recipe {
	const char *description;
	uint64_t stagger_ns, give_up_ns, settle_ns, meter_timeout_ns;
	uint64_t check_every_ns;  /* 0: by the length of the run */
	const char *const *meter; /* or NULL */
	bool has_meter_each;
	json_t *limits;
	struct recipe_step root;
	struct recipe_step *first_plain;
	struct arena arena;
};

/* `file` is for messages. Release the recipe also after a failure. */
int recipe_parse(struct recipe *recipe, const char *file, const char *bytes, size_t length,
		 struct error *error);
void recipe_release(struct recipe *recipe);
bool recipe_has_action(const struct recipe *recipe, enum action action);

int slide_from_pattern(struct slide *slide, const char *pattern, struct error *error);

#endif
