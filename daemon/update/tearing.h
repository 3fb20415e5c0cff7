/* Starting updates on the TE pulse, and doing without it when the line is dead. */
#ifndef UPDATE_TEARING_H
#define UPDATE_TEARING_H

#include "config/site.h"

struct tearing;

bool tearing_is_wired(const struct panel_config *config);
/* Holds back the bridge's queue until a pulse starts. TE must be wired. */
void tearing_await_pulse(const struct panel_config *config, struct bridge *bridge,
			 uint64_t timeout_ns, bool *seen);

/* NULL if out of memory; release it with free(). */
struct tearing *tearing_new(const struct panel_config *config);
/* Queues the wait for TE ahead of an update, where that makes sense. Returns whether it did. */
bool tearing_await(struct tearing *tearing, struct bridge *bridge, uint64_t now_ns, bool *seen);
/* How that wait went, once the bridge has confirmed it. */
void tearing_note(struct tearing *tearing, bool saw_pulse);
/* "unwired", "ok" or "dead". */
const char *tearing_word(const struct tearing *tearing);

#endif
