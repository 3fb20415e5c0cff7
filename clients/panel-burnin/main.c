#include "clients/panel-burnin/commands.h"

int main(int argc, char **argv)
{
	static const struct cli_command *const commands[] = {
		&command_run,     &command_resume,    &command_report,
		&command_recipes, &command_sim_meter, NULL,
	};
	static const struct cli_program program = {
		.name = "panel-burnin",
		.summary = "Run burn-in and inspection recipes on racks of panels, and judge each.",
		.commands = commands,
	};

	return cli_main(&program, argc, argv);
}
