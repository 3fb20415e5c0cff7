#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/duration.h"
#include "base/hint.h"
#include "base/text.h"
#include "config/load.h"
#include "config/step_text.h"

#define invalid(error, ...) error_set(error, PNL_ERROR_INVALID, __VA_ARGS__)

static const char *const verbs[] = {
	[STEP_CMD] = "cmd",
	[STEP_WAIT] = "wait",
	[STEP_SET] = "set",
	[STEP_READ] = "read",
	[STEP_EXPECT] = "expect",
	[STEP_CLEAR] = "clear",
	[STEP_BRIGHTNESS] = "brightness",
	[STEP_DO] = "do",
	NULL,
};

/* The words after the verb. */
struct arguments {
	const char *const *words;
	size_t count;
};

/* 1 if the panel has this link or format, or this signal wired; 0 if not; or an error. */
static int test_condition(const struct panel_config *config, const char *name, struct error *error)
{
	bool names_added = name[0] == '+';
	int signal = panel_config_signal(config, name + names_added);
	struct hint hint;

	/* An added signal may have given way, and another of its name is not meant. */
	if (names_added && profile_member(config, "signals", name + 1))
		return signal >= 0 && config->signals[signal].is_added &&
		       config->signals[signal].pin != PIN_NONE;
	if (signal >= 0)
		return config->signals[signal].pin != PIN_NONE;
	if (strcasecmp(name, config->link.driver->name) == 0 ||
	    strcasecmp(name, panel_format_word(config->controller.format)) == 0)
		return 1;
	if (word_index(name, PANEL_FORMAT_WORDS) >= 0 || profile_member(config, "links", name))
		return 0;
	hint_among(&hint, name, PANEL_FORMAT_WORDS);
	for (size_t i = 0; link_drivers[i]; i++) {
		if (strcasecmp(name, link_drivers[i]->name) == 0)
			return 0;
		hint_add(&hint, link_drivers[i]->name);
	}
	for (size_t i = 0; i < config->signal_count; i++)
		hint_add(&hint, config->signals[i].name);
	return invalid(error, "\"%.40s\" after if or unless is no link, format or signal; %s", name,
		       hint_text(&hint));
}

/* Each `if` or `unless` must hold, and holds if any of its names does. */
static int take_conditions(const struct panel_config *config, struct step_words *words,
			   struct error *error)
{
	words->applies = true;
	for (size_t start = words->count - 1; start > 0; start--) {
		int negated = word_index(words->words[start], WORDS("if", "unless"));
		bool named = false;

		if (negated < 0)
			continue;
		if (start + 1 == words->count)
			return invalid(error, "\"%s\" needs a link, format or signal after it",
				       words->words[start]);
		for (size_t i = start + 1; i < words->count; i++) {
			int ret = test_condition(config, words->words[i], error);

			if (ret < 0)
				return ret;
			named |= ret;
		}
		words->applies &= named != (bool)negated;
		words->count = start;
	}
	return 0;
}

int step_split(const struct panel_config *config, const char *text, struct step_words *words,
	       struct error *error)
{
	char *rest = words->buffer, *word;

	if (snprintf(words->buffer, STEP_TEXT_BYTES, "%s", text) >= STEP_TEXT_BYTES)
		return error_set(error, PNL_ERROR_LIMIT, "a step may have at most %d characters",
				 STEP_TEXT_BYTES - 1);
	text_make_plain(words->buffer);
	/* Commas part bytes and names, but in a time one may be meant as a decimal point. */
	for (words->count = 0;
	     (word = strsep(&rest, strncasecmp(words->buffer, "wait", 4) ? " \t," : " \t"));) {
		if (words->count == ARRAY_LENGTH(words->words))
			return error_set(error, PNL_ERROR_LIMIT, "a step may have at most %d bytes",
					 STEP_MAX_BYTES);
		if (*word)
			words->words[words->count++] = word;
	}
	if (!words->count)
		return invalid(error, "the step is empty; write one like: cmd 11");
	return take_conditions(config, words, error);
}

/* 2A, 0x2A or 2Ah. */
static int parse_byte(const char *word, uint8_t *byte, struct error *error)
{
	const char *digits = strncasecmp(word, "0x", 2) == 0 ? word + 2 : word;
	size_t length = strspn(digits, "0123456789abcdefABCDEF");

	if (length < 1 || length > 2 || word_index(digits + length, WORDS("", "h")) < 0)
		return invalid(error, "\"%.40s\" is not a byte; %s", word,
			       word_index(word, verbs) >= 0
				       ? "is a comma missing between two steps?"
				       : "write each as two hex digits, with spaces between");
	*byte = (uint8_t)strtoul(digits, NULL, 16);
	return 0;
}

