/* Names are compared without case, dots and underscores: "LCD_WR_REG" is "lcdwrreg". */
#include "clients/panel-import/call_names.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#define WRITE_PARTS "wr|send|lcd|spi|oled|tft|out"
#define US_PER_S 1000000

static const struct {
	const char *name;
	struct call_kind kind;
} roles[] = {
	{ "command", { CALL_COMMAND, DIALECT_CALLS, 0 } },
	{ "data", { CALL_DATA, DIALECT_CALLS, 1 } },
	{ "data16", { CALL_DATA, DIALECT_CALLS, 2 } },
	{ "packet", { CALL_TYPED, DIALECT_MIPI_WRITE, 0 } },
	{ "wait-ms", { CALL_WAIT, DIALECT_CALLS, US_PER_MS } },
	{ "wait-us", { CALL_WAIT, DIALECT_CALLS, 1 } },
	{ "ignore", { CALL_IGNORED, DIALECT_CALLS, 0 } },
};

/* The first row counts whose name ends in one of `ends` and, if given, holds one of `parts`. */
static const struct {
	const char *ends, *parts;
	struct call_kind kind;
} patterns[] = {
	{ "mipiwrite", NULL, { CALL_TYPED, DIALECT_MIPI_WRITE, 0 } },
	{ "ssdsend", NULL, { CALL_SSD_SEND, DIALECT_SSD_SEND, 0 } },
	{ "gpcommadpa|gpcommandpa", NULL, { CALL_PACKET, DIALECT_GP_COMMAD, 0 } },
	{ "ssdlane|ssdmode", NULL, { CALL_BRIDGE, DIALECT_CALLS, 0 } },
	{ "writeseq|writeseqstatic|mipidbicommand", NULL, { CALL_COMMAND, DIALECT_LINUX, 0 } },
	{ "mipidsidcswrite", NULL, { CALL_BUFFER, DIALECT_LINUX, 1 } },
	{ "dcswritebuffer|dsigenericwrite", NULL, { CALL_BUFFER, DIALECT_LINUX, 0 } },
	{ "paneliotxparam", NULL, { CALL_BUFFER, DIALECT_ESP_IDF, 1 } },
	{ "writefifo", "dcs|gen", { CALL_FIFO, DIALECT_DCS_WRITE, 0 } },
	{ "writenp", "dcs|gen", { CALL_COUNTED, DIALECT_DCS_WRITE, 0 } },
	{ "writei", NULL, { CALL_COMMAND, DIALECT_WRITE_I, 0 } },
	{ "writed", NULL, { CALL_DATA, DIALECT_WRITE_I, 1 } },
	{ "oledwrbyte|oledwritebyte", NULL, { CALL_FLAGGED, DIALECT_CALLS, 0 } },
	{ "mdelay|msleep|delay1ms|delayx1ms|delayxms|delaynms",
	  NULL,
	  { CALL_WAIT, DIALECT_CALLS, US_PER_MS } },
	{ "haldelay|vtaskdelay", NULL, { CALL_WAIT, DIALECT_CALLS, US_PER_MS } },
	{ "udelay|usleep|usleeprange|fsleep", NULL, { CALL_WAIT, DIALECT_CALLS, 1 } },
	{ "ssleep|timesleep", NULL, { CALL_WAIT, DIALECT_CALLS, US_PER_S } },
	{ "delayms|sleepms|waitms|milliseconds", NULL, { CALL_WAIT, DIALECT_CALLS, US_PER_MS } },
	{ "delayus|sleepus|waitus|microseconds", NULL, { CALL_WAIT, DIALECT_CALLS, 1 } },
	{ "delay", NULL, { CALL_DELAY, DIALECT_CALLS, 0 } },
	{ "data16|data16bit|dataword|dat16", WRITE_PARTS, { CALL_DATA, DIALECT_CALLS, 2 } },
	{ "data8|data8bit|databyte|dat8", WRITE_PARTS, { CALL_DATA, DIALECT_CALLS, 1 } },
	{ "cmddata|commanddata|regdata", WRITE_PARTS, { CALL_COMMAND, DIALECT_CALLS, 0 } },
	{ "data|dat|param|parameter|para", WRITE_PARTS, { CALL_DATA, DIALECT_CALLS, 0 } },
	{ "command|comm|com|cmd|cmd8|index|instruction",
	  WRITE_PARTS,
	  { CALL_COMMAND, DIALECT_CALLS, 0 } },
	{ "wrreg|wrreg8|writereg|writeregister|writeregister8",
	  NULL,
	  { CALL_COMMAND, DIALECT_CALLS, 0 } },
};

