/* What a bridge was told to do with a panel's wires, kept to be drawn as a VCD. */
#ifndef TRACE_WAVEFORM_H
#define TRACE_WAVEFORM_H

#include "config/site.h"
#include "trace/record_buffer.h"

struct waveform {
	struct record_buffer operations;
	uint32_t first_levels; /* of the bridge's pins, before the first operation */
	size_t unsettled_offset;
	size_t burst_bits; /* since the chip was selected */
	bool is_full;
};

void waveform_erase(struct waveform *waveform);
/* Only the start of a long transfer is kept, or pixels would crowd out the commands. */
void waveform_add(struct waveform *waveform, uint64_t now_ns, const struct bridge_event *event);
/* Gives the I2C transfers since the last call their outcome. */
void waveform_settle(struct waveform *waveform, bool acknowledged, const uint8_t *reply,
		     size_t reply_bytes);

/* { vcd, truncated }. NULL if out of memory. */
json_t *waveform_json(const struct waveform *waveform, const struct panel_config *config);

#endif
