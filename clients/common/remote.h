/* libpanel in the clients' own terms: struct error, jansson values and pictures. */
#ifndef CLIENTS_COMMON_REMOTE_H
#define CLIENTS_COMMON_REMOTE_H

#include "clients/common/cli.h"
#include "clients/common/picture.h"

/* Passes on the result of a pnl_ call; a failure fills `error` with the library's message. */
static inline int remote_check(int result, struct error *error)
{
	return result < 0 ? error_set(error, result, "%s", pnl_error_message()) : 0;
}

/* Sets cli->connection by --socket and --timeout, unless it is set. cli_main() ends it. */
int remote_connect(struct cli *cli, struct error *error);

/* These connect first if need be. */
int remote_status(struct cli *cli, const char *panel, struct pnl_status **status,
		  struct error *error);
int remote_status_json(struct cli *cli, const char *panel, json_t **status, struct error *error);
/* Takes over `arguments`, which may be NULL. The caller frees *reply. */
int remote_query(struct cli *cli, const char *panel, const char *name, json_t *arguments,
		 json_t **reply, struct error *error);
/* The glass keeps `panel` as its name. */
int remote_glass(struct cli *cli, const char *panel, struct glass *glass, struct error *error);

/* Returns once the picture is on the wire. */
int remote_show(struct pnl_connection *connection, const char *panel, const struct picture *picture,
		struct error *error);
/* JSON text that came from the daemon. */
int remote_parse(const char *text, json_t **value, struct error *error);

#endif
