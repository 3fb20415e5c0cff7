#include "clients/panel-import/options.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

#include "base/hint.h"
#include "config/document.h"

#define MAX_PIXELS 65535

const struct cli_option option_table[] = {
	{ "steps", NULL, "print the steps, one a line, in place of a profile" },
	{ "export", "c|mipi-dbi", "write a C table or panel-mipi-dbi firmware" },
	{ "output", "FILE", "write there, whole or not at all (default: standard output)" },
	{ "dialect", "NAME[,NAME]", "settle what is ambiguous; `--dialect list` names them" },
	{ "section", "NAME[,NAME]", "the functions, tables or properties to import" },
	{ "lines", "FIRST-LAST", "import only these lines" },
	{ "define", "NAME[=VALUE]", "a macro's value; may be repeated" },
	{ "undefine", "NAME", "a macro that is not defined; may be repeated" },
	{ "call", "NAME=ROLE", "command, data, data16, packet, wait-ms, wait-us or ignore" },
	{ "keep-going", NULL, "with --steps: print what was understood despite errors" },
	{ "controller", "dcs|page-oled", "the chip's family (default: from its commands)" },
	{ "size", "WxH", "the glass, in pixels (default: from commands 2A and 2B)" },
	{ "column-offset", "N", "where the glass starts in the chip's memory" },
	{ "row-offset", "N", "the same for rows" },
	{ "link", "LINK", "spi4, spi3, qspi, i2c or dsi" },
	{ "format", "FORMAT", "rgb565, rgb888 or mono (default: from command 3A)" },
	{ "description", "TEXT", "one line about the panel, for the profile" },
	{ "sequence", "NAME", "the sequence to take from a profile (on)" },
	{ "commands-only", NULL, "leave out a profile's steps that are no command or wait" },
	{ "name", "NAME", "the C table's name (panel_init)" },
	{ 0 },
};

/* Every value of an option that may be repeated and may hold commas. */
static int read_list(const struct cli *cli, const char *option, struct arena *arena,
		     const char *const **result, struct error *error)
{
	size_t capacity = 1, count = 0;
	const char **list;

	for (int i = 0; i < cli->given_count; i++)
		capacity += strlen(cli->given[i].value);
	list = arena_alloc(arena, capacity, sizeof(*list));
	if (!list)
		return error_no_memory(error);
	*result = list;
	for (int i = 0; i < cli->given_count; i++) {
		const char *value = cli->given[i].value;
		char *copy, *rest;

		if (strcmp(cli->given[i].name, option) != 0)
			continue;
		copy = arena_alloc(arena, 1, strlen(value) + 1);
		if (!copy)
			return error_no_memory(error);
		memcpy(copy, value, strlen(value) + 1);
		for (char *item = strtok_r(copy, ",", &rest); item;
		     item = strtok_r(NULL, ",", &rest))
			list[count++] = item;
	}
	return 0;
}

static int add_dialect(const char *name, uint32_t *mask, struct error *error)
{
	static const uint32_t exclusive[] = {
		DIALECT_BIT(DIALECT_SSD_SEND) | DIALECT_BIT(DIALECT_SSD_SEND_PLAIN),
		DIALECT_BIT(DIALECT_ROCKCHIP) | DIALECT_BIT(DIALECT_QUALCOMM),
		DIALECT_BIT(DIALECT_DATA8) | DIALECT_BIT(DIALECT_DATA16),
		DIALECT_BIT(DIALECT_DELAY_MS) | DIALECT_BIT(DIALECT_DELAY_US) |
			DIALECT_BIT(DIALECT_DELAY_LOOPS),
	};
	uint32_t bit = 0;
	struct hint hint;

	hint_init(&hint, name);
	for (int i = 0; i < DIALECT_COUNT; i++) {
		hint_add(&hint, dialects[i].name);
		bit |= strcasecmp(dialects[i].name, name) == 0 ? DIALECT_BIT(i) : 0;
	}
	if (!bit)
		return cli_usage_error(error, "unknown dialect \"%s\"; %s", name, hint_text(&hint));
	for (size_t i = 0; i < ARRAY_LENGTH(exclusive); i++)
		if (bit & exclusive[i] && *mask & exclusive[i] & ~bit)
			return cli_usage_error(error, "dialect %s contradicts one given before it",
					       name);
	*mask |= bit;
	return 0;
}

