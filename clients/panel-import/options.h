/* The command line of panel-import. */
#ifndef PANEL_IMPORT_OPTIONS_H
#define PANEL_IMPORT_OPTIONS_H

#include "clients/common/cli.h"
#include "clients/panel-import/profile_steps.h"
#include "clients/panel-import/starter.h"

enum product {
	PRODUCT_C,
	PRODUCT_MIPI_DBI,
	PRODUCT_STEPS,
	PRODUCT_PROFILE,
};

struct options {
	struct arena arena;
	enum product product;
	const char *input, *output, *table_name;
	bool input_is_profile;
	struct import_options import;
	struct starter starter;
	struct profile_request profile;
};

extern const struct cli_option option_table[];

/* Call arena_free() on the arena either way. */
int options_read(const struct cli *cli, struct options *options, struct error *error);

#endif
