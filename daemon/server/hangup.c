/*
 * Notices the end of a client that is not being read. libevent cannot: its EV_CLOSED also reports a
 * client that has only finished sending. An epoll set that asks for no event reports just hang-ups.
 */
#include <sys/epoll.h>
#include <unistd.h>

#include "server/client.h"

static void on_hangup(evutil_socket_t epoll_fd, short what, void *context)
{
	struct epoll_event gone;

	(void)what;
	(void)context;
	while (epoll_wait(epoll_fd, &gone, 1, 0) == 1)
		client_close(gone.data.ptr);
}

bool hangups_start(struct server *server)
{
	int epoll_fd = epoll_create1(EPOLL_CLOEXEC);

	if (epoll_fd < 0)
		return false;
	server->hangups = event_new(server->base, epoll_fd, EV_READ | EV_PERSIST, on_hangup, NULL);
	if (!server->hangups)
		close(epoll_fd);
	return server->hangups && event_add(server->hangups, NULL) == 0;
}

void hangups_stop(struct server *server)
{
	int epoll_fd;

	if (!server->hangups)
		return;
	epoll_fd = event_get_fd(server->hangups);
	event_free(server->hangups);
	close(epoll_fd);
}

bool hangup_watch(struct client *client, bool wanted)
{
	if (wanted != client->is_watched_for_hangup &&
	    epoll_ctl(event_get_fd(client->server->hangups), wanted ? EPOLL_CTL_ADD : EPOLL_CTL_DEL,
		      client->socket_fd, &(struct epoll_event){ .data.ptr = client }) < 0)
		return false;
	client->is_watched_for_hangup = wanted;
	return true;
}
