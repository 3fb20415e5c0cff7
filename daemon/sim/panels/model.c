#include "sim/panels/model.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/hex.h"

#define MAX_SIDE_PIXELS 8192

bool sim_model_level(const struct sim_model *model, int wire, bool unwired)
{
	return wire == SIM_NO_WIRE ? unwired : sim_part_level(&model->part, wire);
}

void sim_model_violation(struct sim_model *model, uint64_t now_ns, const char *kind,
			 const char *format, ...)
{
	char text[256];
	va_list arguments;

	if (model->upset)
		return;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	sim_part_violation(&model->part, now_ns, kind, "%s", text);
}

bool sim_model_waited(struct sim_model *model, uint64_t since_ns, uint64_t now_ns, uint64_t min_ns,
		      const char *kind, const char *interval)
{
	uint64_t elapsed_ns = sim_elapsed_ns(since_ns, now_ns);

	if (elapsed_ns >= min_ns)
		return true;
	sim_model_violation(model, now_ns, kind, "%s took %.3f ms; it needs at least %g ms",
			    interval, sim_ms(elapsed_ns), sim_ms(min_ns));
	return false;
}

bool sim_model_check_clock(struct sim_model *model, uint64_t now_ns, uint32_t clock_hz,
			   uint32_t max_hz, const char *use)
{
	if (max_hz == 0 || clock_hz <= max_hz)
		return true;
	sim_model_violation(model, now_ns, "clock-too-fast",
			    "the clock is %u Hz; the limit %s is %u Hz", clock_hz, use, max_hz);
	return false;
}

int sim_model_fault(struct sim_model *model, const char *const *words, size_t word_count,
		    struct error *error)
{
	const char *word = word_count == 1 ? words[0] : "";

	if (strcmp(word, "self-reset") == 0 || strcmp(word, "no-answer") == 0) {
		model->dead |= strcmp(word, "no-answer") == 0;
		model->upset = true;
		return 1;
	}
	if (strcmp(word, "te-dead") == 0)
		model->te_dead = true;
	else if (strcmp(word, "wrong-id") == 0)
		model->wrong_id = true;
	else if (strcmp(word, "revive") == 0)
		model->dead = model->te_dead = model->wrong_id = false;
	else
		return error_set(
			error, PNL_ERROR_NOT_FOUND,
			"the part takes one of: self-reset, no-answer, te-dead, wrong-id, revive");
	return 0;
}

static size_t log_slot(size_t index)
{
	if (index < SIM_LOG_FIRST)
		return index;
	return SIM_LOG_FIRST + (index - SIM_LOG_FIRST) % SIM_LOG_LATEST;
}

void sim_log_command(struct sim_log *log, uint8_t command)
{
	log->entries[log_slot(log->total++)] =
		(struct sim_log_entry){ .bytes = { command }, .count = 1 };
}

void sim_log_parameter(struct sim_log *log, uint8_t parameter)
{
	struct sim_log_entry *entry;

	if (log->total == 0)
		return;
	entry = &log->entries[log_slot(log->total - 1)];
	if (entry->count < SIM_LOG_BYTES)
		entry->bytes[entry->count++] = parameter;
	else
		entry->cut = true;
}

static json_t *log_entry_json(const struct sim_log_entry *entry)
{
	char text[HEX_TEXT_BYTES];

	return json_sprintf("%s%s", hex_format(entry->bytes, entry->count, text),
			    entry->cut ? " ..." : "");
}

static void report_log(const struct sim_log *log, json_t *report)
{
	size_t kept = MIN(log->total, ARRAY_LENGTH(log->entries));
	size_t dropped = log->total - kept;
	json_t *commands = json_array();

	for (size_t i = 0; commands && i < kept; i++) {
		size_t index = i < SIM_LOG_FIRST ? i : i + dropped;

		json_array_append_new(commands, log_entry_json(&log->entries[log_slot(index)]));
	}
	json_object_set_new(report, "commands", commands);
	json_object_set_new(report, "commands_dropped", json_integer((json_int_t)dropped));
}

void sim_model_report(const struct sim_model *model, const struct sim_panel_state *state,
		      json_t *report)
{
	bool lit = !state->dark_because;
	double fraction = lit ? (double)state->brightness / state->max_brightness : 0;

	json_object_set_new(report, "chip", json_string(state->chip));
	json_object_set_new(report, "powered", json_boolean(state->powered));
	json_object_set_new(report, "lit", json_boolean(lit));
	json_object_set_new(report, "dark_because",
			    lit ? json_null() : json_string(state->dark_because));
	json_object_set_new(report, "sleeping", json_boolean(state->sleeping));
	json_object_set_new(report, "brightness", json_integer(state->brightness));
	json_object_set_new(report, "luminance_fraction", json_real(MIN(fraction, 1.0)));
	json_object_set_new(report, "mode", json_string(state->mode));
	report_log(&model->log, report);
}

int sim_black_glass(int width, int height, uint8_t **rgb, struct error *error)
{
	*rgb = calloc((size_t)width * height, 3);
	return *rgb ? 0 : error_no_memory(error);
}

int sim_check_geometry(const struct sim_part_spec *spec, struct error *error)
{
	if (MIN(spec->width, spec->height) < 1 || MIN(spec->column_offset, spec->row_offset) < 0 ||
	    MAX(spec->width, spec->height) > MAX_SIDE_PIXELS ||
	    MAX(spec->column_offset, spec->row_offset) > MAX_SIDE_PIXELS)
		return error_set(
			error, PNL_ERROR_INVALID,
			"model \"%s\" cannot have %dx%d pixels at offset %d,%d; the limit is %d",
			spec->model, spec->width, spec->height, spec->column_offset,
			spec->row_offset, MAX_SIDE_PIXELS);
	return 0;
}

int sim_refuse_link(const struct sim_part_spec *spec, struct error *error)
{
	return error_set(error, PNL_ERROR_UNSUPPORTED,
			 "model \"%s\" has no link \"%s\"; doc/models.md lists the links of each",
			 spec->model, spec->link);
}
