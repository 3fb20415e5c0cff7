/* A new command is a struct cli_command, a line here, and a line in the table of main.c. */
#ifndef CLIENTS_PANELCTL_COMMANDS_H
#define CLIENTS_PANELCTL_COMMANDS_H

#include "clients/common/remote.h"
#include "clients/common/report.h"

extern const struct cli_command command_list, command_status;
extern const struct cli_command command_on, command_off, command_sleep, command_wake;
extern const struct cli_command command_brightness, command_run, command_reload;
extern const struct cli_command command_show, command_pattern, command_snapshot;
extern const struct cli_command command_stream;
extern const struct cli_command command_cmd, command_read, command_sim;
extern const struct cli_command command_events;

/* How a command that changes a panel ends: silently or, under --json, with the new status. */
int report_change(struct cli *cli, const char *panel, struct error *error);

#endif
