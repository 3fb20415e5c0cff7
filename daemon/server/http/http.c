#include "config.h"

#include "server/http/http.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/json_text.h"
#include "server/http/bmp.h"
#include "server/http/metrics.h"
#include "server/http/page.h"
#include "server/http/picture_cache.h"

#define STATUS_VERSION 1
#define HTTP_FORBIDDEN 403
#define PICTURES "/pictures/"
#define PLAIN_TEXT "text/plain; charset=utf-8"

struct http {
	struct rack *rack;
	const struct server *server;
	const struct http_address *address;
	struct gate *gate;
	struct picture_cache *pictures;
	uint64_t started_ns;
};

struct route {
	const char *path; /* one that ends in a slash, other than the root, takes a name after it */
	const char *type;
	/* Returns the HTTP status. Without one, `text` is the answer. */
	int (*write)(struct http *http, const char *name, struct evbuffer *body);
	const char *text;
};

static int add_picture(struct http *http, const struct panel_status *status, json_t *panel)
{
	const struct cached_picture *picture = picture_cache_find(http->pictures, status);

	/* Relative, so that the wall also works below a folder of a proxy. */
	return json_object_set_new(panel, "picture",
				   picture ? json_sprintf("." PICTURES "%s?%016" PRIx64,
							  status->config->name, picture->hash)
					   : json_null());
}

static json_t *panels_json(struct http *http, bool with_pictures)
{
	json_t *panels = json_array();

	for (size_t i = 0; i < rack_panel_count(http->rack); i++) {
		struct panel_status status;
		json_t *panel;

		rack_panel_status(http->rack, i, &status);
		panel = server_status_json(http->server, &status);
		if (json_array_append_new(panels, panel) < 0 ||
		    (with_pictures && add_picture(http, &status, panel) < 0)) {
			json_decref(panels);
			return NULL;
		}
	}
	return panels;
}

static json_t *status_json(struct http *http, bool with_pictures)
{
	uint64_t uptime_ms = (clock_now_ns(clock_real()) - http->started_ns) / NS_PER_MS;
	char host[HOST_NAME_MAX + 1] = "";

	if (gethostname(host, sizeof(host) - 1) < 0)
		host[0] = '\0';
	return json_pack("{s:i, s:s, s:o, s:I, s:I, s:o}", "version", STATUS_VERSION, "software",
			 PACKAGE_VERSION, "host", json_text(host), "uptime_ms",
			 (json_int_t)uptime_ms, "clients",
			 (json_int_t)server_client_count(http->server), "panels",
			 panels_json(http, with_pictures));
}

/* Into room set aside: jansson 2.14 overlooks a failure to write a key. */
static int write_json(json_t *json, struct evbuffer *body)
{
	size_t length = json ? json_dumpb(json, NULL, 0, JSON_COMPACT) : 0;
	struct evbuffer_iovec room;
	bool written = length && evbuffer_reserve_space(body, (ev_ssize_t)length, &room, 1) == 1 &&
		       json_dumpb(json, room.iov_base, length, JSON_COMPACT) == length;

	room.iov_len = length;
	written = written && evbuffer_commit_space(body, &room, 1) == 0;
	json_decref(json);
	return written ? HTTP_OK : HTTP_SERVUNAVAIL;
}

static int write_status(struct http *http, const char *name, struct evbuffer *body)
{
	(void)name;
	return write_json(status_json(http, false), body);
}

static int write_wall(struct http *http, const char *name, struct evbuffer *body)
{
	(void)name;
	picture_cache_watch(http->pictures);
	return write_json(status_json(http, true), body);
}

static int write_metrics(struct http *http, const char *name, struct evbuffer *body)
{
	json_t *status = status_json(http, false);
	bool written = status && metrics_write(body, status);

	(void)name;
	json_decref(status);
	return written ? HTTP_OK : HTTP_SERVUNAVAIL;
}

static int write_picture(struct http *http, const char *name, struct evbuffer *body)
{
	const struct cached_picture *picture;
	struct panel_status status;
	struct error error;
	int index = rack_panel_index(http->rack, name, &error);

	if (index < 0)
		return HTTP_NOTFOUND;
	rack_panel_status(http->rack, index, &status);
	picture = picture_cache_find(http->pictures, &status);
	if (!picture)
		return HTTP_NOTFOUND;
	return bmp_write(body, picture->rgb, picture->width, picture->height) ? HTTP_OK
									      : HTTP_SERVUNAVAIL;
}

static const struct route routes[] = {
	{ "/", "text/html; charset=utf-8", .text = page_wall_html },
	{ "/wall.css", "text/css; charset=utf-8", .text = page_wall_css },
	{ "/wall.js", "text/javascript; charset=utf-8", .text = page_wall_js },
	{ "/wall.json", "application/json", .write = write_wall },
	{ PICTURES, "image/bmp", .write = write_picture },
	{ "/status.json", "application/json", .write = write_status },
	{ "/metrics", "text/plain; version=0.0.4; charset=utf-8", .write = write_metrics },
};

