/*
 * The order in which usb/system.c cancels, which no device model can see. The functions below take
 * the place of those in libusb and usb/attached.c.
 */
#include <libusb.h>

#include "tests/support/test.h"
#include "usb/system.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters,readability-inconsistent-declaration-parameter-name) */

#define WRITE_COUNT 3

/* The endpoint's queue. The last `cancelled_count` are waiting to be handed back. */
static struct libusb_transfer *queue[WRITE_COUNT];
static size_t queued_count, cancelled_count;
static char only_device;

int usb_choose(const char *folder, const struct usb_match *match, struct usb_attached *chosen,
	       struct error *error)
{
	*chosen = (struct usb_attached){ 0 };
	return 0;
}

bool usb_is_still_attached(const char *folder, const struct usb_attached *device)
{
	return true;
}

int libusb_init(libusb_context **context)
{
	*context = NULL;
	return 0;
}

ssize_t libusb_get_device_list(libusb_context *context, libusb_device ***list)
{
	static libusb_device *devices[] = { (libusb_device *)&only_device };

	*list = devices;
	return 1;
}

int libusb_get_config_descriptor(libusb_device *device, uint8_t index,
				 struct libusb_config_descriptor **config)
{
	static const struct libusb_endpoint_descriptor endpoints[] = {
		{ .bEndpointAddress = 0x02, .bmAttributes = LIBUSB_TRANSFER_TYPE_BULK },
		{ .bEndpointAddress = 0x81, .bmAttributes = LIBUSB_TRANSFER_TYPE_BULK },
	};
	static const struct libusb_interface_descriptor setting = { .bNumEndpoints = 2,
								    .endpoint = endpoints };
	static const struct libusb_interface interface = { &setting, 1 };
	static struct libusb_config_descriptor only = { .bNumInterfaces = 1,
							.interface = &interface };

	*config = &only;
	return 0;
}

/* clang-format off */
void libusb_free_device_list(libusb_device **list, int unref) {}
void libusb_free_config_descriptor(struct libusb_config_descriptor *config) {}
void libusb_unref_device(libusb_device *device) {}
libusb_device *libusb_ref_device(libusb_device *device) { return device; }
libusb_device *libusb_get_device(libusb_device_handle *handle) { return NULL; }
uint8_t libusb_get_bus_number(libusb_device *device) { return 0; }
uint8_t libusb_get_device_address(libusb_device *device) { return 0; }
int libusb_open(libusb_device *device, libusb_device_handle **handle) { return 0; }
int libusb_detach_kernel_driver(libusb_device_handle *handle, int interface) { return 0; }
int libusb_claim_interface(libusb_device_handle *handle, int interface) { return 0; }
/* clang-format on */

int libusb_submit_transfer(struct libusb_transfer *transfer)
{
	assert_true(queued_count < WRITE_COUNT);
	queue[queued_count++] = transfer;
	return 0;
}

/* A kernel goes straight on to whatever is queued behind a cancelled transfer. */
int libusb_cancel_transfer(struct libusb_transfer *transfer)
{
	assert_true(cancelled_count < queued_count);
	assert_ptr_equal(transfer, queue[queued_count - ++cancelled_count]);
	return 0;
}

int libusb_handle_events_timeout_completed(libusb_context *context, struct timeval *timeout,
					   int *completed)
{
	for (; cancelled_count > 0; cancelled_count--) {
		struct libusb_transfer *transfer = queue[--queued_count];

		transfer->status = LIBUSB_TRANSFER_CANCELLED;
		transfer->callback(transfer);
	}
	return 0;
}

/* NOLINTEND(misc-unused-parameters,readability-inconsistent-declaration-parameter-name) */

TEST(test_no_write_is_cancelled_while_another_is_queued_behind_it)
{
	const struct usb_match match = { .chip_name = "chip" };
	struct usb_host *host = usb_system_host();
	struct usb_transfer writes[WRITE_COUNT] = { 0 };
	struct usb_device *device;
	struct error error;

	assert_ok(host->open(host, &match, &device, &error), &error);
	for (size_t oldest = 0; oldest < WRITE_COUNT; oldest++) {
		for (size_t i = 0; i < WRITE_COUNT; i++)
			assert_ok(device->ops->submit(device, &writes[(oldest + i) % WRITE_COUNT],
						      &error),
				  &error);
		device->ops->cancel_all(device);
		assert_int_equal(queued_count, 0);
	}
	device->ops->close(device);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_no_write_is_cancelled_while_another_is_queued_behind_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
