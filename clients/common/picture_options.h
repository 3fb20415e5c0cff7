/* The options of every client that sends pictures. */
#ifndef CLIENTS_COMMON_PICTURE_OPTIONS_H
#define CLIENTS_COMMON_PICTURE_OPTIONS_H

#include "clients/common/cli.h"
#include "clients/common/fit.h"

/* Rows for a table of struct cli_option. */
/* clang-format off */
#define FIT_OPTIONS \
	{ "fit", "MODE", "contain (the default), cover, stretch or none" }, \
	{ "background", "COLOUR", "a name or RRGGBB, for bars and alpha (black)" }, \
	{ "dither", "METHOD", "for mono panels: diffusion, ordered or none" }
/* clang-format on */

/* Changes what was given, and leaves the rest of `fit` alone. */
int fit_from_options(const struct cli *cli, struct fit *fit, struct error *error);
/* --size WxH. Leaves the results alone if it was not given. */
int size_from_options(const struct cli *cli, int *width, int *height, struct error *error);
/* --fps as 25, 29.97 or 30000/1001; 0 gives a period of 0. Otherwise as above. */
int period_from_options(const struct cli *cli, uint64_t *period_ns, struct error *error);

#endif