static const struct route *find_route(const char *path)
{
	for (const struct route *route = routes; path && route < routes + ARRAY_LENGTH(routes);
	     route++) {
		size_t length = strlen(route->path);
		bool takes_name = length > 1 && route->path[length - 1] == '/';

		if (strncmp(path, route->path, length) == 0 && (takes_name || !path[length]))
			return route;
	}
	return NULL;
}

static int answer(struct http *http, struct evhttp_request *request, struct evbuffer *body,
		  const char **type)
{
	const char *host = evhttp_request_get_host(request);
	const char *path = evhttp_uri_get_path(evhttp_request_get_evhttp_uri(request));
	const struct route *route = find_route(path);

	if (!host)
		return HTTP_BADREQUEST;
	if (!http_address_allows(http->address, host))
		return HTTP_FORBIDDEN;
	if (!(evhttp_request_get_command(request) & (EVHTTP_REQ_GET | EVHTTP_REQ_HEAD)))
		return HTTP_BADMETHOD;
	if (!route)
		return HTTP_NOTFOUND;
	*type = route->type;
	if (route->write)
		return route->write(http, path + strlen(route->path), body);
	return evbuffer_add_reference(body, route->text, strlen(route->text), NULL, NULL) == 0
		       ? HTTP_OK
		       : HTTP_SERVUNAVAIL;
}

/* None of these repeats anything of the request. */
static const char *explain(int code)
{
	switch (code) {
	case HTTP_BADREQUEST:
		return "The request needs a Host header.";
	case HTTP_FORBIDDEN:
		return "paneld does not know itself by this host name. Use its IP address, or "
		       "start "
		       "it with --http-host NAME.";
	case HTTP_BADMETHOD:
		return "The wall is read-only. Change panels with panelctl.";
	case HTTP_NOTFOUND:
		return "There is nothing here. Try /, /status.json or /metrics.";
	default:
		return "paneld is out of memory. Try again.";
	}
}

static bool add_headers(struct evhttp_request *request, const char *type, size_t body_bytes)
{
	char length[24];
	const char *const headers[][2] = {
		{ "Content-Type", type },
		{ "Content-Length", length },
		{ "Allow", "GET, HEAD" },
		{ "Cache-Control", "no-store" },
		{ "Content-Security-Policy",
		  "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
		  "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors "
		  "'none'; "
		  "require-trusted-types-for 'script'" },
		{ "Cross-Origin-Resource-Policy", "same-origin" },
		{ "Referrer-Policy", "no-referrer" },
		{ "X-Content-Type-Options", "nosniff" },
	};

	snprintf(length, sizeof(length), "%zu", body_bytes);
	for (size_t i = 0; i < ARRAY_LENGTH(headers); i++) {
		if (evhttp_add_header(evhttp_request_get_output_headers(request), headers[i][0],
				      headers[i][1]) < 0)
			return false;
	}
	return true;
}

static void serve(struct evhttp_request *request, void *context)
{
	struct evbuffer *body = evhttp_request_get_output_buffer(request);
	const char *type = NULL;
	int code = answer(context, request, body, &type);

	if (code != HTTP_OK) {
		type = PLAIN_TEXT;
		evbuffer_drain(body, SIZE_MAX);
		evbuffer_add_printf(body, "%s\n", explain(code));
	}
	if (!add_headers(request, type, evbuffer_get_length(body))) {
		evbuffer_drain(body, SIZE_MAX);
		evhttp_send_error(request, HTTP_SERVUNAVAIL, NULL);
		return;
	}
	/* evhttp would send the body. */
	if (evhttp_request_get_command(request) == EVHTTP_REQ_HEAD)
		evbuffer_drain(body, SIZE_MAX);
	evhttp_send_reply(request, code, NULL, NULL);
}

struct http *http_new(struct event_base *base, struct rack *rack, const struct server *server,
		      const struct http_options *options)
{
	struct http *http = malloc(sizeof(*http));

	if (!http)
		return NULL;
	*http = (struct http){
		.rack = rack,
		.server = server,
		.address = options->address,
		.gate = gate_new(base, options->listen_fd, &options->limits, serve, http),
		.pictures = picture_cache_new(base, rack),
		.started_ns = clock_now_ns(clock_real()),
	};
	if (http->gate && http->pictures)
		return http;
	http_free(http);
	return NULL;
}

void http_free(struct http *http)
{
	if (!http)
		return;
	gate_free(http->gate);
	picture_cache_free(http->pictures);
	free(http);
}