static int parse_bytes(struct arguments arguments, struct step *step, struct error *error)
{
	if (arguments.count > STEP_MAX_BYTES)
		return error_set(error, PNL_ERROR_LIMIT, "a step may have at most %d bytes",
				 STEP_MAX_BYTES);
	for (; step->byte_count < arguments.count; step->byte_count++)
		if (parse_byte(arguments.words[step->byte_count], &step->bytes[step->byte_count],
			       error) < 0)
			return error->code;
	return 0;
}

/* Decimal unless it starts with 0x; -1 if it is no number up to `max`. */
static long parse_count(const char *word, unsigned long max)
{
	char *end;
	unsigned long value = strtoul(word, &end, strncasecmp(word, "0x", 2) == 0 ? 16 : 10);

	return isdigit((unsigned char)*word) && !*end && value <= max ? (long)value : -1;
}

static int parse_wait(const struct panel_config *config, struct arguments arguments,
		      struct step *step, struct error *error)
{
	char text[STEP_TEXT_BYTES] = "";

	for (size_t i = 0, used = 0; i < arguments.count && used < sizeof(text); i++)
		used += (size_t)snprintf(text + used, sizeof(text) - used, "%s%s", i ? " " : "",
					 arguments.words[i]);
	if (duration_parse(text, config->frame_hz, &step->wait_ns, error) < 0)
		return error->code;
	if (step->wait_ns > STEP_MAX_WAIT_NS)
		return error_set(error, PNL_ERROR_LIMIT,
				 "a wait may last at most %s; check its unit",
				 duration_format(STEP_MAX_WAIT_NS).text);
	return 0;
}

static int parse_set(const struct panel_config *config, struct arguments arguments,
		     struct step *step, struct error *error)
{
	int signal = panel_config_signal(config, arguments.words[0]);
	int level = word_index(arguments.words[1], WORDS("off", "on"));
	struct hint hint;

	if (signal < 0) {
		hint_init(&hint, arguments.words[0]);
		for (size_t i = 0; i < config->signal_count; i++)
			hint_add(&hint, config->signals[i].name);
		return error_set(error, PNL_ERROR_NOT_FOUND,
				 "the panel has no signal \"%.40s\"; %s", arguments.words[0],
				 hint_text(&hint));
	}
	if (config->signals[signal].kind == SIGNAL_INPUT)
		return invalid(error, "\"%s\" is an input, so it can be read but not set",
			       config->signals[signal].name);
	if (level < 0)
		return invalid(error,
			       "a signal is set on or off, not \"%.40s\"; on means active, so "
			       "\"set reset on\" holds the panel in reset",
			       arguments.words[1]);
	step->signal = (size_t)signal;
	step->on = level;
	return 0;
}

static int parse_read(struct arguments arguments, struct step *step, struct error *error)
{
	long count = arguments.count == 2 ? parse_count(arguments.words[1], STEP_MAX_BYTES) : 1;

	if (count < 1)
		return invalid(error, "cannot read \"%.40s\" bytes; give a count from 1 to %d",
			       arguments.words[1], STEP_MAX_BYTES);
	step->read_bytes = (size_t)count;
	arguments.count = 1;
	return parse_bytes(arguments, step, error);
}

static int parse_expect(struct arguments arguments, struct step *step, struct error *error)
{
	step->mask = 0xFF;
	if (arguments.count > 3 && strcasecmp(arguments.words[arguments.count - 2], "mask") == 0) {
		if (parse_byte(arguments.words[arguments.count - 1], &step->mask, error) < 0)
			return error->code;
		arguments.count -= 2;
	}
	step->read_bytes = arguments.count - 1;
	return parse_bytes(arguments, step, error);
}

static int parse_brightness(const struct panel_config *config, struct arguments arguments,
			    struct step *step, struct error *error)
{
	unsigned int max = config->brightness.max;

	if (!setting_find(config->profile, "brightness"))
		return invalid(error, "the profile does not say how to set the brightness; give it "
				      "a group like brightness = { command = 0x51; max = 255; };");
	if (!max)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "the backlight is hard-wired; give it a pin in the site file");
	step->level = arguments.count ? (int)parse_count(arguments.words[0], max) : -1;
	if (arguments.count && step->level < 0)
		return invalid(error, "\"%.40s\" is no brightness level; use 0 to %u",
			       arguments.words[0], max);
	return 0;
}

static const char *find_link_action(const struct link_driver *driver, const char *name)
{
	for (const struct link_action *action = driver->actions; action && action->name; action++)
		if (strcasecmp(name, action->name) == 0)
			return action->name;
	return NULL;
}

static int parse_do(const struct panel_config *config, const char *name, struct step *step,
		    struct error *error)
{
	const struct controller_action *own = config->controller.driver->actions;
	const struct link_driver *link = config->link.driver;
	struct hint hint;

