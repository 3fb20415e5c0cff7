#ifndef CLIENTS_COMMON_CLI_HELP_H
#define CLIENTS_COMMON_CLI_HELP_H

#include "clients/common/cli.h"

extern const struct cli_option cli_common_options[];
/* NULL for a command that is offline. `command` is NULL while it is not known. */
const struct cli_option *cli_daemon_options(const struct cli_command *command);

/* The list of commands if `command` is NULL. The layout is the one that help2man reads. */
void cli_print_help(const struct cli_program *program, const struct cli_command *command);

#endif
