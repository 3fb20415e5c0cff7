#include "server/service.h"

#include <errno.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "base/log.h"
#include "base/text.h"
#include "server/http/http.h"
#include "server/notify.h"
#include "server/server.h"
#include "server/signals.h"
#include "server/socket_file.h"

/* A client's socket, and a descriptor that it has passed. */
#define DESCRIPTORS_PER_CLIENT 2
/* Events have the middle one unless they ask for the lowest, as the wall's viewers do. */
#define PRIORITIES 3
/* A reload reads its files on the loop, where "off" would wait behind a slow pipe. */
#define RELOAD_PIPE_LIMIT_MS 100

struct service {
	const struct service_options *options;
	struct socket_file socket;
	struct event_base *base;
	struct rack *rack;
	struct server *server;
	struct http_address http_address;
	struct http *http;
	struct notifier *notifier;
	int signal_fd, http_fd;
	struct event *signalled, *rack_ready, *watchdog, *stop_check;
	int ending_signal; /* 0 until the daemon is stopping */
};

static void on_panel_event(const struct panel_event *event, void *context)
{
	struct service *service = context;

	if (service->server)
		server_broadcast(service->server, event);
}

static void on_rack_ready(evutil_socket_t fd, short what, void *context)
{
	struct service *service = context;

	(void)fd;
	(void)what;
	rack_dispatch(service->rack);
	if (service->ending_signal && rack_is_stopped(service->rack))
		event_base_loopbreak(service->base);
}

/* The loop goes on, so that clients hear of it and the watchdog is fed. */
static void begin_stopping(struct service *service, int signal_number)
{
	const struct timeval second = { .tv_sec = 1 };

	log_info(service->ending_signal ? "still powering the panels down"
					: "powering the panels down");
	if (service->ending_signal)
		return;
	service->ending_signal = signal_number;
	notifier_send(service->notifier, NOTICE_STOPPING);
	server_stop(service->server);
	rack_stop(service->rack);
	/* A worker that hangs sends no news. */
	event_add(service->stop_check, &second);
}

static void on_signal(evutil_socket_t fd, short what, void *context)
{
	struct service *service = context;
	struct signal_news news = signals_read();

	(void)fd;
	(void)what;
	if (news.ending)
		begin_stopping(service, news.ending);
	if (news.wants_reload)
		server_reload(service->server);
}

static void on_watchdog(evutil_socket_t fd, short what, void *context)
{
	struct service *service = context;
	struct error error;

	(void)fd;
	(void)what;
	if (rack_check_progress(service->rack, notify_watchdog_period_us() * NS_PER_US, &error) < 0)
		log_error("%s", error.message);
	else
		notifier_send(service->notifier, NOTICE_WATCHDOG);
}

/* Clients get at most half the descriptors, so that a bridge can always be opened again. */
static size_t room_for_clients(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit) < 0)
		return SERVER_MAX_CLIENTS;
	if (setrlimit(RLIMIT_NOFILE, &(struct rlimit){ limit.rlim_max, limit.rlim_max }) == 0)
		limit.rlim_cur = limit.rlim_max;
	return MIN(SERVER_MAX_CLIENTS, limit.rlim_cur / 2 / DESCRIPTORS_PER_CLIENT);
}

static bool add_event(struct service *service, struct event **event, int fd, uint64_t period_us,
		      event_callback_fn callback)
{
	const struct timeval period = { (time_t)(period_us / 1000000),
					(suseconds_t)(period_us % 1000000) };

	*event = event_new(service->base, fd, EV_PERSIST | (fd >= 0 ? EV_READ : 0), callback,
			   service);
	return *event && event_add(*event, period_us ? &period : NULL) == 0;
}

static void log_for_libevent(int severity, const char *text)
{
	log_line(severity == EVENT_LOG_ERR    ? LOG_LEVEL_ERROR
		 : severity == EVENT_LOG_WARN ? LOG_LEVEL_WARNING
					      : LOG_LEVEL_INFO,
		 "libevent: %s", text);
}

/* It looks for other work after each viewer's request, so a crowd of them delays no frame. */
static struct event_base *new_loop(void)
{
	struct event_config *config = event_config_new();
	struct event_base *base;

