/* usb/usb.h over libusb and libftdi1. Each device has its own libusb context, so its own thread. */
#include "usb/system.h"

#include <ftdi.h>
#include <libusb.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/log.h"

#define CONTROL_TIMEOUT_MS 1000
/* What ftdi_usb_open_dev() returns for its first two steps. */
#define FTDI_OPEN_FAILED (-4)
#define FTDI_CLAIM_FAILED (-5)

struct slot {
	struct system_device *device;
	struct libusb_transfer *native;
	struct usb_transfer *transfer;
	uint64_t turn; /* counts submissions, from 1 */
};

struct system_device {
	struct usb_device usb;
	struct usb_attached attached;
	const char *chip_name;
	int interface;
	struct ftdi_context *ftdi; /* if set, it owns the context and the handle */
	libusb_context *context;
	libusb_device_handle *handle;
	uint8_t in_endpoint, out_endpoint, endpoint_type;
	uint8_t stalled_endpoint;
	bool gone;
	int any_completed;
	uint64_t last_turn;
	size_t pending_count, slot_count;
	struct slot slots[USB_MAX_TRANSFERS];
};

static struct system_device *device_of(struct usb_device *usb)
{
	return CONTAINER_OF(usb, struct system_device, usb);
}

/* Turns a libusb error code into a message with its remedy. */
static int explain(const struct system_device *device, int code, struct error *error)
{
	const struct usb_attached *attached = &device->attached;

	switch (code) {
	case LIBUSB_ERROR_ACCESS:
		return error_set(
			error, PNL_ERROR_PERMISSION,
			"no permission to open the %s at port %s (/dev/bus/usb/%03u/%03u); "
			"install 60-paneld.rules in /etc/udev/rules.d and plug it in again; "
			"without a desktop session, also join the group \"paneld\"",
			device->chip_name, attached->port, attached->bus, attached->address);
	case LIBUSB_ERROR_BUSY:
		return error_set(
			error, PNL_ERROR_BUSY,
			"the %s at port %s is busy: another paneld or another program has "
			"it open; stop that one (`fuser -v /dev/bus/usb/%03u/%03u` names it)",
			device->chip_name, attached->port, attached->bus, attached->address);
	case LIBUSB_ERROR_NO_DEVICE:
		return error_set(error, PNL_ERROR_DISCONNECTED,
				 "the %s at port %s was unplugged; plug it in again",
				 device->chip_name, attached->port);
	case LIBUSB_ERROR_NO_MEM:
		return error_no_memory(error);
	default:
		return error_set(
			error, PNL_ERROR_USB,
			"the %s at port %s does not respond (%s); check its cable and hub, "
			"or plug it in again",
			device->chip_name, attached->port, libusb_strerror(code));
	}
}

static bool system_is_present(struct usb_device *usb)
{
	const struct system_device *device = device_of(usb);

	return !device->gone && usb_is_still_attached(USB_SYSFS_FOLDER, &device->attached);
}

/* libftdi hides libusb's code, so an unplugged chip has to be told apart afterwards. */
static int explain_ftdi(struct system_device *device, struct error *error)
{
	bool is_present = system_is_present(&device->usb);

	return explain(device, is_present ? LIBUSB_ERROR_IO : LIBUSB_ERROR_NO_DEVICE, error);
}

static int run_ftdi_request(struct ftdi_context *ftdi, enum usb_ftdi_request request,
			    unsigned int value)
{
	unsigned char levels;

	switch (request) {
	case USB_FTDI_RESET:
		return ftdi_usb_reset(ftdi);
	case USB_FTDI_FLUSH_OUT:
		return ftdi_tcoflush(ftdi);
	case USB_FTDI_FLUSH_IN:
		return ftdi_tciflush(ftdi);
	case USB_FTDI_LATENCY_MS:
		return ftdi_set_latency_timer(ftdi, value);
	case USB_FTDI_BIT_MODE:
		return ftdi_set_bitmode(ftdi, 0, value);
	case USB_FTDI_READ_PINS:
		return ftdi_read_pins(ftdi, &levels) < 0 ? -1 : levels;
	}
	return -1;
}

