/* What a panel shows of itself to clients. */
#ifndef PANEL_STATUS_H
#define PANEL_STATUS_H

#include "config/site.h"

struct panel_status {
	/* Valid until the next rack_dispatch() or rack_reload(). */
	const struct panel_config *config;
	/* off, starting, on, asleep, standby, manual, stopping, disconnected or failed */
	const char *state;
	char reason[ERROR_MESSAGE_BYTES]; /* why it is dark, or empty */
	/* One bit for each signal that is on, or may be, though the panel is not. */
	uint32_t still_on;
	bool off_failed;   /* the latest power-down could not be confirmed */
	int width, height; /* of the picture, after rotation */
	uint32_t clock_hz; /* the rate the bridge gives */
	unsigned int brightness;
	const char *health; /* ok, unverified or failed */
	const char *te;     /* unwired, ok or dead */
	const char *touch;  /* none, searching, or the chip's name */
	uint64_t frames_presented, frames_dropped;
	uint64_t faults, recoveries;
	uint64_t lit_ns;      /* total time in state "on" since the daemon started */
	uint64_t power_up_ns; /* how long the last power-up took */
};

struct signal_list {
	char text[160];
};

/* The names of the signals whose bits are set: as "vddio, vci", or as a JSON array. */
struct signal_list signal_list(const struct panel_config *config, uint32_t signals);
json_t *signal_names_json(const struct panel_config *config, uint32_t signals);

/* The fields of `panelctl status --json`, but for "holder". NULL if out of memory. */
json_t *panel_status_json(const struct panel_status *status);

#endif
