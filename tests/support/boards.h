/*
 * Simulated hardware that no rack owns, and that the daemon takes for real: it keeps its pins and
 * pictures through reloads, crashes and restarts. Bridges of one kind need a `serial` each.
 */
#ifndef TESTS_SUPPORT_BOARDS_H
#define TESTS_SUPPORT_BOARDS_H

#include "config/site.h"
#include "sim/sim.h"

struct boards;

/* With all of the site's panels wired up. Their later sites must wire them in the same way. */
struct boards *boards_new(struct site *site, struct clock *clock);
/* NULL is harmless. */
void boards_free(struct boards *boards);

struct usb_host *boards_host(struct boards *boards);
const char *boards_state_dir(const struct boards *boards);
const struct panel_config *boards_panel(const struct boards *boards, const char *panel);
struct sim_board *boards_find(const struct boards *boards, const char *panel);

/* Puts a panel on its board, or takes it off. Returns false if it was so already. */
bool boards_fit(struct boards *boards, const char *panel, bool is_fitted);
/* As `panelctl sim`. It asserts success, and the caller frees the reply. */
json_t *boards_command(struct boards *boards, const char *panel, const char *words);

#endif
