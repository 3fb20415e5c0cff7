#include <strings.h>

#include "bridge/driver.h"

const struct bridge_driver *const bridge_drivers[] = {
	&ft232h_driver, &ft2232h_driver, &ft4232h_driver,  &ch347_driver,
	&ch347t_driver, &ch341a_driver,  &mcp2221a_driver, NULL,
};

const struct bridge_driver *bridge_driver_find(const char *name)
{
	for (size_t i = 0; bridge_drivers[i]; i++) {
		if (strcasecmp(bridge_drivers[i]->name, name) == 0)
			return bridge_drivers[i];
	}
	return NULL;
}
