/* What the reports share, and the one for the terminal. */
#include "clients/panel-burnin/render.h"

#include <stdarg.h>

#include "base/text.h"
#include "clients/panel-burnin/fields.h"

static void escape(FILE *out, const char *text)
{
	while (*text) {
		const char *start = text;
		uint32_t character = text_next(&text);

		if (character < 0x80 && strchr("<>&\"'\n\t", (int)character))
			fprintf(out, "&#%u;", character);
		/* XML has no way at all to write these. */
		else if (character < ' ' || (character >= 0xFFFD && character <= 0xFFFF))
			fputs("\uFFFD", out);
		else
			fwrite(start, 1, text - start, out);
	}
}

void markup(FILE *out, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	for (; *format; format++) {
		if (*format != '%' || (format[1] != 't' && format[1] != 'd'))
			fputc(*format, out);
		else if (*++format == 't')
			escape(out, va_arg(arguments, const char *));
		else
			fprintf(out, "%" JSON_INTEGER_FORMAT, va_arg(arguments, json_int_t));
	}
	va_end(arguments);
}

struct phrase limit_text(const json_t *check)
{
	double min = field_number(check, "min"), max = field_number(check, "max");

	if (json_object_get(check, "min") && json_object_get(check, "max"))
		return phrase_of("%g to %g", min, max);
	if (json_object_get(check, "min"))
		return phrase_of("at least %g", min);
	return json_object_get(check, "max") ? phrase_of("at most %g", max) : (struct phrase){ "" };
}

struct phrase check_text(const json_t *check)
{
	struct phrase text = phrase_of("%s", field_text(check, "check"));

	if (json_object_get(check, "value"))
		phrase_add(&text, " is %.6g", field_number(check, "value"));
	if (limit_text(check).text[0])
		phrase_add(&text, " (limit: %s)", limit_text(check).text);
	if (field_text(check, "detail")[0])
		phrase_add(&text, ": %s", field_text(check, "detail"));
	return text;
}

struct phrase counts_text(const json_t *report)
{
	struct phrase text = { "" };
	const char *verdict;
	json_t *count;

	json_object_foreach (json_object_get(report, "counts"), verdict, count) {
		if (json_integer_value(count))
			phrase_list(&text, "%lld %s", json_integer_value(count), verdict);
	}
	return text;
}

struct phrase caveat_text(const json_t *report)
{
	const json_t *panels = json_object_get(report, "panels"), *panel;
	struct phrase text = { "" };
	size_t i, simulated = 0;
	double speed = 1;

	json_array_foreach (panels, i, panel) {
		simulated += field_flag(panel, "simulated");
		speed = MAX(speed, field_number(panel_run(report, panel), "speed"));
	}
	if (simulated)
		phrase_add(&text, "Simulated panels: %zu of %zu.", simulated,
			   json_array_size(panels));
	if (speed != 1)
		phrase_add(&text, " Run at speed %g: the times are the recipe's, not real ones.",
			   speed);
	return text;
}

struct phrase panel_label(const json_t *report, const json_t *panel)
{
	if (json_array_size(json_object_get(report, "runs")) == 1)
		return phrase_of("%s", field_text(panel, "name"));
	return phrase_of("%s/%s", field_text(panel, "host"), field_text(panel, "name"));
}

const json_t *panel_run(const json_t *report, const json_t *panel)
{
	return json_array_get(json_object_get(report, "runs"), field_count(panel, "run"));
}

void render_text(const json_t *report, FILE *out)
{
	const json_t *panels = json_object_get(report, "panels"), *panel;
	int label_width = 5, serial_width = 6;
	size_t i;

	json_array_foreach (panels, i, panel) {
		label_width = MAX(label_width, (int)strlen(panel_label(report, panel).text));
		serial_width = MAX(serial_width, (int)strlen(field_text(panel, "serial")));
	}
	fprintf(out, "%-*s  %-*s  %-14s  %12s  REASON\n", label_width, "PANEL", serial_width,
		"SERIAL", "VERDICT", "LIT");
	json_array_foreach (panels, i, panel)
		fprintf(out, "%-*s  %-*s  %-14s  %12s%s%s\n", label_width,
			printable(panel_label(report, panel).text).text, serial_width,
			printable(field_text(panel, "serial")).text, field_text(panel, "verdict"),
			span_text(field_count(panel, "lit_ms")).text,
			field_text(panel, "reason")[0] ? "  " : "",
			printable(field_text(panel, "reason")).text);
	fprintf(out, "\nVerdict: %s (%s)\n", field_text(report, "verdict"),
		counts_text(report).text);
	if (caveat_text(report).text[0])
		fprintf(out, "%s\n", caveat_text(report).text);
}