static const struct call_kind *role_named(const char *name)
{
	for (size_t i = 0; i < ARRAY_LENGTH(roles); i++)
		if (strcmp(roles[i].name, name) == 0)
			return &roles[i].kind;
	return NULL;
}

bool import_call_is_valid(const char *text)
{
	const char *equals = strchr(text, '=');

	return equals && equals > text && role_named(equals + 1);
}

static const struct call_kind *role_from_options(const char *const *calls, const char *name)
{
	for (; calls && *calls; calls++) {
		const char *given = *calls, *rest = name;

		for (; *given && *given != '='; given++)
			if (isalnum((unsigned char)*given) &&
			    tolower((unsigned char)*given) != *rest++)
				break;
		if (*given == '=' && !*rest)
			return role_named(given + 1);
	}
	return NULL;
}

static bool ends_with_any(const char *name, size_t length, const char *ends)
{
	for (;;) {
		const char *bar = strchrnul(ends, '|');
		size_t end_length = (size_t)(bar - ends);

		if (end_length <= length && name[length - 1] == bar[-1] &&
		    memcmp(name + length - end_length, ends, end_length) == 0)
			return true;
		if (!*bar)
			return false;
		ends = bar + 1;
	}
}

static struct call_kind classify_name(char *name)
{
	const char *write = strstr(name, "write");
	size_t length = strlen(name);
	char *end;

	if (length < strlen("wrcmd"))
		return (struct call_kind){ .role = CALL_UNKNOWN };
	if (text_ends_with(name, "multi"))
		name[length -= strlen("multi")] = '\0';
	if (strncmp(name, "mipidsidcs", 10) == 0) {
		int command = mipi_name_value(text_ends_with(name, "brightnesslarge")
						      ? "setdisplaybrightness"
						      : name + 10);

		if (command >= 0)
			return (struct call_kind){ CALL_NAMED, DIALECT_LINUX,
						   (unsigned int)command };
	}
	if (write && isdigit((unsigned char)write[5]) && text_has_any(name, "dcs|gen")) {
		unsigned long count = strtoul(write + 5, &end, 10);

		if (strcmp(end, "p") == 0 && count < STEP_MAX_BYTES)
			return (struct call_kind){ CALL_COUNTED, DIALECT_DCS_WRITE,
						   (unsigned int)count };
	}
	for (size_t i = 0; i < ARRAY_LENGTH(patterns); i++)
		if (ends_with_any(name, length, patterns[i].ends) &&
		    (!patterns[i].parts || (text_has_any(name, patterns[i].parts) &&
					    !text_has_any(name, "read|drvdata"))))
			return patterns[i].kind;
	return (struct call_kind){ .role = CALL_UNKNOWN };
}

struct call_kind classify_call(const struct parser *parser, struct span name)
{
	char plain[NAME_BYTES];
	const struct call_kind *given =
		role_from_options(parser->options->calls, plain_name(name, plain));

	if (!given && name.end - name.begin > 1) {
		char last[NAME_BYTES];

		plain_name((struct span){ name.end - 1, name.end }, last);
		given = role_from_options(parser->options->calls, last);
	}
	return given ? *given : classify_name(plain);
}
