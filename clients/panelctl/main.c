#include "clients/panelctl/commands.h"

/* In the order of --help. */
/* clang-format off */
static const struct cli_command *const commands[] = {
	&command_list,
	&command_status,
	&command_on,
	&command_off,
	&command_restart,
	&command_sleep,
	&command_wake,
	&command_brightness,
	&command_run,
	&command_show,
	&command_pattern,
	&command_stream,
	&command_snapshot,
	&command_events,
	&command_wiring,
	&command_doctor,
	&command_trace,
	&command_timing,
	&command_touch_test,
	&command_shell,
	&command_cmd,
	&command_read,
	&command_pin,
	&command_i2c,
	&command_spi,
	&command_reload,
	&command_sim,
	NULL,
};
/* clang-format on */

int main(int argc, char **argv)
{
	static const struct cli_program program = {
		.name = "panelctl",
		.summary = "Control the display panels that paneld drives.",
		.commands = commands,
	};

	return cli_main(&program, argc, argv);
}
