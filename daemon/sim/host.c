/* A board as a usb_host: what libusb and libftdi1 are to a real bridge. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sim/board.h"

/* Another thread may pull the cable while this one sleeps. */
#define MAX_SLEEP_NS (20 * NS_PER_MS)

#define VENDOR_WRITE 0x40
#define VENDOR_READ 0xC0

/* Made at a transfer's first submission, and kept until the device is closed. */
struct backend {
	struct sim_urb urb;
	struct usb_transfer *transfer; /* NULL unless it is pending */
	struct backend *next;
};

struct host_device {
	struct usb_device device;
	struct sim_claim claim;
	struct backend *backends;
};

static struct host_device *host_device(struct usb_device *device)
{
	return CONTAINER_OF(device, struct host_device, device);
}

static int ftdi_request(struct usb_device *device, enum usb_ftdi_request request,
			unsigned int value, struct error *error)
{
	struct sim_claim *claim = &host_device(device)->claim;
	uint16_t index = claim->board->channel + 1;
	const struct sim_setup setups[] = {
		[USB_FTDI_RESET] = { VENDOR_WRITE, 0x00, 0, index, 0 },
		[USB_FTDI_FLUSH_OUT] = { VENDOR_WRITE, 0x00, 1, index, 0 },
		[USB_FTDI_FLUSH_IN] = { VENDOR_WRITE, 0x00, 2, index, 0 },
		[USB_FTDI_LATENCY_MS] = { VENDOR_WRITE, 0x09, value, index, 0 },
		[USB_FTDI_BIT_MODE] = { VENDOR_WRITE, 0x0B, value << 8, index, 0 },
		[USB_FTDI_READ_PINS] = { VENDOR_READ, 0x0C, 0, index, 1 },
	};
	uint8_t data = 0;
	int ret;

	if (sim_port_is_gone(claim))
		return error_set(error, PNL_ERROR_DISCONNECTED, "the simulated %s was unplugged",
				 claim->board->chip->name);
	clock_sleep_ns(claim->board->clock, SIM_USB_DELAY_NS);
	ret = sim_port_control(claim->board, &setups[request], &data, error);
	return ret < 0 ? ret : data;
}

static int submit(struct usb_device *device, struct usb_transfer *transfer, struct error *error)
{
	struct host_device *self = host_device(device);
	struct backend *backend = transfer->backend;
	int ret;

	if (!backend) {
		backend = calloc(1, sizeof(*backend));
		if (!backend)
			return error_no_memory(error);
		backend->next = self->backends;
		transfer->backend = self->backends = backend;
	}
	if (backend->transfer)
		return error_set(error, PNL_ERROR_USB, "a pending transfer was submitted again");
	backend->urb = (struct sim_urb){ .is_in = transfer->is_in,
					 .buffer = transfer->buffer,
					 .length_bytes = transfer->length_bytes };
	ret = sim_port_submit(&self->claim, &backend->urb, error);
	if (ret < 0)
		return ret;
	backend->transfer = transfer;
	transfer->actual_bytes = 0;
	transfer->status = USB_TRANSFER_PENDING;
	return 0;
}

static void complete(struct backend *backend)
{
	backend->transfer->actual_bytes = backend->urb.actual_bytes;
	backend->transfer->status = backend->urb.status;
	backend->transfer = NULL;
}

static void wait_for_transfer(struct usb_device *device, uint64_t deadline_ns)
{
	struct sim_claim *claim = &host_device(device)->claim;
	struct clock *clock = claim->board->clock;
	int64_t mark_ns = sim_board_begin_pacing(claim->board);

	for (;;) {
		bool any_ended = false;
		uint64_t now_ns = clock_now_ns(clock), next_ns;
		struct sim_urb *urb;

		while ((urb = sim_port_reap(claim, &next_ns))) {
			complete(CONTAINER_OF(urb, struct backend, urb));
			any_ended = true;
		}
		if (any_ended || now_ns >= deadline_ns)
			break;
		clock_sleep_until(clock, MIN(MIN(next_ns, deadline_ns), now_ns + MAX_SLEEP_NS));
	}
	sim_board_end_pacing(claim->board, mark_ns);
}

static void cancel_all(struct usb_device *device)
{
	struct host_device *self = host_device(device);

	sim_port_cancel(&self->claim, NULL);
	for (struct backend *backend = self->backends; backend; backend = backend->next) {
		if (backend->transfer)
			complete(backend);
	}
}

static bool is_present(struct usb_device *device)
{
	return !sim_port_is_gone(&host_device(device)->claim);
}

static void close_device(struct usb_device *device)
{
	struct host_device *self = host_device(device);

	cancel_all(device);
	sim_port_release(&self->claim);
	while (self->backends) {
		struct backend *backend = self->backends;

		self->backends = backend->next;
		free(backend);
	}
	free(self);
}

static const struct usb_device_ops device_ops = {
	.ftdi_request = ftdi_request,
	.submit = submit,
	.wait = wait_for_transfer,
	.cancel_all = cancel_all,
	.is_present = is_present,
	.close = close_device,
};

static bool matches(const struct sim_board *board, const struct usb_match *match)
{
	const struct usb_id *own = &board->chip->usb.id;

	if ((match->serial && strcmp(match->serial, board->serial) != 0) ||
	    (match->port && strcmp(match->port, board->port) != 0))
		return false;
	for (size_t i = 0; i < match->id_count; i++) {
		const struct usb_id *id = &match->ids[i];

		if (id->vendor == own->vendor && id->product == own->product &&
		    (id->release == 0 || id->release == own->release) &&
		    id->interface + match->channel == own->interface + board->channel)
			return true;
	}
	return false;
}

int sim_host_open(struct usb_host *host, const struct usb_match *match, struct usb_device **device,
		  struct error *error)
{
	struct sim_board *board = CONTAINER_OF(host, struct sim_board, host);
	struct host_device *self;
	int ret;

	if (!matches(board, match))
		return error_set(error, PNL_ERROR_DISCONNECTED,
				 "no such %s: the simulated bridge is a %s, serial %s, at port %s",
				 match->chip_name, board->chip->name, board->serial, board->port);
	self = calloc(1, sizeof(*self));
	if (!self)
		return error_no_memory(error);
	ret = sim_port_claim(board, &self->claim, error);
	if (ret < 0) {
		free(self);
		return ret;
	}
	self->device = (struct usb_device){ .ops = &device_ops,
					    .id = board->chip->usb.id,
					    .packet_bytes = board->chip->usb.packet_bytes };
	snprintf(self->device.serial, sizeof(self->device.serial), "%s", board->serial);
	snprintf(self->device.port, sizeof(self->device.port), "%s", board->port);

	/* libftdi1 resets the port as it opens. */
	ret = match->is_ftdi ? ftdi_request(&self->device, USB_FTDI_RESET, 0, error) : 0;
	if (ret < 0) {
		close_device(&self->device);
		return ret;
	}
	*device = &self->device;
	return 0;
}
