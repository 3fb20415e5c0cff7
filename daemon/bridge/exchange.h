/* Lock-step USB for chips that take a request and answer it, with nothing else in flight. */
#ifndef BRIDGE_EXCHANGE_H
#define BRIDGE_EXCHANGE_H

#include "bridge/driver.h"

/* Bus time of one USB write, or of one reply waited for. */
#define EXCHANGE_COST_NS 125000

struct exchange {
	struct usb_transfer out, in;
	uint8_t reply[512]; /* one packet */
};

/* Fails the bridge if the transfer is not over by the deadline, or if a write falls short. */
void exchange_finish(struct bridge *bridge, struct usb_transfer *transfer, uint64_t deadline_ns);
/* Fails the bridge unless the finished read brought exactly that many bytes. */
void exchange_check_length(struct bridge *bridge, const struct usb_transfer *read, size_t bytes);

/* Sends a request and waits for a reply of `reply_bytes`, if not 0. False after a failure. */
bool exchange_run(struct bridge *bridge, struct exchange *exchange, uint8_t *request,
		  size_t request_bytes, size_t reply_bytes, uint64_t wire_ns);
/* Returns the length of a reply that may or may not come within the time; 0 if none did. */
size_t exchange_listen(struct bridge *bridge, struct exchange *exchange, uint64_t patience_ns);
/* Call first. Drops the replies that an earlier process never collected. */
void exchange_start(struct bridge *bridge, struct exchange *exchange);
/* It listens twice, since one read that gets lost would look like a chip with nothing to say. */
bool exchange_is_silent(struct bridge *bridge, struct exchange *exchange, uint64_t patience_ns);

#endif
