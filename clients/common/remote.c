#include "clients/common/remote.h"

#include <stdlib.h>

#include "base/json_text.h"

int remote_connect(struct cli *cli, struct error *error)
{
	const char *path = cli_value(cli, "socket");

	if (cli->connection)
		return 0;
	if (!cli_value(cli, "timeout"))
		return remote_check(pnl_connect(path, &cli->connection), error);
	return remote_check(pnl_connect_timeout(path, cli->timeout_ms, &cli->connection), error);
}

int remote_parse(const char *text, json_t **value, struct error *error)
{
	json_error_t cause;

	*value = json_loads(text, JSON_DECODE_ANY, &cause);
	if (!*value)
		return error_set(error, PNL_ERROR_PROTOCOL, "cannot read the daemon's reply: %s",
				 cause.text);
	return 0;
}

int remote_status(struct cli *cli, const char *panel, struct pnl_status **status,
		  struct error *error)
{
	int ret = remote_connect(cli, error);

	return ret < 0 ? ret : remote_check(pnl_get_status(cli->connection, panel, status), error);
}

int remote_status_json(struct cli *cli, const char *panel, json_t **status, struct error *error)
{
	struct pnl_status *copy;
	int ret = remote_status(cli, panel, &copy, error);

	if (ret < 0)
		return ret;
	ret = remote_parse(pnl_status_json(copy), status, error);
	pnl_status_free(copy);
	return ret;
}

int remote_query(struct cli *cli, const char *panel, const char *name, json_t *arguments,
		 json_t **reply, struct error *error)
{
	char *question = arguments ? json_dump_text(arguments, JSON_COMPACT, 0) : NULL,
	     *answer = NULL;
	int ret = arguments && !question ? error_no_memory(error) : remote_connect(cli, error);

	if (ret == 0)
		ret = remote_check(pnl_query(cli->connection, panel, name, question, &answer),
				   error);
	if (ret == 0)
		ret = remote_parse(answer, reply, error);
	pnl_free(answer);
	free(question);
	json_decref(arguments);
	return ret;
}

int remote_glass(struct cli *cli, const char *panel, struct glass *glass, struct error *error)
{
	struct pnl_status *status;
	int ret = remote_status(cli, panel, &status, error);

	if (ret < 0)
		return ret;
	*glass = (struct glass){
		.name = panel,
		.width = pnl_status_width(status),
		.height = pnl_status_height(status),
		.mono = pnl_status_bits_per_pixel(status) == 1,
		.round = pnl_status_is_round(status),
	};
	pnl_status_free(status);
	return 0;
}

int remote_show(struct pnl_connection *connection, const char *panel, const struct picture *picture,
		struct error *error)
{
	return remote_check(pnl_show(connection, panel, PNL_FORMAT_RGB888, picture->rgb,
				     picture->width, picture->height, 0),
			    error);
}
