#ifndef CLIENTS_PANELCTL_TIMING_SVG_H
#define CLIENTS_PANELCTL_TIMING_SVG_H

#include <jansson.h>
#include <stdio.h>

/* What the table and the diagram say of a rule. "-" where there is nothing to say. */
struct rule_words {
	char required[48], actual[32], margin[32];
};

struct rule_words timing_rule_words(const json_t *rule);
/* Draws the reply to the query "timing". */
void timing_svg_write(const json_t *timing, FILE *out);

#endif
