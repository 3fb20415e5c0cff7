/* Which meter a run uses, as the words of its command in JSON. None is an empty list. */
#ifndef BURNIN_METER_CHOICE_H
#define BURNIN_METER_CHOICE_H

#include "clients/common/cli.h"
#include "clients/panel-burnin/recipe.h"

/* From --meter. Without that option, *meter is NULL. */
int meter_from_option(const struct cli *cli, json_t **meter, struct error *error);
/* From a recipe in the folder `home`. If it names none, *meter is NULL. */
int meter_from_recipe(const struct recipe *recipe, const char *home, json_t **meter,
		      struct error *error);
bool meter_is_simulated(const json_t *meter);
/* The command to run, which borrows from `meter`, or NULL for none. Release it with free(). */
int meter_command(const json_t *meter, const char ***words, struct error *error);

#endif
