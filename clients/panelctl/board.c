/* pin, i2c and spi: whatever else is on a panel's board. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/hint.h"
#include "base/json_text.h"
#include "clients/panelctl/byte_words.h"
#include "clients/panelctl/commands.h"

static int set_pin(struct cli *cli, struct error *error)
{
	static const char *const states[] = { "off", "on", NULL };
	int state = word_index(cli->words[2], states), ret;
	char step[128];

	if (state < 0)
		return cli_usage_error(error, "a signal is set on or off, not \"%s\"",
				       cli->words[2]);
	if (strpbrk(cli->words[1], " \t"))
		return cli_usage_error(error, "\"%s\" is no signal's name", cli->words[1]);
	snprintf(step, sizeof(step), "set %.64s %s", cli->words[1], states[state]);
	ret = remote_connect(cli, error);
	if (ret < 0)
		return ret;
	return remote_check(pnl_step(cli->connection, cli->words[0], step,
				     cli_flag(cli, "force") ? PNL_STEP_FORCE : 0, NULL, 0, NULL),
			    error);
}

static const char *state_of(const json_t *pin)
{
	return json_is_true(json_object_get(pin, "on")) ? "on" : "off";
}

static void print_pins(const json_t *pins)
{
	printf("%-16s %-7s %-6s %-5s %s\n", "SIGNAL", "KIND", "PIN", "STATE", "READS");
	for (size_t i = 0; i < json_array_size(pins); i++) {
		const json_t *pin = json_array_get(pins, i), *level = json_object_get(pin, "level");
		const char *reads = json_integer_value(level) ? "high" : "low";

		printf("%-16s %-7s %-6s %-5s %s\n", text_in(pin, "signal"), text_in(pin, "kind"),
		       text_in(pin, "bridge_pin"), state_of(pin),
		       json_is_null(level) ? "-" : reads);
	}
}

static int print_pin(const struct cli *cli, const json_t *pins, struct error *error)
{
	struct hint hint;

	hint_init(&hint, cli->words[1]);
	for (size_t i = 0; i < json_array_size(pins); i++) {
		json_t *pin = json_array_get(pins, i);

		if (strcasecmp(text_in(pin, "signal"), cli->words[1]) == 0)
			return report_value(cli->json ? json_incref(pin)
						      : json_string(state_of(pin)),
					    cli->json, error);
		hint_add(&hint, text_in(pin, "signal"));
	}
	return error_set(error, PNL_ERROR_NOT_FOUND, "panel \"%s\" has no pin \"%s\"; %s",
			 cli->words[0], cli->words[1],
			 json_array_size(pins) ? hint_text(&hint) : "name it in extra_pins");
}

static int run_pin(struct cli *cli, struct error *error)
{
	int ret = cli->word_count == 3 ? set_pin(cli, error) : 0;
	json_t *reply, *pins;

	if (ret < 0 || (cli->word_count == 3 && !cli->json))
		return ret;
	ret = remote_query(cli, cli->words[0], "pins", NULL, &reply, error);
	if (ret < 0)
		return ret;
	pins = json_object_get(reply, "pins");
	if (cli->words[1])
		ret = print_pin(cli, pins, error);
	else if (cli->json)
		ret = report_json(json_incref(pins), error);
	else
		print_pins(pins);
	json_decref(reply);
	return ret;
}

/* What the two buses have in common. `words` are the bytes to write. */
static int parse_transfer(const struct cli *cli, const char *const *words, json_t **arguments,
			  struct error *error)
{
	long read_bytes = 0, clock_hz = 0;
	struct byte_list write;

	if (byte_words_parse(words, &write, error) < 0 ||
	    cli_integer(cli, "read", 1, PNL_STEP_MAX_BYTES, &read_bytes, error) < 0 ||
	    cli_integer(cli, "clock", 1, INT32_MAX, &clock_hz, error) < 0)
		return CLI_ERROR_USAGE;
	*arguments = json_pack("{s:o, s:i, s:b}", "write", json_bytes(write.bytes, write.count),
			       "read_bytes", (int)read_bytes, "force", cli_flag(cli, "force"));
	if (clock_hz)
		json_object_add(arguments, "clock_hz", json_integer(clock_hz));
	return 0;
}

