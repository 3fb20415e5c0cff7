/* The reports, each drawn from the JSON of judgement.h. */
#ifndef BURNIN_RENDER_H
#define BURNIN_RENDER_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#include "clients/panel-burnin/wording.h"

void render_html(const json_t *report, FILE *out);
void render_junit(const json_t *report, FILE *out);
void render_csv(const json_t *report, FILE *out);
void render_text(const json_t *report, FILE *out);

/* For the page: the plots of `count` panels from `first` on, as far as they have curves. */
void render_plots(const json_t *report, size_t first, size_t count, FILE *out);

/* Like fprintf() for HTML and XML, but knows only %t for text, which it escapes, and %d for a
 * json_int_t. */
void markup(FILE *out, const char *format, ...);

/* "at least 540", "1.9 to 2.5", or "". */
struct phrase limit_text(const json_t *check);
/* A check's name, value, limit and detail. */
struct phrase check_text(const json_t *check);
/* "3 pass, 1 fail". */
struct phrase counts_text(const json_t *report);
/* Why the results say nothing about real panels, or "". */
struct phrase caveat_text(const json_t *report);
/* With its host, where runs are merged. */
struct phrase panel_label(const json_t *report, const json_t *panel);
const json_t *panel_run(const json_t *report, const json_t *panel);

#endif
