#include "diagnose/query.h"

#include <string.h>

#include "config/wiring.h"
#include "diagnose/doctor.h"
#include "diagnose/raw_access.h"
#include "panel/pins.h"
#include "trace/recorder.h"

struct query {
	const char *name;
	/* Leaving *reply NULL means out of memory. */
	int (*run)(struct panel *panel, json_t *arguments, json_t **reply, struct error *error);
	bool needs_bridge;
	bool is_read_only;
};

static int describe_profile(struct panel *panel, json_t *arguments, json_t **reply,
			    struct error *error)
{
	const struct panel_config *config = panel->config;

	(void)arguments;
	(void)error;
	*reply = json_pack("{s:s, s:o}", "profile", config->profile_name, "optical",
			   config->optical ? json_deep_copy(config->optical) : json_object());
	return 0;
}

static int describe_wiring(struct panel *panel, json_t *arguments, json_t **reply,
			   struct error *error)
{
	(void)arguments;
	(void)error;
	*reply = wiring_json(panel->config);
	return 0;
}

static int query_trace(struct panel *panel, json_t *arguments, json_t **reply, struct error *error)
{
	return recorder_query_trace(panel->recorder, pins_driven(panel).levels, arguments, reply,
				    error);
}

static int query_timing(struct panel *panel, json_t *arguments, json_t **reply, struct error *error)
{
	(void)arguments;
	return recorder_query_timing(panel->recorder, reply, error);
}

static const struct query queries[] = {
	{ "wiring", describe_wiring, .is_read_only = true },
	{ "doctor", doctor_examine, .is_read_only = true },
	{ "pins", raw_access_pins, .needs_bridge = true, .is_read_only = true },
	{ "i2c", raw_access_i2c, .needs_bridge = true },
	{ "spi", raw_access_spi, .needs_bridge = true },
	{ "trace", query_trace, .is_read_only = true },
	{ "timing", query_timing, .is_read_only = true },
	{ "profile", describe_profile, .is_read_only = true },
};

static const struct query *find_query(const char *name)
{
	for (size_t i = 0; i < ARRAY_LENGTH(queries); i++) {
		if (strcmp(queries[i].name, name) == 0)
			return &queries[i];
	}
	return NULL;
}

int query_run(struct panel *panel, const char *name, json_t *arguments, json_t **reply,
	      struct error *error)
{
	const struct query *query = find_query(name);
	int ret;

	if (!query)
		return error_set(
			error, PNL_ERROR_UNSUPPORTED,
			"this daemon knows no query \"%.64s\"; it may be older than the client",
			name);
	if (query->needs_bridge && !panel_is_connected(panel))
		return panel_wrong_state(panel, error);
	ret = query->run(panel, arguments, reply, error);
	if (ret < 0 && query->needs_bridge)
		channel_detect_failure(panel->channel);
	return ret == 0 && !*reply ? error_no_memory(error) : ret;
}

bool query_is_read_only(const char *name)
{
	const struct query *query = find_query(name);

	/* The simulator is the world outside, which no claim keeps from changing. */
	if (strcmp(name, "sim") == 0 || strcmp(name, "health") == 0)
		return true;
	return query && query->is_read_only;
}