static int send_transfer(struct cli *cli, json_t *arguments, struct error *error)
{
	json_t *reply;
	int ret = arguments ? remote_query(cli, cli->words[0], cli->command->name, arguments,
					   &reply, error)
			    : error_no_memory(error);

	if (ret < 0)
		return ret;
	if (cli->json)
		return report_json(reply, error);
	if (*text_in(reply, "hex"))
		puts(text_in(reply, "hex"));
	else if (json_object_get(reply, "addresses"))
		fputs("panelctl: no address acknowledges\n", stderr);
	json_decref(reply);
	return 0;
}

static int run_i2c(struct cli *cli, struct error *error)
{
	bool is_scan = strcasecmp(cli->words[1], "scan") == 0;
	const char *word = cli->words[2];
	json_t *arguments;
	uint8_t address = 0;

	if (is_scan ? word != NULL : strcasecmp(cli->words[1], "transfer") != 0 || !word)
		return cli_usage_error(error, "expected scan, or transfer ADDRESS [BYTE]...");
	if ((word && byte_word_parse(word, strlen(word), &address, error) < 0) ||
	    parse_transfer(cli, cli->words + (is_scan ? 2 : 3), &arguments, error) < 0)
		return CLI_ERROR_USAGE;
	if (!is_scan)
		json_object_add(&arguments, "address", json_integer(address));
	return send_transfer(cli, arguments, error);
}

static int run_spi(struct cli *cli, struct error *error)
{
	const char *const *words = cli->words + 1;
	json_t *arguments;
	long mode = 0;

	/* As i2c has it. */
	words += *words && strcasecmp(*words, "transfer") == 0;
	if (!*words && !cli_flag(cli, "read"))
		return cli_usage_error(error, "give bytes to write, or --read");
	if (cli_integer(cli, "mode", 0, 3, &mode, error) < 0 ||
	    parse_transfer(cli, words, &arguments, error) < 0)
		return CLI_ERROR_USAGE;
	json_object_add(&arguments, "mode", json_integer(mode));
	if (cli_flag(cli, "cs"))
		json_object_add(&arguments, "cs", report_string(cli_value(cli, "cs")));
	return send_transfer(cli, arguments, error);
}

const struct cli_command command_pin = {
	.name = "pin",
	.words = "NAME [SIGNAL [on|off]]",
	.min_words = 1,
	.max_words = 3,
	.summary = "list, read or set named pins",
	.details = "\"on\" is a signal's active level, so \"reset on\" holds the panel in reset.\n"
		   "The pin stays as set after panelctl exits. The datasheet's rules apply.\n",
	.options = (const struct cli_option[]){ { "force", NULL, "set it even against a rule" },
						{ 0 } },
	.run = run_pin,
};

const struct cli_command command_i2c = {
	.name = "i2c",
	.words = "NAME scan | NAME transfer ADDRESS [BYTE]...",
	.min_words = 2,
	.max_words = CLI_ANY_NUMBER,
	.summary = "scan the I2C bus of a panel's bridge, or use it",
	.details = "For example: panelctl i2c oled transfer 48 00 --read 2\n"
		   "The 7-bit address and the bytes are hex.\n",
	.options =
		(const struct cli_option[]){
			{ "read", "COUNT", "then read that many bytes, after a repeated start" },
			{ "clock", "HZ", "100000 unless given" },
			{ "force", NULL, "write to a panel's own address, past its rules" },
			{ 0 },
		},
	.run = run_i2c,
};

const struct cli_command command_spi = {
	.name = "spi",
	.words = "NAME [BYTE]...",
	.min_words = 1,
	.max_words = CLI_ANY_NUMBER,
	.summary = "make a transfer on the SPI bus of a panel's bridge",
	.details =
		"For example: panelctl spi watch --cs AC7 9F --read 3\n"
		"The bytes are hex. Without --read it prints what came in while they went out.\n",
	.options =
		(const struct cli_option[]){
			{ "cs", "PIN", "the part's chip select: a free pin, or one of extra_pins" },
			{ "read", "COUNT", "then read that many bytes" },
			{ "clock", "HZ", "1000000 unless given" },
			{ "mode", "0|3", "0 unless given" },
			{ "force", NULL, "without --cs: select the panel itself, past its rules" },
			{ 0 },
		},
	.run = run_spi,
};
