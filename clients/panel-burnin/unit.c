#include "clients/panel-burnin/unit.h"

#include <math.h>
#include <strings.h>

#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/optical_limits.h"
#include "clients/panel-burnin/schedule.h"

void unit_from_facts(const json_t *facts, struct unit *unit)
{
	*unit = (struct unit){
		.name = field_text(facts, "name"),
		.serial = field_text(facts, "serial"),
		.profile = field_text(facts, "profile"),
		.glass = { .name = field_text(facts, "name"),
			   .width = (int)field_count(facts, "width"),
			   .height = (int)field_count(facts, "height"),
			   .mono = field_is(facts, "format", "mono"),
			   .round = field_flag(facts, "round") },
		.is_simulated = field_flag(facts, "simulated"),
		.first_brightness = field_count(facts, "brightness"),
		.brightness_max = field_count(facts, "brightness_max"),
		.sequences = json_object_get(facts, "sequences"),
		.limits = json_object_get(facts, "limits"),
	};
}

bool unit_has_sequence(const struct unit *unit, const char *name)
{
	for (size_t i = 0; i < json_array_size(unit->sequences); i++) {
		const char *known = json_string_value(json_array_get(unit->sequences, i));

		if (known && strcasecmp(known, name) == 0)
			return true;
	}
	return false;
}

unsigned int unit_brightness(const struct unit *unit, struct level level)
{
	switch (level.kind) {
	case LEVEL_RAW:
		return MIN((unsigned int)level.amount, unit->brightness_max);
	case LEVEL_PERCENT:
		/* However few levels a panel has, only 0% is dark. */
		return MAX(lround(level.amount * unit->brightness_max / 100), level.amount > 0);
	case LEVEL_RATED:
		return limits_rated_brightness(unit->limits, unit->brightness_max);
	case LEVEL_KEEP:
		break;
	}
	return unit->first_brightness;
}

static int check_step(const struct unit *unit, const struct recipe_step *step, struct error *error)
{
	const struct look *look = &step->look;
	const char *resting = look->supply == SUPPLY_SLEEP     ? "sleep"
			      : look->supply == SUPPLY_STANDBY ? "deep-standby"
							       : NULL;

	if (resting && !unit_has_sequence(unit, resting))
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "its profile has no sequence \"%s\"; leave the panel out",
				 resting);
	if (step->is_optional)
		return 0;
	if (look->mode && strcasecmp(look->mode, MODE_NORMAL) != 0 &&
	    !unit_has_sequence(unit, look->mode))
		return error_set(
			error, PNL_ERROR_UNSUPPORTED,
			"it has no mode \"%s\"; leave the panel out, or add optional = true",
			look->mode);
	if (look->brightness.kind == LEVEL_RAW && look->brightness.amount > unit->brightness_max)
		return error_set(error, PNL_ERROR_INVALID,
				 "its brightness goes up to %u; use a percentage",
				 unit->brightness_max);
	if (look->brightness.kind && look->brightness.kind != LEVEL_RATED && !unit->brightness_max)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "its brightness cannot be set; leave the panel out, or add "
				 "optional = true");
	return 0;
}

int unit_check(const struct unit *unit, const struct recipe_file *file, struct error *error)
{
	struct position first;

	for (const struct recipe_step *step = file->recipe.first_plain; step;
	     step = step->next_plain) {
		if (check_step(unit, step, error) < 0)
			return error_prefix(error, "%s:%d: panel \"%s\"", file->path, step->line,
					    unit->name);
	}
	schedule_find(&file->recipe, 0, &first);
	if (unit->brightness_max && !unit->first_brightness && !first.look.brightness.kind)
		return error_set(
			error, PNL_ERROR_STATE,
			"panel \"%s\" would stay dark, as its brightness is 0; set it with "
			"\"panelctl brightness\" or in the recipe's first step",
			unit->name);
	return 0;
}
