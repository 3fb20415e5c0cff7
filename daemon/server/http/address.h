/* Where the wall listens, and under which names it may be asked for. */
#ifndef SERVER_HTTP_ADDRESS_H
#define SERVER_HTTP_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>

#include "base/error.h"

#define HTTP_MAX_NAMES 16
#define HTTP_URL_BYTES (INET6_ADDRSTRLEN + sizeof("http://[]:65535/"))

struct http_address {
	/* The family is AF_UNSPEC until one is parsed. */
	union {
		struct sockaddr any;
		struct sockaddr_in v4;
		struct sockaddr_in6 v6;
	};
	const char *names[HTTP_MAX_NAMES];
	size_t name_count;
};

/* "PORT" (on loopback), "IPV4:PORT", "[IPV6]:PORT" or "localhost:PORT". */
int http_address_parse(struct http_address *address, const char *text, struct error *error);
/* The name is not copied. */
int http_address_add_name(struct http_address *address, const char *name, struct error *error);
/* `host` is a Host header without its port. */
bool http_address_allows(const struct http_address *address, const char *host);

/* Returns a listening socket. A port of 0 is replaced by the one that was free. */
int http_address_listen(struct http_address *address, struct error *error);
/* Returns `url`. */
const char *http_address_url(const struct http_address *address, char url[HTTP_URL_BYTES]);

#endif
