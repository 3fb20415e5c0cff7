/* The words of a step, for those who read steps out of a profile. */
#ifndef CONFIG_STEP_TEXT_H
#define CONFIG_STEP_TEXT_H

#include "config/site.h"

#define STEP_TEXT_BYTES 2048
#define STEP_MAX_WAIT_NS (60 * NS_PER_S)

struct step_words {
	char buffer[STEP_TEXT_BYTES];
	const char *words[STEP_MAX_BYTES + 32];
	size_t count; /* at least 1; without `if` or `unless` and what follows it */
	bool applies; /* false if that condition leaves the step out for this panel */
};

int step_split(const struct panel_config *config, const char *text, struct step_words *words,
	       struct error *error);
/* PNL_ERROR_UNSUPPORTED means a sound step that this panel's link or wiring has no use for. */
int step_from_words(const struct panel_config *config, const struct step_words *words,
		    struct step *step, struct error *error);

#endif
