/* A new command is a struct cli_command, a line here, and a line in the table of main.c. */
#ifndef CLIENTS_PANELCTL_COMMANDS_H
#define CLIENTS_PANELCTL_COMMANDS_H

#include "clients/common/remote.h"
#include "clients/common/report.h"

extern const struct cli_command command_list, command_status;
extern const struct cli_command command_on, command_off, command_restart;
extern const struct cli_command command_sleep, command_wake;
extern const struct cli_command command_brightness, command_run, command_reload;
extern const struct cli_command command_show, command_pattern, command_snapshot;
extern const struct cli_command command_stream;
extern const struct cli_command command_cmd, command_read, command_sim;
extern const struct cli_command command_events;
extern const struct cli_command command_shell, command_pin, command_i2c, command_spi;
extern const struct cli_command command_wiring, command_doctor, command_trace, command_timing;
extern const struct cli_command command_touch_test;

/* How a command that changes a panel ends: silently or, under --json, with the new status. */
int report_change(struct cli *cli, const char *panel, struct error *error);

/* A member of one of the daemon's replies; "" if it is null or absent. */
const char *text_in(const json_t *object, const char *key);

#endif