static int system_ftdi_request(struct usb_device *usb, enum usb_ftdi_request request,
			       unsigned int value, struct error *error)
{
	struct system_device *device = device_of(usb);
	int result = run_ftdi_request(device->ftdi, request, value);

	return result < 0 ? explain_ftdi(device, error) : result;
}

static void LIBUSB_CALL on_completion(struct libusb_transfer *native)
{
	const struct slot *slot = native->user_data;
	struct system_device *device = slot->device;
	struct usb_transfer *transfer = slot->transfer;

	transfer->actual_bytes = (size_t)native->actual_length;
	switch (native->status) {
	case LIBUSB_TRANSFER_COMPLETED:
		transfer->status = USB_TRANSFER_DONE;
		break;
	case LIBUSB_TRANSFER_CANCELLED:
		transfer->status = USB_TRANSFER_IDLE;
		break;
	case LIBUSB_TRANSFER_STALL:
		transfer->status = USB_TRANSFER_STALLED;
		device->stalled_endpoint = native->endpoint;
		break;
	case LIBUSB_TRANSFER_NO_DEVICE:
		transfer->status = USB_TRANSFER_GONE;
		device->gone = true;
		break;
	default:
		transfer->status = USB_TRANSFER_FAILED;
	}
	device->pending_count--;
	device->any_completed = 1;
}

static int system_submit(struct usb_device *usb, struct usb_transfer *transfer, struct error *error)
{
	struct system_device *device = device_of(usb);
	struct slot *slot = transfer->backend;
	int result;

	if (!slot) {
		if (device->slot_count == USB_MAX_TRANSFERS)
			return error_set(error, PNL_ERROR_LIMIT,
					 "the %s driver uses more than %d USB transfers",
					 device->chip_name, USB_MAX_TRANSFERS);
		slot = &device->slots[device->slot_count++];
		slot->transfer = transfer;
		transfer->backend = slot;
	}
	libusb_fill_bulk_transfer(slot->native, device->handle,
				  transfer->is_in ? device->in_endpoint : device->out_endpoint,
				  transfer->buffer, (int)transfer->length_bytes, on_completion,
				  slot, 0);
	slot->native->type = device->endpoint_type;
	result = libusb_submit_transfer(slot->native);
	if (result < 0)
		return explain(device, result, error);
	transfer->actual_bytes = 0;
	transfer->status = USB_TRANSFER_PENDING;
	slot->turn = ++device->last_turn;
	device->pending_count++;
	return 0;
}

static void system_wait(struct usb_device *usb, uint64_t deadline_ns)
{
	struct system_device *device = device_of(usb);
	uint64_t now_ns;

	device->any_completed = 0;
	do {
		uint64_t left_ns;
		struct timeval timeout;

		now_ns = clock_now_ns(clock_real());
		left_ns = deadline_ns > now_ns ? deadline_ns - now_ns : 0;
		timeout.tv_sec = (time_t)MIN(left_ns / NS_PER_S, 60);
		timeout.tv_usec = (suseconds_t)(left_ns % NS_PER_S / NS_PER_US);
		libusb_handle_events_timeout_completed(device->context, &timeout,
						       &device->any_completed);
	} while (!device->any_completed && now_ns < deadline_ns);
}

static const struct slot *newest_pending_before(const struct system_device *device, uint64_t turn)
{
	const struct slot *newest = NULL;

	for (size_t i = 0; i < device->slot_count; i++) {
		const struct slot *slot = &device->slots[i];

		if (slot->transfer->status == USB_TRANSFER_PENDING && slot->turn < turn &&
		    (!newest || slot->turn > newest->turn))
			newest = slot;
	}
	return newest;
}

/*
 * Newest first. The kernel goes on to the write behind a cancelled one, and after that gap a chip
 * would take pixels for commands, pin commands among them.
 */
static void system_cancel_all(struct usb_device *usb)
{
	struct system_device *device = device_of(usb);

	for (const struct slot *slot = newest_pending_before(device, UINT64_MAX); slot;
	     slot = newest_pending_before(device, slot->turn))
		libusb_cancel_transfer(slot->native);
	/* The kernel hands back every cancelled transfer, also those of an unplugged device. */
	while (device->pending_count)
		system_wait(usb, CLOCK_NEVER);
}

