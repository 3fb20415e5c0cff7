/* list and status. */
#include <stdio.h>
#include <string.h>

#include "clients/panelctl/commands.h"

static int report_status(struct cli *cli, const char *panel, struct error *error)
{
	json_t *status;
	int ret = remote_status_json(cli, panel, &status, error);

	return ret < 0 ? ret : report_value(status, cli->json, error);
}

int report_change(struct cli *cli, const char *panel, struct error *error)
{
	return cli->json ? report_status(cli, panel, error) : 0;
}

const char *text_in(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

static int print_list_as_json(const struct pnl_list *list, struct error *error)
{
	json_t *statuses = json_array();

	for (size_t i = 0; i < pnl_list_count(list); i++) {
		json_t *status;
		int ret = remote_parse(pnl_status_json(pnl_list_status(list, i)), &status, error);

		if (ret == 0 && json_array_append_new(statuses, status) < 0)
			ret = error_no_memory(error);
		if (ret < 0) {
			json_decref(statuses);
			return ret;
		}
	}
	return report_json(statuses, error);
}

static void print_notes(const struct pnl_status *status, int padding)
{
	const char *notes[][2] = {
		{ "", pnl_status_is_simulated(status) ? "simulated" : "" },
		{ "held by ", pnl_status_holder(status) },
		{ "", pnl_status_reason(status) },
	};
	const char *separator = "";

	for (size_t i = 0; i < ARRAY_LENGTH(notes); i++) {
		if (!notes[i][1][0])
			continue;
		printf("%*s%s%s%s", padding, "", separator, notes[i][0], notes[i][1]);
		padding = 0;
		separator = "; ";
	}
	putchar('\n');
}

static void print_list_as_table(const struct pnl_list *list)
{
	int name_width = strlen("NAME"), profile_width = strlen("PROFILE");
	int state_width = strlen("STATE");

	for (size_t i = 0; i < pnl_list_count(list); i++) {
		const struct pnl_status *status = pnl_list_status(list, i);

		name_width = MAX(name_width, (int)strlen(pnl_status_name(status)));
		profile_width = MAX(profile_width, (int)strlen(pnl_status_profile(status)));
		state_width = MAX(state_width, (int)strlen(pnl_status_state(status)));
	}
	printf("%-*s  %-*s  %-9s  %-*s  NOTES\n", name_width, "NAME", profile_width, "PROFILE",
	       "SIZE", state_width, "STATE");
	for (size_t i = 0; i < pnl_list_count(list); i++) {
		const struct pnl_status *status = pnl_list_status(list, i);
		char size[32];

		snprintf(size, sizeof(size), "%dx%d", pnl_status_width(status),
			 pnl_status_height(status));
		printf("%-*s  %-*s  %-9s  %s", name_width, pnl_status_name(status), profile_width,
		       pnl_status_profile(status), size, pnl_status_state(status));
		print_notes(status, state_width + 2 - (int)strlen(pnl_status_state(status)));
	}
}

static int run_list(struct cli *cli, struct error *error)
{
	struct pnl_list *list = NULL;
	int ret = remote_connect(cli, error);

	if (ret == 0)
		ret = remote_check(pnl_get_list(cli->connection, &list), error);
	if (ret < 0)
		return ret;
	if (cli->json)
		ret = print_list_as_json(list, error);
	else if (cli_flag(cli, "names"))
		for (size_t i = 0; i < pnl_list_count(list); i++)
			puts(pnl_status_name(pnl_list_status(list, i)));
	else
		print_list_as_table(list);
	pnl_list_free(list);
	return ret;
}

static int run_status(struct cli *cli, struct error *error)
{
	return report_status(cli, cli->words[0], error);
}

const struct cli_command command_list = {
	.name = "list",
	.summary = "list the panels and their states",
	.options = (const struct cli_option[]){ { "names", NULL, "only the names, one a line" },
						{ 0 } },
	.run = run_list,
};

const struct cli_command command_status = {
	.name = "status",
	.words = "NAME",
	.min_words = 1,
	.max_words = 1,
	.summary = "show all that is known of a panel",
	.details = "If the panel is dark, \"reason\" says why.\n",
	.run = run_status,
};
