#include "bridge/driver.h"

#include <stdarg.h>
#include <stdio.h>

void bridge_fail(struct bridge *bridge, int code, const char *format, ...)
{
	char cause[ERROR_MESSAGE_BYTES];
	va_list arguments;

	if (bridge_failed(bridge))
		return;
	va_start(arguments, format);
	vsnprintf(cause, sizeof(cause), format, arguments);
	va_end(arguments);
	error_format(&bridge->failure, code, "the %s%s%s %s", bridge->driver->name,
		     bridge->usb->port[0] ? " at port " : "", bridge->usb->port, cause);
	bridge->usb->ops->cancel_all(bridge->usb);
}

/* A pulled cable often shows as some other fault first. */
static void fail_usb(struct bridge *bridge, bool is_gone, int code, const char *cause)
{
	if (bridge_failed(bridge))
		return;
	if (is_gone || !bridge->usb->ops->is_present(bridge->usb))
		bridge_fail(bridge, PNL_ERROR_DISCONNECTED, "was unplugged; plug it in again");
	else
		bridge_fail(bridge, code, "%s; check its cable, its hub and their power", cause);
}

void bridge_fail_timeout(struct bridge *bridge)
{
	fail_usb(bridge, false, PNL_ERROR_TIMEOUT, "timed out");
}

void bridge_fail_short_write(struct bridge *bridge, const struct usb_transfer *transfer)
{
	char cause[96];

	snprintf(cause, sizeof(cause), "took only %zu of %zu bytes", transfer->actual_bytes,
		 transfer->length_bytes);
	fail_usb(bridge, false, PNL_ERROR_USB, cause);
}

void bridge_fail_out_of_step(struct bridge *bridge, size_t got_bytes, size_t due_bytes)
{
	char cause[96];

	snprintf(cause, sizeof(cause), "sent %zu bytes where %zu were due", got_bytes, due_bytes);
	fail_usb(bridge, false, PNL_ERROR_USB, cause);
}

void bridge_note_nack(struct bridge *bridge, uint64_t fence, uint8_t address, bool *acknowledged)
{
	size_t count = bridge->unreported_count;

	if (acknowledged) {
		*acknowledged = false;
		return;
	}
	if (count == ARRAY_LENGTH(bridge->unreported) ||
	    (count > 0 && bridge->unreported[count - 1].fence == fence))
		return;
	bridge->unreported[count] = (struct missing_acknowledge){ fence, address };
	bridge->unreported_count++;
}

int bridge_ftdi_request(struct bridge *bridge, enum usb_ftdi_request request, unsigned int value)
{
	int result;

	if (bridge_failed(bridge))
		return 0;
	result = bridge->usb->ops->ftdi_request(bridge->usb, request, value, &bridge->failure);
	return MAX(result, 0);
}

void bridge_submit(struct bridge *bridge, struct usb_transfer *transfer, uint8_t *buffer,
		   size_t bytes)
{
	if (bridge_failed(bridge))
		return;
	transfer->buffer = buffer;
	transfer->length_bytes = bytes;
	if (bridge->usb->ops->submit(bridge->usb, transfer, &bridge->failure) < 0)
		bridge->usb->ops->cancel_all(bridge->usb);
}

bool bridge_reap(struct bridge *bridge, struct usb_transfer *transfer)
{
	enum usb_transfer_status status = transfer->status;

	if (bridge_failed(bridge) || status == USB_TRANSFER_IDLE || status == USB_TRANSFER_PENDING)
		return false;
	transfer->status = USB_TRANSFER_IDLE;
	if (status != USB_TRANSFER_DONE)
		fail_usb(bridge, status == USB_TRANSFER_GONE, PNL_ERROR_USB,
			 status == USB_TRANSFER_STALLED ? "stalled a USB transfer"
							: "lost a USB transfer");
	return status == USB_TRANSFER_DONE;
}

bool bridge_pause(struct bridge *bridge, uint64_t deadline_ns)
{
	if (bridge_failed(bridge) || clock_now_ns(bridge->clock) >= deadline_ns)
		return false;
	bridge->usb->ops->wait(bridge->usb, deadline_ns);
	return true;
}

uint64_t bridge_deadline_ns(struct bridge *bridge, uint64_t wire_ns)
{
	return clock_now_ns(bridge->clock) + wire_ns + wire_ns / 2 + BRIDGE_PATIENCE_NS;
}
