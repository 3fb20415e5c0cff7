#include "clients/panelctl/timing_svg.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/duration.h"
#include "base/text.h"
#include "clients/panelctl/commands.h"

#define WIDTH 1280
#define MARGIN 16
#define PLOT_LEFT 380
#define PLOT_WIDTH 620
#define TOP 104
#define SIGNAL_ROW 34
#define SIGNAL_SWING 18
#define RULE_ROW 24
#define LABEL_SPACING 13
#define LONGEST_LABEL 48
#define MAX_MOMENTS 256
/* Steps closer than this share a place on the axis. */
#define SAME_MOMENT_NS (50 * NS_PER_US)

/*
 * A power-up has gaps of microseconds beside gaps of seconds, so each gets the log of its length.
 */
struct axis {
	json_int_t times_ns[MAX_MOMENTS];
	double places[MAX_MOMENTS];
	size_t count;
};

static json_int_t number_in(const json_t *object, const char *key)
{
	return json_integer_value(json_object_get(object, key));
}

static bool has_number(const json_t *object, const char *key)
{
	return json_is_integer(json_object_get(object, key));
}

static double in_ms(json_int_t time_ns)
{
	return (double)time_ns / NS_PER_MS;
}

struct rule_words timing_rule_words(const json_t *rule)
{
	struct rule_words words = { "-", "-", "-" };
	bool is_maximum = has_number(rule, "max_ns");

	if (is_maximum || has_number(rule, "min_ns"))
		snprintf(words.required, sizeof(words.required), "%s %s", is_maximum ? "<=" : ">=",
			 duration_format(number_in(rule, is_maximum ? "max_ns" : "min_ns")).text);
	else if (json_is_true(json_object_get(rule, "order")))
		strcpy(words.required, "in order");
	if (is_maximum && has_number(rule, "actual_ns") && !has_number(rule, "margin_ns"))
		strcpy(words.actual, "one transfer");
	else if (has_number(rule, "actual_ns"))
		snprintf(words.actual, sizeof(words.actual), "%s%.3f ms", is_maximum ? "< " : "",
			 in_ms(number_in(rule, "actual_ns")));
	if (has_number(rule, "margin_ns"))
		snprintf(words.margin, sizeof(words.margin), "%+.3f ms",
			 in_ms(number_in(rule, "margin_ns")));
	return words;
}

static void add_moment(struct axis *axis, json_int_t time_ns)
{
	size_t at = 0;

	time_ns = MAX(time_ns, 0);
	for (size_t i = 0; i < axis->count; i++) {
		if (llabs(axis->times_ns[i] - time_ns) < (json_int_t)SAME_MOMENT_NS)
			return;
		at += axis->times_ns[i] < time_ns;
	}
	if (axis->count == MAX_MOMENTS)
		return;
	memmove(axis->times_ns + at + 1, axis->times_ns + at,
		(axis->count++ - at) * sizeof(time_ns));
	axis->times_ns[at] = time_ns;
}

static void make_axis(struct axis *axis, const json_t *timing)
{
	json_t *item, *edge;
	size_t i, j;

	*axis = (struct axis){ .count = 1 };
	add_moment(axis, MAX(number_in(timing, "duration_ns"), (json_int_t)SAME_MOMENT_NS));
	json_array_foreach (json_object_get(timing, "signals"), i, item)
		json_array_foreach (json_object_get(item, "edges_ns"), j, edge)
			add_moment(axis, json_integer_value(edge));
	json_array_foreach (json_object_get(timing, "rules"), i, item) {
		add_moment(axis, number_in(item, "from_ns"));
		add_moment(axis, number_in(item, "to_ns"));
	}
	for (i = 1; i < axis->count; i++)
		axis->places[i] = axis->places[i - 1] + 0.3 +
				  log1p(in_ms(axis->times_ns[i] - axis->times_ns[i - 1]));
}

static double x_of(const struct axis *axis, json_int_t time_ns)
{
	size_t i = 1;
	double part, place;

	while (i + 1 < axis->count && axis->times_ns[i] < time_ns)
		i++;
	part = (double)(time_ns - axis->times_ns[i - 1]) /
	       (double)(axis->times_ns[i] - axis->times_ns[i - 1]);
	place = axis->places[i - 1] +
		fmin(fmax(part, 0), 1) * (axis->places[i] - axis->places[i - 1]);
	return PLOT_LEFT + PLOT_WIDTH * place / axis->places[axis->count - 1];
}

