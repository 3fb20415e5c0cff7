/* Ctrl-C and SIGTERM as a request to finish in good order. A second one ends the program. */
#ifndef CLIENTS_COMMON_INTERRUPT_H
#define CLIENTS_COMMON_INTERRUPT_H

#include <stdbool.h>
#include <stdint.h>

/* From here on the signals also make a blocked read fail with EINTR. */
void interrupt_catch(void);
bool interrupt_requested(void);
/* Back to before interrupt_catch(), for a program that goes on to something else. */
void interrupt_forget(void);
/*
 * Waits until `fd` is readable (true), or for the real clock's deadline or an interrupt (false).
 * `fd` may be -1, and the deadline CLOCK_NEVER.
 */
bool interrupt_wait(int fd, uint64_t deadline_ns);

#endif
