#include <string.h>

#include "base/text.h"
#include "config/wiring.h"

#define CELL_BYTES 160

enum column {
	COLUMN_PIN,
	COLUMN_SIGNAL,
	COLUMN_CONNECTOR,
	COLUMN_VOLTS,
	COLUMN_NOTE,
	COLUMN_COUNT,
};

struct row {
	char cells[COLUMN_COUNT][CELL_BYTES];
};

static const char *text_or(const json_t *object, const char *key, const char *fallback)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : fallback;
}

/* A pin of another bridge than `main_bridge` carries its bridge's name. */
static struct row make_row(const json_t *wire, const char *main_bridge)
{
	const char *bridge = text_or(wire, "bridge", ""), *pin = text_or(wire, "bridge_pin", NULL);
	const char *note = text_or(wire, "note", "");
	const json_t *volts = json_object_get(wire, "volts");
	bool elsewhere = pin && strcmp(bridge, main_bridge) != 0;
	bool inverted = json_is_true(json_object_get(wire, "inverted"));
	struct row row = { .cells[COLUMN_VOLTS] = "-" };

	snprintf(row.cells[COLUMN_PIN], CELL_BYTES, "%s%s%s", pin ? pin : "-",
		 elsewhere ? " of " : "", elsewhere ? bridge : "");
	snprintf(row.cells[COLUMN_SIGNAL], CELL_BYTES, "%s", text_or(wire, "signal", "-"));
	snprintf(row.cells[COLUMN_CONNECTOR], CELL_BYTES, "%s", text_or(wire, "connector", "-"));
	if (json_is_number(volts))
		snprintf(row.cells[COLUMN_VOLTS], CELL_BYTES, "%g V", json_number_value(volts));
	snprintf(row.cells[COLUMN_NOTE], CELL_BYTES, "%s%s%s", note, inverted && *note ? ", " : "",
		 inverted ? "inverted on the way" : "");
	return row;
}

static void print_row(const struct row *row, const size_t *widths, FILE *out)
{
	int last = row->cells[COLUMN_NOTE][0] ? COLUMN_NOTE : COLUMN_VOLTS;

	for (int column = 0; column < last; column++)
		fprintf(out, "%-*s  ", (int)widths[column], row->cells[column]);
	fprintf(out, "%s\n", row->cells[last]);
}

static void print_table(const json_t *wires, const char *main_bridge, FILE *out)
{
	static const struct row heading = { { "BRIDGE PIN", "SIGNAL", "PANEL PIN", "VOLTAGE",
					      "NOTE" } };
	size_t widths[COLUMN_COUNT] = { 0 };

	for (size_t i = 0; i <= json_array_size(wires); i++) {
		struct row row = i ? make_row(json_array_get(wires, i - 1), main_bridge) : heading;

		for (int column = 0; column < COLUMN_COUNT; column++)
			widths[column] = MAX(widths[column], strlen(row.cells[column]));
	}
	print_row(&heading, widths, out);
	for (size_t i = 0; i < json_array_size(wires); i++) {
		struct row row = make_row(json_array_get(wires, i), main_bridge);

		print_row(&row, widths, out);
	}
}

static void print_list(const char *heading, const json_t *list, FILE *out)
{
	if (json_array_size(list))
		fprintf(out, "\n%s:\n", heading);
	for (size_t i = 0; i < json_array_size(list); i++)
		if (json_is_string(json_array_get(list, i)))
			text_print_wrapped(json_string_value(json_array_get(list, i)),
					   fprintf(out, "  - "), out);
}

void wiring_print(const json_t *wiring, FILE *out)
{
	const json_t *wires = json_object_get(wiring, "wires"), *first = json_array_get(wires, 0);
	const char *bridge = text_or(first, "bridge", "");

	fprintf(out, "%s: %s over %s, on bridge %s (%s)\n\n", text_or(wiring, "panel", "-"),
		text_or(wiring, "profile", "-"), text_or(wiring, "link", "-"), bridge,
		text_or(first, "driver", "-"));
	print_table(wires, bridge, out);
	print_list("Warnings", json_object_get(wiring, "warnings"), out);
	print_list("Notes", json_object_get(wiring, "notes"), out);
}
