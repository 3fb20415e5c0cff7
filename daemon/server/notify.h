/* Tells systemd how the daemon is doing. Without systemd, these do nothing. */
#ifndef SERVER_NOTIFY_H
#define SERVER_NOTIFY_H

#include <stdint.h>

/* Such as "READY=1". */
void notify_manager(const char *state);
/* How often to send "WATCHDOG=1"; 0 for never. */
uint64_t notify_watchdog_period_us(void);

#endif
