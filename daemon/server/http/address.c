#include "server/http/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define LOOPBACK_NAME "localhost"

/* No name is looked up: the daemon must start without a network. */
static bool parse_host(struct http_address *address, const char *host, size_t length)
{
	bool is_v6 = length >= 2 && host[0] == '[' && host[length - 1] == ']';
	char bare[INET6_ADDRSTRLEN + 2];

	if (length >= sizeof(bare))
		return false;
	snprintf(bare, sizeof(bare), "%.*s", (int)length - 2 * is_v6, host + is_v6);
	if (is_v6) {
		address->v6 = (struct sockaddr_in6){ .sin6_family = AF_INET6 };
		return inet_pton(AF_INET6, bare, &address->v6.sin6_addr) == 1;
	}
	address->v4 = (struct sockaddr_in){ .sin_family = AF_INET,
					    .sin_addr.s_addr = htonl(INADDR_LOOPBACK) };
	return strcasecmp(bare, LOOPBACK_NAME) == 0 ||
	       inet_pton(AF_INET, bare, &address->v4.sin_addr) == 1;
}

int http_address_parse(struct http_address *address, const char *text, struct error *error)
{
	const char *colon = strrchr(text, ':');
	const char *digits = colon ? colon + 1 : text;
	char *end;
	unsigned long port = strtoul(digits, &end, 10);

	if (!isdigit((unsigned char)*digits) || *end || port > UINT16_MAX)
		return error_set(error, PNL_ERROR_INVALID,
				 "\"%.80s\" does not end in a port from 0 to 65535; give one as in "
				 "8080 or 0.0.0.0:8080",
				 text);
	if (!parse_host(address, colon ? text : LOOPBACK_NAME,
			colon ? (size_t)(colon - text) : strlen(LOOPBACK_NAME)))
		return error_set(error, PNL_ERROR_INVALID,
				 "\"%.80s\" does not start with an address in numbers; give one as "
				 "in 127.0.0.1:8080, [::1]:8080 or, for all networks, 0.0.0.0:8080",
				 text);
	if (address->any.sa_family == AF_INET6)
		address->v6.sin6_port = htons(port);
	else
		address->v4.sin_port = htons(port);
	return 0;
}

int http_address_add_name(struct http_address *address, const char *name, struct error *error)
{
	const char *letter = name;

	while (isalnum((unsigned char)*letter) || (*letter && strchr(".-_", *letter)))
		letter++;
	if (letter == name || *letter)
		return error_set(error, PNL_ERROR_INVALID,
				 "\"%.80s\" is not a host name; give one such as rack1.example, "
				 "without a port",
				 name);
	if (address->name_count == HTTP_MAX_NAMES)
		return error_set(error, PNL_ERROR_INVALID, "give at most %d names", HTTP_MAX_NAMES);
	address->names[address->name_count++] = name;
	return 0;
}

/* A foreign page can point its own name at this machine, but it cannot do so with a number. */
bool http_address_allows(const struct http_address *address, const char *host)
{
	struct http_address parsed;

	for (size_t i = 0; i < address->name_count; i++) {
		if (strcasecmp(host, address->names[i]) == 0)
			return true;
	}
	return parse_host(&parsed, host, strlen(host));
}

int http_address_listen(struct http_address *address, struct error *error)
{
	int family = address->any.sa_family;
	socklen_t bytes = family == AF_INET6 ? sizeof(address->v6) : sizeof(address->v4);
	int fd = socket(family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	char url[HTTP_URL_BYTES];
	int number;

	if (fd >= 0 && setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){ 1 }, sizeof(int)) == 0 &&
	    bind(fd, &address->any, bytes) == 0 && listen(fd, SOMAXCONN) == 0 &&
	    getsockname(fd, &address->any, &bytes) == 0)
		return fd;
	number = errno;
	if (fd >= 0)
		close(fd);
	return error_set(error, PNL_ERROR_FAILED,
			 "cannot serve %s: %s; give --http another address or port",
			 http_address_url(address, url), strerror(number));
}

const char *http_address_url(const struct http_address *address, char url[HTTP_URL_BYTES])
{
	char host[INET6_ADDRSTRLEN];

	if (address->any.sa_family == AF_INET6) {
		inet_ntop(AF_INET6, &address->v6.sin6_addr, host, sizeof(host));
		snprintf(url, HTTP_URL_BYTES, "http://[%s]:%u/", host,
			 ntohs(address->v6.sin6_port));
	} else {
		inet_ntop(AF_INET, &address->v4.sin_addr, host, sizeof(host));
		snprintf(url, HTTP_URL_BYTES, "http://%s:%u/", host, ntohs(address->v4.sin_port));
	}
	return url;
}
