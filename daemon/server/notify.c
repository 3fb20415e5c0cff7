#include "server/notify.h"

#include "config.h"

#ifdef HAVE_SYSTEMD
#include <systemd/sd-daemon.h>

void notify_manager(const char *state)
{
	sd_notify(0, state);
}

uint64_t notify_watchdog_period_us(void)
{
	uint64_t limit_us;

	return sd_watchdog_enabled(0, &limit_us) > 0 ? limit_us / 2 : 0;
}
#else
void notify_manager(const char *state)
{
	(void)state;
}

uint64_t notify_watchdog_period_us(void)
{
	return 0;
}
#endif
