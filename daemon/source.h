/* The site that the command line names: a file, or one profile on one bridge. */
#ifndef SOURCE_H
#define SOURCE_H

#include <stdio.h>

#include "config/site.h"
#include "options.h"
#include "usb/attached.h"

/* It must outlive the sites loaded from it. */
struct source {
	const struct options *options;
	const char *driver;
	struct usb_attached chosen; /* its port is set if the driver alone would be ambiguous */
};

/* Looks at USB only to run a real panel without a site file. */
int source_init(struct source *source, const struct options *options, struct error *error);
/* `context` is the source. */
int source_load(void *context, struct site **site, struct error *error);
/* One line for each installed profile: its name, and what it is. */
int source_print_profiles(FILE *out, struct error *error);

#endif
