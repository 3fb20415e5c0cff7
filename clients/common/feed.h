/* A run of pictures to one panel, with live figures on a terminal and a summary at the end. */
#ifndef CLIENTS_COMMON_FEED_H
#define CLIENTS_COMMON_FEED_H

#include "clients/common/remote.h"

/* A row for a table of struct cli_option; feed_open() acts on it. */
/* clang-format off */
#define FEED_CLAIM_OPTION { "claim", NULL, "keep other clients from changing the panel" }
/* clang-format on */

struct feed {
	struct cli *cli;
	struct glass glass;
	struct picture picture; /* draw here, then feed_submit() */
	uint64_t skipped;       /* frames that the caller left out; they count as dropped */
	bool stale;             /* a frame has failed, and none is known to have arrived since */

	struct pnl_stream *stream;
	bool lossless, live;
	uint64_t submitted, started_ns;
	uint64_t stopping_since_ns;       /* or 0 */
	uint64_t live_ns, live_presented; /* at the last live line */
};

/* Also starts catching interrupts. Call feed_close() even if it fails. */
int feed_open(struct feed *feed, struct cli *cli, const char *panel, bool lossless,
	      struct error *error);
/*
 * Does not wait for the panel, but for the first frame and when lossless. Otherwise a panel that
 * is away for a while, such as unplugged or asleep, costs frames but is no error.
 */
int feed_submit(struct feed *feed, struct error *error);
/* Waits for the frames under way, and sends the picture again if it did not arrive. As above. */
int feed_settle(struct feed *feed, struct error *error);
/*
 * Leaves the last picture on the glass, or fails. `result` is how the run went: a failure is
 * passed on, and success is followed by the summary.
 */
int feed_close(struct feed *feed, int result, struct error *error);

#endif
