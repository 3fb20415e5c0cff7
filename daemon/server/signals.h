/* Turns the process's signals into news for the event loop. */
#ifndef SERVER_SIGNALS_H
#define SERVER_SIGNALS_H

#include <stdbool.h>

#include "base/error.h"

/* What has come since the last look. */
struct signal_news {
	bool wants_reload;
	int ending; /* the first signal that asks the daemon to end, or 0 */
};

/*
 * Call it once; it holds until exit. Returns a descriptor that is readable while there is news.
 * Other threads should block every signal but those that their own faults raise.
 */
int signals_take(struct error *error);
struct signal_news signals_read(void);
/* Succeeds for 0 and for the signals that ask for an ordinary stop. */
int signals_judge_ending(int number, struct error *error);

#endif
