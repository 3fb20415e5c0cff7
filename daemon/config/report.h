/* What `paneld --check` says about a site that has loaded. */
#ifndef CONFIG_REPORT_H
#define CONFIG_REPORT_H

#include <stdio.h>

#include "config/site.h"

/* For each panel: its link, each rule with its margin, and the rules that software cannot keep. */
int site_report(const struct site *site, FILE *out, struct error *error);

#endif
