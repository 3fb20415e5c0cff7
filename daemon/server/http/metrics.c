#include "server/http/metrics.h"

#include <string.h>

#include "base/util.h"

struct writer {
	struct evbuffer *out;
	bool failed;
};

struct metric {
	const char *name, *help;
	void (*write)(struct writer *writer, const struct metric *metric, const json_t *object);
	const char *key;
	const char *const *words;
	double divisor;
	bool of_daemon;
};

static void put(struct writer *writer, const char *format, ...) PRINTF_LIKE(2);

static void put(struct writer *writer, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	writer->failed |= evbuffer_add_vprintf(writer->out, format, arguments) < 0;
	va_end(arguments);
}

static const char *text_of(const json_t *object, const char *key)
{
	const json_t *value = json_object_get(object, key);

	if (json_is_boolean(value))
		return json_is_true(value) ? "true" : "false";
	return json_is_string(value) ? json_string_value(value) : "";
}

static void put_label(struct writer *writer, char before, const char *name, const char *text)
{
	put(writer, "%c%s=\"", before, name);
	while (*text) {
		size_t plain = strcspn(text, "\\\"\n");

		put(writer, "%.*s", (int)plain, text);
		text += plain;
		if (*text) {
			put(writer, "\\%c", *text == '\n' ? 'n' : *text);
			text++;
		}
	}
	put(writer, "\"");
}

/* Leaves a panel's labels open for more. */
static void begin_sample(struct writer *writer, const struct metric *metric, const json_t *object)
{
	put(writer, "%s", metric->name);
	if (!metric->of_daemon)
		put_label(writer, '{', "panel", text_of(object, "name"));
}

static void write_number(struct writer *writer, const struct metric *metric, const json_t *object)
{
	double value = json_number_value(json_object_get(object, metric->key));

	begin_sample(writer, metric, object);
	put(writer, "%s %.15g\n", metric->of_daemon ? "" : "}",
	    metric->divisor ? value / metric->divisor : value);
}

static void write_info(struct writer *writer, const struct metric *metric, const json_t *object)
{
	begin_sample(writer, metric, object);
	for (const char *const *key = metric->words; *key; key++)
		put_label(writer, metric->of_daemon && key == metric->words ? '{' : ',', *key,
			  text_of(object, *key));
	put(writer, "} 1\n");
}

/* Every choice has a sample, so that no series comes and goes. */
static void write_choice(struct writer *writer, const struct metric *metric, const json_t *panel)
{
	for (const char *const *word = metric->words; *word; word++) {
		begin_sample(writer, metric, panel);
		put_label(writer, ',', metric->key, *word);
		put(writer, "} %d\n", strcmp(*word, text_of(panel, metric->key)) == 0);
	}
}

static void write_holder(struct writer *writer, const struct metric *metric, const json_t *panel)
{
	const json_t *holder = json_object_get(panel, "holder");

	if (!json_is_object(holder))
		return;
	begin_sample(writer, metric, panel);
	put_label(writer, ',', "holder", text_of(holder, "name"));
	put(writer, "} 1\n");
}

static void write_brightness(struct writer *writer, const struct metric *metric,
			     const json_t *panel)
{
	struct metric scaled = *metric;

	scaled.divisor = json_number_value(json_object_get(panel, "brightness_max"));
	if (scaled.divisor > 0)
		write_number(writer, &scaled, panel);
}

#define WORDS(...) .words = ((const char *const[]){ __VA_ARGS__, NULL })

static const struct metric metrics[] = {
	{ "paneld_build_info", "The daemon's release.", write_info, WORDS("software"),
	  .of_daemon = true },
	{ "paneld_uptime_seconds", "Time since the daemon started.", write_number, "uptime_ms",
	  .divisor = 1000, .of_daemon = true },
	{ "paneld_clients", "Connections to the daemon's socket.", write_number, "clients",
	  .of_daemon = true },
	{ "paneld_panel_info", "What the panel is and how it is attached.", write_info,
	  WORDS("profile", "bridge", "driver", "link", "format", "simulated") },
	{ "paneld_panel_state", "1 for the state that the panel is in.", write_choice, "state",
	  WORDS("off", "starting", "on", "asleep", "standby", "stopping", "disconnected", "failed",
		"manual") },
	{ "paneld_panel_health", "1 for the result of the last health check.", write_choice,
	  "health", WORDS("ok", "unverified", "failed") },
	{ "paneld_panel_holder_info", "Who has claimed the panel.", .write = write_holder },
	{ "paneld_panel_brightness_ratio", "The brightness setting, from 0 to 1.", write_brightness,
	  .key = "brightness" },
	{ "paneld_panel_clock_hertz", "The bus clock that the bridge gives.", write_number,
	  .key = "clock_hz" },
	{ "paneld_panel_power_up_seconds", "How long the last power-up took.", write_number,
	  "power_up_ms", .divisor = 1000 },
	{ "paneld_panel_lit_seconds_total", "Time spent switched on.", write_number, "lit_ms",
	  .divisor = 1000 },
	{ "paneld_panel_frames_presented_total", "Frames that reached the panel.", write_number,
	  .key = "frames_presented" },
	{ "paneld_panel_frames_dropped_total", "Frames replaced by a newer one before being sent.",
	  write_number, .key = "frames_dropped" },
	{ "paneld_panel_faults_total", "Faults of the panel or its bridge.", write_number,
	  .key = "faults" },
	{ "paneld_panel_recoveries_total", "Times that the panel was restored after a fault.",
	  write_number, .key = "recoveries" },
};

bool metrics_write(struct evbuffer *out, const json_t *status)
{
	const json_t *panels = json_object_get(status, "panels");
	struct writer writer = { .out = out };

	for (const struct metric *metric = metrics; metric < metrics + ARRAY_LENGTH(metrics);
	     metric++) {
		put(&writer, "# HELP %s %s\n# TYPE %s %s\n", metric->name, metric->help,
		    metric->name, strstr(metric->name, "_total") ? "counter" : "gauge");
		if (metric->of_daemon)
			metric->write(&writer, metric, status);
		for (size_t i = 0; !metric->of_daemon && i < json_array_size(panels); i++)
			metric->write(&writer, metric, json_array_get(panels, i));
	}
	return !writer.failed;
}