/* No kernel driver is bound again: its set-up would move the pins. */
static void system_close(struct usb_device *usb)
{
	struct system_device *device = device_of(usb);

	system_cancel_all(usb);
	if (device->stalled_endpoint)
		libusb_clear_halt(device->handle, device->stalled_endpoint);
	for (size_t i = 0; i < USB_MAX_TRANSFERS; i++)
		libusb_free_transfer(device->slots[i].native);
	if (device->handle)
		libusb_release_interface(device->handle, device->interface);
	if (device->ftdi) {
		ftdi_free(device->ftdi);
	} else if (device->context) {
		libusb_close(device->handle);
		libusb_exit(device->context);
	}
	free(device);
}

static const struct usb_device_ops system_ops = {
	.ftdi_request = system_ftdi_request,
	.submit = system_submit,
	.wait = system_wait,
	.cancel_all = system_cancel_all,
	.is_present = system_is_present,
	.close = system_close,
};

static struct system_device *device_new(const struct usb_attached *attached, const char *chip_name,
					int interface)
{
	struct system_device *device = calloc(1, sizeof(*device));

	if (!device)
		return NULL;
	device->usb.ops = &system_ops;
	device->usb.id = attached->id;
	memcpy(device->usb.serial, attached->serial, sizeof(device->usb.serial));
	memcpy(device->usb.port, attached->port, sizeof(device->usb.port));
	device->attached = *attached;
	device->chip_name = chip_name;
	device->interface = interface;
	return device;
}

/* Returns a reference, or NULL. */
static libusb_device *find_native(const struct system_device *device)
{
	libusb_device **list, *found = NULL;
	ssize_t count = libusb_get_device_list(device->context, &list);

	if (count < 0)
		return NULL;
	for (ssize_t i = 0; i < count && !found; i++) {
		if (libusb_get_bus_number(list[i]) == device->attached.bus &&
		    libusb_get_device_address(list[i]) == device->attached.address)
			found = libusb_ref_device(list[i]);
	}
	libusb_free_device_list(list, 1);
	return found;
}

/* Returns a libusb code. */
static int open_handle(const struct system_device *device, libusb_device_handle **handle)
{
	libusb_device *native = find_native(device);
	int result = native ? libusb_open(native, handle) : LIBUSB_ERROR_NO_DEVICE;

	libusb_unref_device(native);
	return result;
}

static int open_unclaimed(struct system_device *device, struct error *error)
{
	libusb_context *context;
	int result = libusb_init(&context);

	if (result == 0) {
		device->context = context;
		result = open_handle(device, &device->handle);
	}
	return result < 0 ? explain(device, result, error) : 0;
}

static int claim(struct system_device *device, struct error *error)
{
	int result = libusb_claim_interface(device->handle, device->interface);

	return result < 0 ? explain(device, result, error) : 0;
}

static int open_plain(struct system_device *device, struct error *error)
{
	int result = open_unclaimed(device, error);

	if (result < 0)
		return result;
	/* libusb detaches only real drivers, never another program, which makes the claim fail. */
	libusb_detach_kernel_driver(device->handle, device->interface);
	return claim(device, error);
}

static int explain_ftdi_open(struct system_device *device, int ftdi_code, struct error *error)
{
	libusb_device_handle *handle = NULL;
	int result;

	if (ftdi_code == FTDI_CLAIM_FAILED && system_is_present(&device->usb))
		return explain(device, LIBUSB_ERROR_BUSY, error);
	if (ftdi_code != FTDI_OPEN_FAILED)
		return explain_ftdi(device, error);
	result = open_handle(device, &handle);
	libusb_close(handle);
	return explain(device, result < 0 ? result : LIBUSB_ERROR_IO, error);
}

static int open_ftdi(struct system_device *device, struct error *error)
{
	libusb_device *native;
	int result;

	device->ftdi = ftdi_new();
	if (!device->ftdi)
		return error_set(error, PNL_ERROR_USB,
				 "libftdi cannot start: out of memory or of file descriptors");
	device->context = device->ftdi->usb_ctx;
	device->ftdi->usb_read_timeout = CONTROL_TIMEOUT_MS;
	device->ftdi->usb_write_timeout = CONTROL_TIMEOUT_MS;
	ftdi_set_interface(device->ftdi, INTERFACE_A + device->interface);

	native = find_native(device);
	if (!native)
		return explain(device, LIBUSB_ERROR_NO_DEVICE, error);
	result = ftdi_usb_open_dev(device->ftdi, native);
	libusb_unref_device(native);
	if (result < 0)
		return explain_ftdi_open(device, result, error);
	device->handle = device->ftdi->usb_dev;
	return 0;
}

