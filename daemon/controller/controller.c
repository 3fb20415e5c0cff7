#include "controller/controller.h"

#include <stdlib.h>
#include <string.h>

#include "controller/drivers.h"

const struct controller_driver *const controller_drivers[] = {
	&dcs_controller_driver,
	&page_oled_controller_driver,
	&eve_controller_driver,
	NULL,
};

const struct controller_driver *controller_driver_find(const char *name)
{
	for (size_t i = 0; controller_drivers[i]; i++)
		if (strcasecmp(controller_drivers[i]->name, name) == 0)
			return controller_drivers[i];
	return NULL;
}

struct controller *controller_new(const struct controller_config *config, struct link *link)
{
	struct controller *controller =
		calloc(1, MAX(config->driver->state_bytes, sizeof(*controller)));

	if (controller)
		*controller = (struct controller){ .config = config, .link = link };
	return controller;
}

void command_take_parameters(struct command *command, const uint8_t *bytes, size_t *offset,
			     size_t end)
{
	for (; *offset < end; ++*offset, command->parameter_count++)
		if (command->parameter_count < ARRAY_LENGTH(command->parameters))
			command->parameters[command->parameter_count] = bytes[*offset];
}

struct axis {
	const char *size_key, *offset_key;
	int size, offset, memory, align;
};

static int check_axis(struct axis axis, struct error *error)
{
	if (axis.memory > 0 && axis.offset + axis.size > axis.memory)
		return error_set(error, PNL_ERROR_INVALID,
				 "%s %d and %s %d reach past memory_%s %d; correct one of them",
				 axis.offset_key, axis.offset, axis.size_key, axis.size,
				 axis.size_key, axis.memory);
	if (axis.offset % axis.align != 0 || axis.size % axis.align != 0)
		return error_set(error, PNL_ERROR_INVALID,
				 "%s %d and %s %d must both be multiples of %d, or the controller "
				 "garbles the picture",
				 axis.offset_key, axis.offset, axis.size_key, axis.size,
				 axis.align);
	return 0;
}

int controller_check_geometry(const struct controller_config *config, int align_x, int align_y,
			      struct error *error)
{
	int ret = check_axis((struct axis){ "width", "column_offset", config->width,
					    config->column_offset, config->memory_width, align_x },
			     error);

	if (ret < 0)
		return ret;
	return check_axis((struct axis){ "height", "row_offset", config->height, config->row_offset,
					 config->memory_height, align_y },
			  error);
}
