/* The status in Prometheus's text format. */
#ifndef SERVER_HTTP_METRICS_H
#define SERVER_HTTP_METRICS_H

#include <event2/buffer.h>
#include <jansson.h>
#include <stdbool.h>

/* `status` is the document of /status.json. False if out of memory. */
bool metrics_write(struct evbuffer *out, const json_t *status);

#endif
