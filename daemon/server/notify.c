/* The datagrams are sent here, because sd_notify() blocks while the manager's queue is full. */
#include "server/notify.h"

#include "config.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>
#ifdef HAVE_SYSTEMD
#include <systemd/sd-daemon.h>
#endif

#include "base/util.h"
#include "libpanel/transport.h"

#define RETRY_US 100000

static const char *const texts[] = {
	[NOTICE_READY] = "READY=1",
	[NOTICE_WATCHDOG] = "WATCHDOG=1",
	[NOTICE_STOPPING] = "STOPPING=1",
};

struct notifier {
	struct event *retry;
	bool is_unsent[ARRAY_LENGTH(texts)];
};

#ifdef HAVE_SYSTEMD
static const char *manager_socket(void)
{
	return getenv("NOTIFY_SOCKET");
}

uint64_t notify_watchdog_period_us(void)
{
	uint64_t limit_us;

	return sd_watchdog_enabled(0, &limit_us) > 0 ? limit_us / 2 : 0;
}
#else
static const char *manager_socket(void)
{
	return NULL;
}

uint64_t notify_watchdog_period_us(void)
{
	return 0;
}
#endif

/* False if it is worth another try. */
static bool send_text(const char *text)
{
	const char *path = manager_socket();
	struct sockaddr_un address;
	bool is_settled;
	int fd;

	if (!path || !proto_address(&address, path))
		return true;
	if (path[0] == '@')
		address.sun_path[0] = '\0'; /* an abstract name */
	fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd < 0)
		return false;
	is_settled = sendto(fd, text, strlen(text), MSG_NOSIGNAL, (struct sockaddr *)&address,
			    offsetof(struct sockaddr_un, sun_path) + strlen(path)) >= 0 ||
		     errno != EAGAIN;
	close(fd);
	return is_settled;
}

static void send_unsent(evutil_socket_t fd, short what, void *context)
{
	struct notifier *notifier = context;

	(void)fd;
	(void)what;
	for (size_t i = 0; i < ARRAY_LENGTH(texts); i++) {
		if (notifier->is_unsent[i] && !send_text(texts[i])) {
			event_add(notifier->retry, &(struct timeval){ .tv_usec = RETRY_US });
			return;
		}
		notifier->is_unsent[i] = false;
	}
}

struct notifier *notifier_new(struct event_base *base)
{
	struct notifier *notifier = calloc(1, sizeof(*notifier));

	if (!notifier)
		return NULL;
	notifier->retry = evtimer_new(base, send_unsent, notifier);
	if (notifier->retry)
		return notifier;
	free(notifier);
	return NULL;
}

void notifier_free(struct notifier *notifier)
{
	if (notifier)
		event_free(notifier->retry);
	free(notifier);
}

void notifier_send(struct notifier *notifier, enum notice notice)
{
	notifier->is_unsent[notice] = true;
	send_unsent(-1, 0, notifier);
}
