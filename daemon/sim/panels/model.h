/* What all panel and touch models have in common: times, injected faults, the command log. */
#ifndef SIM_PANELS_MODEL_H
#define SIM_PANELS_MODEL_H

#include "sim/part.h"

/* The time of an event that never happened, or that no rule counts from. */
#define SIM_LONG_AGO UINT64_MAX

#define SIM_LOG_FIRST 192
#define SIM_LOG_LATEST 64
#define SIM_LOG_BYTES 32

struct sim_log_entry {
	uint8_t bytes[SIM_LOG_BYTES];
	uint8_t count;
	bool cut;
};

/* Keeps the start, where the init is, and the end, where a test's own command is. */
struct sim_log {
	struct sim_log_entry entries[SIM_LOG_FIRST + SIM_LOG_LATEST];
	size_t total;
};

struct sim_model {
	struct sim_part part;
	struct sim_log log;
	bool dead, te_dead, wrong_id;
	/* It lost its state by a fault, so the host is not to blame for what it sends next. */
	bool upset;
};

/* The fields that every panel reports. */
struct sim_panel_state {
	const char *chip, *mode;
	const char *dark_because; /* NULL while lit */
	bool powered, sleeping;
	unsigned int brightness, max_brightness;
};

static inline uint64_t sim_elapsed_ns(uint64_t since_ns, uint64_t now_ns)
{
	if (since_ns == SIM_LONG_AGO)
		return UINT64_MAX;
	return now_ns > since_ns ? now_ns - since_ns : 0;
}

static inline double sim_ms(uint64_t duration_ns)
{
	return (double)duration_ns / NS_PER_MS;
}

/* What memory holds at power-on: the same for the same index. */
static inline uint8_t sim_noise(size_t index)
{
	uint32_t mixed = ((uint32_t)index + 1) * 0x9E3779B1U;

	return ((mixed ^ mixed >> 15) * 0x85EBCA6BU) >> 24;
}

/* The level of a wire, or `unwired` if there is none. */
bool sim_model_level(const struct sim_model *model, int wire, bool unwired);
/* Like sim_part_violation(), but silent while the model is upset. */
void sim_model_violation(struct sim_model *model, uint64_t now_ns, const char *kind,
			 const char *format, ...) PRINTF_LIKE(4);
/* Flags `kind` unless `min_ns` have passed; `interval` reads like "reset to sleep-out". */
bool sim_model_waited(struct sim_model *model, uint64_t since_ns, uint64_t now_ns, uint64_t min_ns,
		      const char *kind, const char *interval);
/* A limit of 0 is unknown, and allows any clock. */
bool sim_model_check_clock(struct sim_model *model, uint64_t now_ns, uint32_t clock_hz,
			   uint32_t max_hz, const char *use);

/* Takes the fault commands. Returns 1 if the caller must now lose its state, else 0 or an error. */
int sim_model_fault(struct sim_model *model, const char *const *words, size_t word_count,
		    struct error *error);

void sim_log_command(struct sim_log *log, uint8_t command);
void sim_log_parameter(struct sim_log *log, uint8_t parameter);

void sim_model_report(const struct sim_model *model, const struct sim_panel_state *state,
		      json_t *report);
int sim_black_glass(int width, int height, uint8_t **rgb, struct error *error);
/* Refuses the geometry that a generic model was given if it is absurd. */
int sim_check_geometry(const struct sim_part_spec *spec, struct error *error);
int sim_refuse_link(const struct sim_part_spec *spec, struct error *error);

/* The families. Each returns PNL_ERROR_NOT_FOUND, with `error` untouched, for another's model. */
int sim_dcs_new(const struct sim_part_spec *spec, struct sim_socket *socket, struct sim_part **part,
		struct error *error);
int sim_oled_new(const struct sim_part_spec *spec, struct sim_socket *socket,
		 struct sim_part **part, struct error *error);
int sim_eve_new(const struct sim_part_spec *spec, struct sim_socket *socket, struct sim_part **part,
		struct error *error);
int sim_touch_new(const struct sim_part_spec *spec, struct sim_socket *socket,
		  struct sim_part **part, struct error *error);

#endif