	if (!config)
		return NULL;
	event_config_set_max_dispatch_interval(config, NULL, 1, PRIORITIES - 1);
	base = event_base_new_with_config(config);
	event_config_free(config);
	if (!base || event_base_priority_init(base, PRIORITIES) == 0)
		return base;
	event_base_free(base);
	return NULL;
}

static int open_http_port(struct service *service, struct error *error)
{
	service->http_address = service->options->http;
	if (service->http_address.any.sa_family == AF_UNSPEC)
		return 0;
	service->http_fd = http_address_listen(&service->http_address, error);
	return MIN(service->http_fd, 0);
}

static int start_wall(struct service *service, size_t max_clients, struct error *error)
{
	const struct http_options options = {
		.address = &service->http_address,
		.listen_fd = service->http_fd,
		.limits = { MIN(GATE_MAX_CONNECTIONS, DIVIDE_ROUND_UP(max_clients, 2)),
			    GATE_TIMEOUT_MS },
	};
	char url[HTTP_URL_BYTES];

	service->http = http_new(service->base, service->rack, service->server, &options);
	if (!service->http)
		return error_no_memory(error);
	log_info("the wall is at %s", http_address_url(options.address, url));
	return 0;
}

static int start(struct service *service, struct site *site, struct error *error)
{
	const struct rack_options rack_options = {
		.clock = clock_real(),
		.state_dir = service->options->state_dir,
		.on_event = on_panel_event,
		.context = service,
	};
	const struct server_options server_options = {
		.load_site = service->options->load_site,
		.context = service->options->context,
		.max_clients = room_for_clients(),
	};
	uint64_t watchdog_us = notify_watchdog_period_us();
	struct rack *rack;

	if (open_http_port(service, error) < 0)
		return error->code;
	event_set_log_callback(log_for_libevent);
	service->base = new_loop();
	service->notifier = service->base ? notifier_new(service->base) : NULL;
	if (!service->notifier)
		return error_no_memory(error);
	if (rack_new(site, &rack_options, &rack, error) < 0)
		return error->code;
	service->rack = rack;
	service->server = server_new(service->base, rack, &server_options);
	service->stop_check = event_new(service->base, -1, EV_PERSIST, on_rack_ready, service);
	if (!service->server || !service->stop_check ||
	    !add_event(service, &service->signalled, service->signal_fd, 0, on_signal) ||
	    !add_event(service, &service->rack_ready, rack_fd(rack), 0, on_rack_ready) ||
	    (watchdog_us && !add_event(service, &service->watchdog, -1, watchdog_us, on_watchdog)))
		return error_no_memory(error);
	if (service->http_fd >= 0 && start_wall(service, server_options.max_clients, error) < 0)
		return error->code;
	return server_listen(service->server, service->socket.listen_fd, error);
}

static void finish(struct service *service)
{
	struct event *events[] = { service->signalled, service->rack_ready, service->watchdog,
				   service->stop_check };

	for (size_t i = 0; i < ARRAY_LENGTH(events); i++) {
		if (events[i])
			event_free(events[i]);
	}
	if (service->rack)
		rack_free(service->rack);
	http_free(service->http);
	server_free(service->server);
	notifier_free(service->notifier);
	if (service->base)
		event_base_free(service->base);
	if (service->http_fd >= 0)
		close(service->http_fd);
	socket_file_close(&service->socket);
}

int service_run(const struct service_options *options, struct error *error)
{
	struct service service = { .options = options,
				   .signal_fd = signals_take(error),
				   .http_fd = -1 };
	struct site *site;
	int ret;

	if (service.signal_fd < 0 || options->load_site(options->context, &site, error) < 0)
		return error->code;
	text_limit_pipe_time(RELOAD_PIPE_LIMIT_MS);
	/* Before the rack exists: a second daemon must not move a pin. */
	if (socket_file_open(&service.socket, options->socket_path, error) < 0) {
		site_unref(site);
		return error->code;
	}
	ret = start(&service, site, error);
	site_unref(site);
	if (ret == 0) {
		log_info("listening on %s", options->socket_path);
		notifier_send(service.notifier, NOTICE_READY);
		if (event_base_dispatch(service.base) < 0)
			ret = error_set(error, PNL_ERROR_FAILED, "the event loop failed: %s",
					strerror(errno));
		else
			ret = rack_check_off(service.rack, error);
	}
	finish(&service);
	return ret < 0 ? ret : signals_judge_ending(service.ending_signal, error);
}