/* Two numbers with one of `separators` between them. */
static int read_pair(const struct cli *cli, const char *option, const char *separators, long max,
		     long pair[2], struct error *error)
{
	const char *text = cli_value(cli, option);
	size_t length = text ? strcspn(text, separators) : 0;
	char first[16], what[16];

	if (!text)
		return 0;
	if (!text[length] || length >= sizeof(first))
		return cli_usage_error(error, "--%s takes two numbers, such as 128%c160", option,
				       separators[0]);
	snprintf(first, sizeof(first), "%.*s", (int)length, text);
	snprintf(what, sizeof(what), "--%s", option);
	if (cli_parse_integer(what, first, 1, max, &pair[0], error) < 0)
		return error->code;
	return cli_parse_integer(what, text + length + 1, 1, max, &pair[1], error);
}

static int read_import_options(const struct cli *cli, struct options *options, struct error *error)
{
	struct import_options *import = &options->import;
	const char *const *names;
	long lines[2] = { 0, 0 };
	int family = -1;

	if (read_list(cli, "dialect", &options->arena, &names, error) < 0 ||
	    read_list(cli, "section", &options->arena, &import->sections, error) < 0 ||
	    read_list(cli, "define", &options->arena, &import->defines, error) < 0 ||
	    read_list(cli, "undefine", &options->arena, &import->undefines, error) < 0 ||
	    read_list(cli, "call", &options->arena, &import->calls, error) < 0 ||
	    read_pair(cli, "lines", "-", INT32_MAX, lines, error) < 0 ||
	    cli_choice(cli, "controller", WORDS("dcs", "page-oled"), &family, error) < 0)
		return error->code;
	if (lines[0] > lines[1])
		return cli_usage_error(error, "--lines: the first line comes after the last");
	import->first_line = (unsigned int)lines[0];
	import->last_line = (unsigned int)lines[1];
	import->family = family < 0 ? FAMILY_UNKNOWN : family ? FAMILY_PAGE_OLED : FAMILY_DCS;
	for (; *names; names++)
		if (add_dialect(*names, &import->dialects, error) < 0)
			return error->code;
	for (names = import->defines; *names; names++)
		if (!import_define_is_valid(*names))
			return cli_usage_error(
				error, "--define takes NAME or NAME=NUMBER, not \"%s\"", *names);
	for (names = import->calls; *names; names++)
		if (!import_call_is_valid(*names))
			return cli_usage_error(
				error, "--call takes NAME=ROLE, such as W_C=command, not \"%s\"",
				*names);
	return 0;
}

static int read_panel_options(const struct cli *cli, struct options *options, struct error *error)
{
	const char *const *links = WORDS("spi4", "spi3", "qspi", "i2c", "dsi");
	const char *const *formats = WORDS("rgb565", "rgb888", "mono");
	const char *description = cli_value(cli, "description"),
		   *sequence = cli_value(cli, "sequence");
	struct starter *starter = &options->starter;
	long size[2] = { STARTER_UNKNOWN, STARTER_UNKNOWN };
	int link = -1, format = -1;

	starter->column_offset = starter->row_offset = STARTER_UNKNOWN;
	if (read_pair(cli, "size", "xX", MAX_PIXELS, size, error) < 0 ||
	    cli_integer(cli, "column-offset", 0, MAX_PIXELS, &starter->column_offset, error) < 0 ||
	    cli_integer(cli, "row-offset", 0, MAX_PIXELS, &starter->row_offset, error) < 0 ||
	    cli_choice(cli, "link", links, &link, error) < 0 ||
	    cli_choice(cli, "format", formats, &format, error) < 0)
		return error->code;
	starter->width = size[0];
	starter->height = size[1];
	starter->link = link < 0 ? NULL : links[link];
	starter->format = format < 0 ? NULL : formats[format];
	starter->source =
		strcmp(options->input, "-") == 0 ? "standard input" : basename(options->input);
	starter->description = description ? description : "Imported panel";
	options->profile =
		(struct profile_request){ .profile = options->input,
					  .sequence = sequence ? sequence : "on",
					  .link = starter->link,
					  .format = starter->format,
					  .commands_only = cli_flag(cli, "commands-only") };
	return 0;
}

