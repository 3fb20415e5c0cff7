/* What the daemon knows of a panel's signals and chip, from the steps that it has sent. */
#ifndef PANEL_SHADOW_H
#define PANEL_SHADOW_H

#include "config/guard.h"
#include "panel/panel.h"
#include "trace/sent_state.h"

/* NULL if out of memory; release it with free(). */
struct shadow *shadow_new(const struct panel_config *config);

const struct guard *shadow_guard(const struct panel *panel);
const struct sent_state *shadow_sent(const struct panel *panel);
bool shadow_signal_is_on(const struct panel *panel, size_t signal);
/* One bit for each wired signal that is on: the profile's rails and outputs; extras; resets. */
uint32_t shadow_outputs_on(const struct panel *panel);
uint32_t shadow_extras_on(const struct panel *panel);
uint32_t shadow_resets_on(const struct panel *panel);
bool shadow_logic_is_powered(const struct panel *panel);
bool shadow_in_reset(const struct panel *panel);
/* Its core has its supplies, and is not held in reset. */
bool shadow_chip_is_running(const struct panel *panel);
/* It has taken a command since its last reset, power-down or deep standby. */
bool shadow_chip_is_listening(const struct panel *panel);
/* The register page that is known to be selected; and whether it may be any but 00. */
uint8_t shadow_page(const struct panel *panel);
bool shadow_page_may_differ(const struct panel *panel);
bool shadow_converter_may_drive(const struct panel *panel);
/* Whether the rules allow pixels. *due_ns is when they do, or DUE_NOW. */
int shadow_check_pixels(const struct panel *panel, uint64_t *due_ns, struct error *error);

/* Starts again from these signals, as the bridge is opened. */
void shadow_adopt(struct panel *panel, uint32_t signals_on, bool may_be_lit);
/* A step that the bridge has confirmed. A brightness step must have its level. */
void shadow_note_step(struct panel *panel, const struct step *step, uint64_t sent_ns,
		      uint64_t confirmed_ns);
/* Bytes of unknown meaning have reached the chip. */
void shadow_note_raw_bytes(struct panel *panel);
void shadow_note_standby(struct panel *panel);
void shadow_note_power_down(struct panel *panel);
/* An extra pin has its level from something other than a step. */
void shadow_note_extra(struct panel *panel, size_t signal, bool on);

#endif
