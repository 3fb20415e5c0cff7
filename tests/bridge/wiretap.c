#include "tests/bridge/wiretap.h"

#include "sim/sim.h"

static struct wiretap *tap_of(const struct usb_device *device)
{
	return CONTAINER_OF((struct usb_device_ops *)device->ops, struct wiretap, ops);
}

static int tapped_request(struct usb_device *device, enum usb_ftdi_request request,
			  unsigned int value, struct error *error)
{
	const struct wiretap *tap = tap_of(device);
	int result = tap->real_ops->ftdi_request(device, request, value, error);

	return request == USB_FTDI_READ_PINS && result > 0 ? result & ~tap->pins_read_low : result;
}

static int tapped_submit(struct usb_device *device, struct usb_transfer *transfer,
			 struct error *error)
{
	struct wiretap *tap = tap_of(device);

	if (transfer->is_in) {
		tap->last_read = transfer;
	} else {
		assert_true(tap->sent_bytes + transfer->length_bytes <= sizeof(tap->sent));
		memcpy(tap->sent + tap->sent_bytes, transfer->buffer, transfer->length_bytes);
		tap->sent_bytes += transfer->length_bytes;
	}
	if (tap->packet_ns && !transfer->is_in && transfer->length_bytes == device->packet_bytes) {
		tap->held_write = transfer;
		tap->held_until_ns = clock_now_ns(tap->clock) + tap->packet_ns;
		return 0;
	}
	return tap->real_ops->submit(device, transfer, error);
}

static void tapped_wait(struct usb_device *device, uint64_t deadline_ns)
{
	struct wiretap *tap = tap_of(device);
	struct error error;

	if (tap->held_write && clock_now_ns(tap->clock) >= tap->held_until_ns) {
		assert_ok(tap->real_ops->submit(device, tap->held_write, &error), &error);
		tap->held_write = NULL;
	}
	tap->real_ops->wait(device, deadline_ns);
	if (tap->alter_reply && tap->last_read && tap->last_read->status == USB_TRANSFER_DONE)
		tap->alter_reply(tap, tap->last_read->buffer);
}

static int tapped_open(struct usb_host *host, const struct usb_match *match,
		       struct usb_device **device, struct error *error)
{
	struct wiretap *tap = CONTAINER_OF(host, struct wiretap, host);
	int result = tap->real_host->open(tap->real_host, match, device, error);

	if (result < 0)
		return result;
	tap->real_ops = (*device)->ops;
	tap->ops = *tap->real_ops;
	tap->ops.ftdi_request = tapped_request;
	tap->ops.submit = tapped_submit;
	tap->ops.wait = tapped_wait;
	(*device)->ops = &tap->ops;
	return 0;
}

int wiretap_open(struct wiretap *tap, struct jig *jig)
{
	const struct bridge_config config = { .driver = jig->driver };

	bridge_close(jig->bridge);
	jig->bridge = NULL;
	tap->host.open = tapped_open;
	tap->real_host = sim_board_host(jig->board);
	tap->clock = &jig->time.clock;
	tap->last_read = tap->held_write = NULL;
	tap->sent_bytes = 0;
	return bridge_open(&config, &tap->host, &jig->time.clock, &jig->bridge, &jig->error);
}
