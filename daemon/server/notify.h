/* Tells systemd how the daemon is doing, and never waits for it. Without systemd it does nothing.
 */
#ifndef SERVER_NOTIFY_H
#define SERVER_NOTIFY_H

#include <stdint.h>

#include <event2/event.h>

enum notice {
	NOTICE_READY,
	NOTICE_WATCHDOG,
	NOTICE_STOPPING,
};

struct notifier;

/* NULL if out of memory. */
struct notifier *notifier_new(struct event_base *base);
/* NULL is harmless. */
void notifier_free(struct notifier *notifier);
/* While the manager's queue is full, the loop tries again. */
void notifier_send(struct notifier *notifier, enum notice notice);
/* How often to send NOTICE_WATCHDOG; 0 for never. */
uint64_t notify_watchdog_period_us(void);

#endif