static bool take_endpoints(struct system_device *device,
			   const struct libusb_interface_descriptor *interface, uint8_t type)
{
	device->in_endpoint = device->out_endpoint = 0;
	device->endpoint_type = type;
	for (int i = 0; i < interface->bNumEndpoints; i++) {
		const struct libusb_endpoint_descriptor *endpoint = &interface->endpoint[i];

		if ((endpoint->bmAttributes & LIBUSB_TRANSFER_TYPE_MASK) != type)
			continue;
		if (endpoint->bEndpointAddress & LIBUSB_ENDPOINT_IN)
			device->in_endpoint = endpoint->bEndpointAddress;
		else
			device->out_endpoint = endpoint->bEndpointAddress;
		device->usb.packet_bytes = endpoint->wMaxPacketSize;
	}
	return device->in_endpoint && device->out_endpoint;
}

static int find_endpoints(struct system_device *device, struct error *error)
{
	struct libusb_config_descriptor *config;
	bool found = false;
	int result = libusb_get_config_descriptor(libusb_get_device(device->handle), 0, &config);

	if (result < 0)
		return explain(device, result, error);
	for (int i = 0; i < config->bNumInterfaces && !found; i++) {
		const struct libusb_interface_descriptor *interface =
			config->interface[i].altsetting;

		found = interface && interface->bInterfaceNumber == device->interface &&
			(take_endpoints(device, interface, LIBUSB_TRANSFER_TYPE_BULK) ||
			 take_endpoints(device, interface, LIBUSB_TRANSFER_TYPE_INTERRUPT));
	}
	libusb_free_config_descriptor(config);
	if (!found)
		return error_set(error, PNL_ERROR_USB,
				 "the device at port %s has the USB id of the %s but not its "
				 "endpoints; choose another by serial or port",
				 device->attached.port, device->chip_name);
	return 0;
}

static int allocate_slots(struct system_device *device, struct error *error)
{
	for (size_t i = 0; i < USB_MAX_TRANSFERS; i++) {
		device->slots[i].device = device;
		device->slots[i].native = libusb_alloc_transfer(0);
		if (!device->slots[i].native)
			return error_no_memory(error);
	}
	return 0;
}

static int system_open(struct usb_host *host, const struct usb_match *match,
		       struct usb_device **usb, struct error *error)
{
	struct usb_attached attached;
	struct system_device *device;
	int result = usb_choose(USB_SYSFS_FOLDER, match, &attached, error);

	(void)host;
	if (result < 0)
		return result;
	device = device_new(&attached, match->chip_name, attached.id.interface + match->channel);
	if (!device)
		return error_no_memory(error);

	result = match->is_ftdi ? open_ftdi(device, error) : open_plain(device, error);
	if (result == 0)
		result = find_endpoints(device, error);
	if (result == 0)
		result = allocate_slots(device, error);
	if (result < 0) {
		system_close(&device->usb);
		return result;
	}
	*usb = &device->usb;
	return 0;
}

struct usb_host *usb_system_host(void)
{
	static struct usb_host host = { .open = system_open };

	return &host;
}

int usb_check_access(const struct usb_attached *attached, const char *chip_name, int interface,
		     struct error *error)
{
	struct system_device *device = device_new(attached, chip_name, interface);
	int result;

	if (!device)
		return error_no_memory(error);
	result = open_unclaimed(device, error);
	/* An interface with a kernel driver is held by no program, and opening would detach it. */
	if (result == 0 && libusb_kernel_driver_active(device->handle, interface) != 1)
		result = claim(device, error);
	system_close(&device->usb);
	return result;
}

static void LIBUSB_CALL log_for_libusb(libusb_context *context, enum libusb_log_level level,
				       const char *text)
{
	(void)context;
	(void)level;
	log_info("%.*s", (int)strcspn(text, "\n"), text);
}

void usb_system_use_log(void)
{
	libusb_set_log_cb(NULL, log_for_libusb, LIBUSB_LOG_CB_GLOBAL);
}