static bool is_identifier(const char *name)
{
	for (const char *at = name; *at; at++)
		if (!isalnum((unsigned char)*at) && *at != '_')
			return false;
	return *name && !isdigit((unsigned char)*name);
}

/* A .cfg file, or for an export the name of an installed profile. */
static bool is_profile(const struct options *options)
{
	const char *input = options->input, *extension = strrchr(input, '.');

	if (options->product != PRODUCT_C && options->product != PRODUCT_MIPI_DBI)
		return false;
	if (extension)
		return strcmp(extension, ".cfg") == 0;
	return !strchr(input, '/') && strcmp(input, "-") != 0 && access(input, F_OK) != 0;
}

static int refuse_unless(const struct cli *cli, bool applies, const char *const *names,
			 const char *use, struct error *error)
{
	for (; !applies && *names; names++)
		if (cli_value(cli, *names))
			return cli_usage_error(error, "--%s is only for %s", *names, use);
	return 0;
}

static int check_combination(const struct cli *cli, const struct options *options,
			     struct error *error)
{
	bool makes_profile = options->product == PRODUCT_PROFILE,
	     from_profile = options->input_is_profile;

	if (cli_flag(cli, "steps") && cli_value(cli, "export"))
		return cli_usage_error(error, "give either --steps or --export");
	if (!is_identifier(options->table_name))
		return cli_usage_error(error, "--name must be a C identifier, such as panel_init");
	if (refuse_unless(cli, makes_profile,
			  WORDS("size", "column-offset", "row-offset", "description"),
			  "a starter profile", error) < 0 ||
	    refuse_unless(cli, makes_profile || from_profile, WORDS("link", "format"), "profiles",
			  error) < 0 ||
	    refuse_unless(cli, from_profile, WORDS("sequence", "commands-only"),
			  "the export of a profile", error) < 0 ||
	    refuse_unless(cli, !from_profile,
			  WORDS("dialect", "section", "lines", "define", "undefine", "call",
				"controller"),
			  "vendor code", error) < 0 ||
	    refuse_unless(cli, options->product == PRODUCT_C, WORDS("name"), "--export c", error) <
		    0 ||
	    refuse_unless(cli, options->product == PRODUCT_STEPS, WORDS("keep-going", "json"),
			  "--steps", error) < 0)
		return error->code;
	if (options->product == PRODUCT_MIPI_DBI && strcmp(options->output, "-") == 0 &&
	    isatty(STDOUT_FILENO))
		return cli_usage_error(error, "the firmware is binary; name a file with --output");
	return 0;
}

int options_read(const struct cli *cli, struct options *options, struct error *error)
{
	const char *output = cli_value(cli, "output"), *name = cli_value(cli, "name");
	int product = cli_flag(cli, "steps") ? PRODUCT_STEPS : PRODUCT_PROFILE;

	*options = (struct options){ .input = cli->words[0],
				     .output = output ? output : "-",
				     .table_name = name ? name : "panel_init" };
	if (!options->input)
		return cli_usage_error(error, "name a file of init code, or - for standard input");
	if (cli_choice(cli, "export", WORDS("c", "mipi-dbi"), &product, error) < 0)
		return error->code;
	options->product = (enum product)product;
	options->input_is_profile = is_profile(options);
	if (check_combination(cli, options, error) < 0 ||
	    read_import_options(cli, options, error) < 0)
		return error->code;
	return read_panel_options(cli, options, error);
}
