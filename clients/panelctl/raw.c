/* Raw commands and reads, and words for the simulator. */
#include <stdio.h>
#include <string.h>

#include "base/hex.h"
#include "base/json_text.h"
#include "clients/panelctl/byte_words.h"
#include "clients/panelctl/commands.h"

static int send_step(struct cli *cli, const char *step, uint8_t *bytes, size_t *count,
		     struct error *error)
{
	unsigned int flags = cli_flag(cli, "force") ? PNL_STEP_FORCE : 0;
	int ret = remote_connect(cli, error);

	if (ret < 0)
		return ret;
	return remote_check(pnl_step(cli->connection, cli->words[0], step, flags, bytes,
				     bytes ? PNL_STEP_MAX_BYTES : 0, count),
			    error);
}

static int run_cmd(struct cli *cli, struct error *error)
{
	char hex[HEX_TEXT_BYTES], step[sizeof("cmd ") + HEX_TEXT_BYTES];
	struct byte_list command;
	int ret = byte_words_parse(cli->words + 1, &command, error);

	if (ret < 0)
		return ret;
	snprintf(step, sizeof(step), "cmd %s", hex_format(command.bytes, command.count, hex));
	ret = send_step(cli, step, NULL, NULL, error);
	return ret < 0 ? ret : report_change(cli, cli->words[0], error);
}

static int print_bytes(const struct cli *cli, uint8_t code, const uint8_t *bytes, size_t count,
		       struct error *error)
{
	char hex[HEX_TEXT_BYTES];

	hex_format(bytes, count, hex);
	if (!cli->json)
		return report_text(json_string(hex), error);
	return report_json(json_pack("{s:s,s:i,s:o,s:s}", "panel", cli->words[0], "code", code,
				     "bytes", json_bytes(bytes, count), "hex", hex),
			   error);
}

static int run_read(struct cli *cli, struct error *error)
{
	uint8_t code, bytes[PNL_STEP_MAX_BYTES];
	char step[32];
	long wanted = 1;
	size_t count;
	int ret = byte_word_parse(cli->words[1], strlen(cli->words[1]), &code, error);

	if (ret == 0 && cli->words[2])
		ret = cli_parse_integer("COUNT", cli->words[2], 1, PNL_STEP_MAX_BYTES, &wanted,
					error);
	if (ret < 0)
		return ret;
	snprintf(step, sizeof(step), "read %02X %ld", code, wanted);
	ret = send_step(cli, step, bytes, &count, error);
	return ret < 0 ? ret : print_bytes(cli, code, bytes, count, error);
}

static int run_sim(struct cli *cli, struct error *error)
{
	json_t *words = json_array(), *arguments, *reply;
	int ret;

	for (int i = 1; i < cli->word_count; i++)
		json_list_add(&words, report_string(cli->words[i]));
	arguments = json_pack("{s:o}", "words", words);
	if (!arguments)
		return error_no_memory(error);
	ret = remote_query(cli, cli->words[0], "sim", arguments, &reply, error);
	return ret < 0 ? ret : report_value(reply, cli->json, error);
}

static const struct cli_option step_options[] = {
	{ "force", NULL, "send it even against a datasheet rule" },
	{ 0 },
};

const struct cli_command command_cmd = {
	.name = "cmd",
	.words = "NAME CODE [BYTE]...",
	.min_words = 2,
	.max_words = CLI_ANY_NUMBER,
	.summary = "send one raw command, in hex",
	.details = "For example: panelctl cmd watch 51 80\n"
		   "The command is held back until the datasheet allows it, or refused with the "
		   "rule.\n",
	.options = step_options,
	.run = run_cmd,
};

const struct cli_command command_read = {
	.name = "read",
	.words = "NAME CODE [COUNT]",
	.min_words = 2,
	.max_words = 3,
	.summary = "read a register",
	.details = "CODE is hex; COUNT is decimal, and 1 unless given. Prints the bytes in hex.\n",
	.options = step_options,
	.run = run_read,
};

const struct cli_command command_sim = {
	.name = "sim",
	.words = "NAME WORD...",
	.min_words = 2,
	.max_words = CLI_ANY_NUMBER,
	.summary = "inspect or disturb a simulated panel",
	.details =
		"For example: report, unplug, touch 10 20. The simulator's manual has them all.\n",
	.run = run_sim,
};