	step->action = find_link_action(link, name);
	hint_init(&hint, name);
	for (; own && own->name && !step->action; own++) {
		hint_add(&hint, own->name);
		if (strcasecmp(name, own->name) == 0)
			step->action = own->name;
	}
	if (step->action)
		return 0;
	for (size_t i = 0; link_drivers[i]; i++)
		if (find_link_action(link_drivers[i], name))
			return error_set(error, PNL_ERROR_UNSUPPORTED,
					 "link %s has no action \"%s\"; end the step in \"if %s\"",
					 link->name, name, link_drivers[i]->name);
	for (size_t i = 0; link->actions && link->actions[i].name; i++)
		hint_add(&hint, link->actions[i].name);
	return invalid(error, "link %s and controller %s have no action \"%.40s\"; %s", link->name,
		       config->controller.driver->name, name, hint_text(&hint));
}

static int check_form(enum step_kind kind, size_t argument_count, struct error *error)
{
	static const struct {
		size_t least, most;
		const char *example;
	} forms[] = {
		[STEP_CMD] = { 1, SIZE_MAX, "cmd 51 FF" },
		[STEP_WAIT] = { 1, SIZE_MAX, "wait 120ms" },
		[STEP_SET] = { 2, 2, "set vci on" },
		[STEP_READ] = { 1, 2, "read 04 3" },
		[STEP_EXPECT] = { 2, SIZE_MAX, "expect 0A 9C mask DC" },
		[STEP_CLEAR] = { 0, 0, "clear" },
		[STEP_BRIGHTNESS] = { 0, 1, "brightness 128" },
		[STEP_DO] = { 1, 1, "do link-start" },
	};

	if (argument_count >= forms[kind].least && argument_count <= forms[kind].most)
		return 0;
	return invalid(error, "too %s words after \"%s\"; write it like: %s",
		       argument_count < forms[kind].least ? "few" : "many", verbs[kind],
		       forms[kind].example);
}

int step_from_words(const struct panel_config *config, const struct step_words *words,
		    struct step *step, struct error *error)
{
	struct arguments arguments = { words->words + 1, words->count - 1 };
	int kind = word_index(words->words[0], verbs);
	struct hint hint;

	if (kind < 0)
		return invalid(error, "no step starts with \"%.40s\"; %s", words->words[0],
			       hint_among(&hint, words->words[0], verbs));
	if (check_form(kind, arguments.count, error) < 0)
		return error->code;
	*step = (struct step){ .kind = kind };
	switch (step->kind) {
	case STEP_CMD:
		return parse_bytes(arguments, step, error);
	case STEP_WAIT:
		return parse_wait(config, arguments, step, error);
	case STEP_SET:
		return parse_set(config, arguments, step, error);
	case STEP_READ:
		return parse_read(arguments, step, error);
	case STEP_EXPECT:
		return parse_expect(arguments, step, error);
	case STEP_BRIGHTNESS:
		return parse_brightness(config, arguments, step, error);
	case STEP_DO:
		return parse_do(config, arguments.words[0], step, error);
	default:
		return 0;
	}
}

int step_parse(const struct panel_config *config, const char *text, struct step *step,
	       struct error *error)
{
	struct step_words words;

	if (step_split(config, text, &words, error) < 0)
		return error->code;
	/* So that a script pasted from a profile runs on any link. */
	if (!words.applies)
		*step = (struct step){ .kind = STEP_WAIT };
	else if (step_from_words(config, &words, step, error) < 0)
		return error->code;
	step->is_typed = true;
	return 0;
}

/* "120ms": one word, as steps are written. */
static void format_wait(uint64_t wait_ns, char *text, size_t text_bytes)
{
	struct duration_text duration = duration_format(wait_ns);
	int digits = (int)strcspn(duration.text, " ");

	snprintf(text, text_bytes, " %.*s%s", digits, duration.text, duration.text + digits + 1);
}

char *step_format(const struct panel_config *config, const struct step *step, char *text,
		  size_t text_bytes)
{
	char bytes[3 * STEP_MAX_BYTES + 1] = "", rest[2 * NAME_MAX_BYTES] = "";

	for (size_t i = 0; i < step->byte_count; i++)
		snprintf(bytes + 3 * i, 4, " %02X", step->bytes[i]);
	if (step->kind == STEP_WAIT)
		format_wait(step->wait_ns, rest, sizeof(rest));
	else if (step->kind == STEP_SET)
		snprintf(rest, sizeof(rest), " %s %s", config->signals[step->signal].name,
			 step->on ? "on" : "off");
	else if (step->kind == STEP_READ && step->read_bytes != 1)
		snprintf(rest, sizeof(rest), " %zu", step->read_bytes);
	else if (step->kind == STEP_EXPECT && step->mask != 0xFF)
		snprintf(rest, sizeof(rest), " mask %02X", step->mask);
	else if (step->kind == STEP_BRIGHTNESS && step->level >= 0)
		snprintf(rest, sizeof(rest), " %d", step->level);
	else if (step->kind == STEP_DO)
		snprintf(rest, sizeof(rest), " %s", step->action);
	snprintf(text, text_bytes, "%s%s%s", verbs[step->kind], bytes, rest);
	return text;
}
