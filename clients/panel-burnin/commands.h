#ifndef BURNIN_COMMANDS_H
#define BURNIN_COMMANDS_H

#include "clients/common/cli.h"
#include "clients/panel-burnin/journal.h"

extern const struct cli_command command_run, command_resume, command_report, command_recipes;
extern const struct cli_command command_sim_meter;

#define EXIT_STATUS_HELP                                                                    \
	"The exit status is the verdict: 0 pass or pass-with-gaps, 1 fail, 3 unverified,\n" \
	"4 incomplete. It is also 1 for an error, and 2 for wrong usage.\n"

/* Goes on with the run in `folder`, closes its journal, and reports. Gives the exit status. */
int resume_run(struct cli *cli, const char *folder, struct journal *journal, struct error *error);

/* Writes the reports of these runs to `out`, prints the verdicts, and gives the exit status. */
int report_runs(const struct cli *cli, const char *const *folders, const char *out,
		struct error *error);

#endif
