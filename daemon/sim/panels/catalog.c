/* Finds the family that a model belongs to. */
#include "sim/panels/model.h"

typedef int builder(const struct sim_part_spec *spec, struct sim_socket *socket,
		    struct sim_part **part, struct error *error);

static builder *const families[] = { sim_dcs_new, sim_oled_new, sim_eve_new, sim_touch_new };

int sim_part_new(const struct sim_part_spec *spec, struct sim_socket *socket,
		 struct sim_part **part, struct error *error)
{
	for (size_t i = 0; i < ARRAY_LENGTH(families); i++) {
		int ret = families[i](spec, socket, part, error);

		if (ret != PNL_ERROR_NOT_FOUND)
			return ret;
	}
	return error_set(error, PNL_ERROR_NOT_FOUND,
			 "the simulator has no model \"%s\"; name one from doc/models.md, or a "
			 "generic one: dcs, page-oled, eve",
			 spec->model);
}
