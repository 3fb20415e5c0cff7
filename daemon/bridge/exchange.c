#include "bridge/exchange.h"

#define STALE_REPLY_PATIENCE_NS (10 * NS_PER_MS)
#define MAX_STALE_REPLIES 64

static void await_end(struct bridge *bridge, const struct usb_transfer *transfer,
		      uint64_t deadline_ns)
{
	while (transfer->status == USB_TRANSFER_PENDING && bridge_pause(bridge, deadline_ns))
		continue;
}

void exchange_finish(struct bridge *bridge, struct usb_transfer *transfer, uint64_t deadline_ns)
{
	await_end(bridge, transfer, deadline_ns);
	if (!bridge_reap(bridge, transfer))
		bridge_fail_timeout(bridge);
	else if (!transfer->is_in && transfer->actual_bytes < transfer->length_bytes)
		bridge_fail_short_write(bridge, transfer);
}

void exchange_check_length(struct bridge *bridge, const struct usb_transfer *read, size_t bytes)
{
	if (read->actual_bytes != bytes)
		bridge_fail_out_of_step(bridge, read->actual_bytes, bytes);
}

static void submit_read(struct bridge *bridge, struct exchange *exchange)
{
	bridge_submit(bridge, &exchange->in, exchange->reply,
		      MIN(bridge->usb->packet_bytes, sizeof(exchange->reply)));
}

bool exchange_run(struct bridge *bridge, struct exchange *exchange, uint8_t *request,
		  size_t request_bytes, size_t reply_bytes, uint64_t wire_ns)
{
	uint64_t deadline_ns = bridge_deadline_ns(bridge, wire_ns);

	bridge_submit(bridge, &exchange->out, request, request_bytes);
	if (reply_bytes > 0)
		submit_read(bridge, exchange);
	exchange_finish(bridge, &exchange->out, deadline_ns);
	if (reply_bytes > 0) {
		exchange_finish(bridge, &exchange->in, deadline_ns);
		exchange_check_length(bridge, &exchange->in, reply_bytes);
	}
	return !bridge_failed(bridge);
}

size_t exchange_listen(struct bridge *bridge, struct exchange *exchange, uint64_t patience_ns)
{
	submit_read(bridge, exchange);
	await_end(bridge, &exchange->in, clock_now_ns(bridge->clock) + patience_ns);
	if (exchange->in.status != USB_TRANSFER_PENDING)
		return bridge_reap(bridge, &exchange->in) ? exchange->in.actual_bytes : 0;
	bridge->usb->ops->cancel_all(bridge->usb);
	exchange->in.status = USB_TRANSFER_IDLE;
	return 0;
}

bool exchange_is_silent(struct bridge *bridge, struct exchange *exchange, uint64_t patience_ns)
{
	for (int reads = 0; reads < 2; reads++) {
		if (exchange_listen(bridge, exchange, patience_ns) > 0)
			return false;
	}
	return true;
}

void exchange_start(struct bridge *bridge, struct exchange *exchange)
{
	exchange->in.is_in = true;
	for (int stale = 0; stale < MAX_STALE_REPLIES; stale++) {
		if (exchange_is_silent(bridge, exchange, STALE_REPLY_PATIENCE_NS))
			return;
	}
}