/* Profiles are written by users, and XML has no way at all to hold most control characters. */
static void put_escaped(const char *text, size_t max_characters, FILE *out)
{
	for (size_t count = 0; *text && count <= max_characters; count++) {
		uint32_t character = text_next(&text);

		if (count == max_characters)
			fputs("...", out);
		else if (character < ' ' || character == 0xFFFE || character == 0xFFFF)
			fputc(' ', out);
		else if (character > '~' || strchr("<>&\"'", (int)character))
			fprintf(out, "&#%u;", character);
		else
			fputc((int)character, out);
	}
}

static void put_label(int y, const char *bold, const char *plain, FILE *out)
{
	fprintf(out, "<text x=\"%d\" y=\"%d\"><tspan font-weight=\"bold\">", MARGIN, y);
	put_escaped(bold, LONGEST_LABEL, out);
	fputs("</tspan> ", out);
	put_escaped(plain, LONGEST_LABEL - MIN(strlen(bold), LONGEST_LABEL), out);
	fputs("</text>\n", out);
}

static void draw_grid(const struct axis *axis, int bottom, FILE *out)
{
	double labelled_x = 0;

	fprintf(out, "<text x=\"%d\" y=\"%d\" fill=\"#555\">time in ms, not to scale</text>\n",
		MARGIN, TOP - 8);
	for (size_t i = 0; i < axis->count; i++) {
		double x = x_of(axis, axis->times_ns[i]);

		fprintf(out, "<path d=\"M%.1f %dV%d\" stroke=\"#ddd\"/>\n", x, TOP - 4, bottom);
		if (x - labelled_x < LABEL_SPACING)
			continue;
		fprintf(out,
			"<text transform=\"translate(%.1f %d) rotate(-60)\" font-size=\"10\" "
			"fill=\"#555\">%.1f</text>\n",
			x + 2, TOP - 6, in_ms(axis->times_ns[i]));
		labelled_x = x;
	}
}

static void draw_signal(const struct axis *axis, const json_t *signal, int low_y, FILE *out)
{
	bool is_high = json_is_true(json_object_get(signal, "starts_high"));
	json_t *edge;
	size_t i;

	put_label(low_y - 4, text_in(signal, "name"), "", out);
	fprintf(out, "<path fill=\"none\" stroke=\"#1a56a0\" stroke-width=\"2\" d=\"M%d %d",
		PLOT_LEFT - MARGIN, low_y - is_high * SIGNAL_SWING);
	json_array_foreach (json_object_get(signal, "edges_ns"), i, edge) {
		is_high = !is_high;
		fprintf(out, "H%.1fV%d", x_of(axis, json_integer_value(edge)),
			low_y - is_high * SIGNAL_SWING);
	}
	fprintf(out, "H%d\"/>\n", PLOT_LEFT + PLOT_WIDTH);
}

static bool is_traffic(const json_t *step)
{
	const char *text = text_in(step, "text");

	return strcmp(text_in(step, "kind"), "step") == 0 && strncmp(text, "set ", 4) != 0 &&
	       strncmp(text, "wait ", 5) != 0;
}

/* Whether a rule names this very command, as opposed to any. */
static bool is_in_a_rule(const json_t *rules, const json_t *step)
{
	const char *text = text_in(step, "text");

	for (size_t i = 0; i < 2 * json_array_size(rules) && !number_in(step, "page"); i++) {
		const char *event = text_in(json_array_get(rules, i / 2), i % 2 ? "to" : "from");

		if (strchr(event, ' ') && strncmp(text, event, strlen(event)) == 0)
			return true;
	}
	return false;
}

