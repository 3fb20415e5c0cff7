/* Carries lines to standard error in order, so that their authors never wait for its reader. */
#ifndef BASE_LOG_QUEUE_H
#define BASE_LOG_QUEUE_H

#include <stdbool.h>

/* doc/install.md states these figures. */
#define LOG_QUEUE_BYTES (256 * 1024)
#define LOG_QUEUE_EXIT_WAIT_S 2

/* Call it once, before any thread starts. exit() then waits a moment for the last lines. */
void log_queue_start(void);
/* Drops and counts a line that does not fit. False if the queue has not been started. */
bool log_queue_add(const char *line, bool is_error);

#endif