static void draw_commands(const struct axis *axis, const json_t *timing, int low_y, FILE *out)
{
	double free_x = 0;
	json_t *step;
	size_t i;

	put_label(low_y - 4, "commands", "", out);
	fprintf(out, "<path d=\"M%d %dH%d\" stroke=\"#1a56a0\"/>\n", PLOT_LEFT - MARGIN, low_y,
		PLOT_LEFT + PLOT_WIDTH);
	json_array_foreach (json_object_get(timing, "steps"), i, step) {
		double x = x_of(axis, number_in(step, "time_ns"));

		if (!is_traffic(step))
			continue;
		fprintf(out, "<path d=\"M%.1f %dv-%d\" stroke=\"#1a56a0\"><title>", x, low_y,
			SIGNAL_SWING);
		put_escaped(text_in(step, "text"), LONGEST_LABEL, out);
		fputs("</title></path>\n", out);
		if (x < free_x || !is_in_a_rule(json_object_get(timing, "rules"), step))
			continue;
		fprintf(out, "<text x=\"%.1f\" y=\"%d\" font-size=\"10\">", x, low_y + 12);
		put_escaped(text_in(step, "text"), LABEL_SPACING, out);
		fputs("</text>\n", out);
		free_x = x + 6.0 * (double)MIN(strlen(text_in(step, "text")), LABEL_SPACING + 3);
	}
}

static void draw_rule(const struct axis *axis, const json_t *rule, int y, FILE *out)
{
	struct rule_words words = timing_rule_words(rule);
	const char *colour = strcmp(text_in(rule, "result"), "kept") == 0 ? "#1b7a3d" : "#c01c28";
	double from_x = x_of(axis, number_in(rule, "from_ns"));
	double to_x = x_of(axis, number_in(rule, "to_ns"));
	bool began_earlier = number_in(rule, "from_ns") < 0;
	char summary[sizeof(words) + 16];

	put_label(y + 4, text_in(rule, "symbol"), text_in(rule, "text"), out);
	/*
	 * A time that began before the power-up comes in from the edge, with no mark at its start.
	 */
	fprintf(out, "<path d=\"M%.1f %dv12m0 -6H%.1f%s\" stroke=\"%s\" stroke-width=\"2\"/>\n",
		to_x, y - 6, began_earlier ? PLOT_LEFT - MARGIN : from_x,
		began_earlier ? "" : "m0 -6v12", colour);
	snprintf(summary, sizeof(summary), "%s (%s)%s%s", words.actual, words.required,
		 has_number(rule, "margin_ns") ? " " : "",
		 has_number(rule, "margin_ns") ? words.margin : "");
	fprintf(out, "<text x=\"%.1f\" y=\"%d\" fill=\"%s\">", to_x + 8, y + 4, colour);
	put_escaped(summary, sizeof(summary), out);
	fputs("</text>\n", out);
}

static void draw_heading(const json_t *timing, int height, FILE *out)
{
	fprintf(out,
		"<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
		"viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"12\">\n"
		"<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
		"<text x=\"%d\" y=\"28\" font-size=\"16\" font-weight=\"bold\">Power-up of ",
		WIDTH, height, WIDTH, height, MARGIN);
	put_escaped(text_in(timing, "panel"), LONGEST_LABEL, out);
	fputs(" (", out);
	put_escaped(text_in(timing, "profile"), LONGEST_LABEL, out);
	fprintf(out, "): %.1f ms%s%s</text>\n", in_ms(number_in(timing, "duration_ns")),
		json_is_true(json_object_get(timing, "complete")) ? "" : ", broken off",
		json_is_true(json_object_get(timing, "simulated")) ? ", simulated" : "");
}

void timing_svg_write(const json_t *timing, FILE *out)
{
	const json_t *signals = json_object_get(timing, "signals");
	const json_t *rules = json_object_get(timing, "rules");
	int y = TOP, height = TOP + ((int)json_array_size(signals) + 2) * SIGNAL_ROW;
	struct axis axis;
	json_t *item;
	size_t i;

	json_array_foreach (rules, i, item)
		height += has_number(item, "actual_ns") * RULE_ROW;
	make_axis(&axis, timing);
	draw_heading(timing, height, out);
	draw_grid(&axis, height - MARGIN, out);
	json_array_foreach (signals, i, item)
		draw_signal(&axis, item, y += SIGNAL_ROW, out);
	draw_commands(&axis, timing, y += SIGNAL_ROW, out);
	y += LABEL_SPACING;
	json_array_foreach (rules, i, item)
		if (has_number(item, "actual_ns"))
			draw_rule(&axis, item, y += RULE_ROW, out);
	fputs("</svg>\n", out);
}
