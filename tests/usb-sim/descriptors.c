/* What a simulated bridge says about itself. */
#include <linux/usb/ch9.h>
#include <string.h>

#include "tests/usb-sim/gadget.h"

#define LE16(value) (uint8_t)((value)&0xFF), (uint8_t)((value) >> 8)
#define APPEND(array, ...)                                           \
	g_byte_array_append(array, (const uint8_t[]){ __VA_ARGS__ }, \
			    sizeof((const uint8_t[]){ __VA_ARGS__ }))
#define US_ENGLISH 0x0409

enum {
	STRING_LANGUAGES,
	STRING_MAKER,
	STRING_PRODUCT,
	STRING_SERIAL
};

/* The serial ports that come before the bridge's own interface are left without endpoints. */
static void append_interface(GByteArray *bytes, const struct sim_usb_facts *usb, int number)
{
	int channel = number - usb->id.interface;
	uint8_t class = usb->is_hid ? USB_CLASS_HID : USB_CLASS_VENDOR_SPEC;
	uint8_t type = usb->is_hid ? USB_ENDPOINT_XFER_INT : USB_ENDPOINT_XFER_BULK;

	APPEND(bytes, USB_DT_INTERFACE_SIZE, USB_DT_INTERFACE, number, 0, channel < 0 ? 0 : 2,
	       channel < 0 ? USB_CLASS_COMM : class, 0, 0, 0);
	if (channel < 0)
		return;
	APPEND(bytes, USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, usb->in_endpoint + 2 * channel, type,
	       LE16(usb->packet_bytes), usb->is_hid);
	APPEND(bytes, USB_DT_ENDPOINT_SIZE, USB_DT_ENDPOINT, usb->out_endpoint + 2 * channel, type,
	       LE16(usb->packet_bytes), usb->is_hid);
}

GByteArray *descriptors_build(const struct gadget *gadget)
{
	const struct sim_usb_facts *usb = gadget->usb;
	GByteArray *bytes = g_byte_array_new();

	APPEND(bytes, USB_DT_DEVICE_SIZE, USB_DT_DEVICE, LE16(0x0200), 0, 0, 0, 64,
	       LE16(usb->id.vendor), LE16(usb->id.product), LE16(usb->id.release), STRING_MAKER,
	       STRING_PRODUCT, STRING_SERIAL, 1);
	APPEND(bytes, USB_DT_CONFIG_SIZE, USB_DT_CONFIG, LE16(0), usb->interface_count, 1, 0,
	       USB_CONFIG_ATT_ONE, 50);
	for (int i = 0; i < usb->interface_count; i++)
		append_interface(bytes, usb, i);
	bytes->data[USB_DT_DEVICE_SIZE + 2] = bytes->len - USB_DT_DEVICE_SIZE;
	return bytes;
}

static GByteArray *build_string(const struct gadget *gadget, unsigned int index)
{
	const char *texts[] = { "", gadget->usb->maker, gadget->usb->product, gadget->serial };
	GByteArray *bytes = g_byte_array_new();

	if (index >= ARRAY_LENGTH(texts))
		return bytes;
	APPEND(bytes, 0, USB_DT_STRING);
	if (index == STRING_LANGUAGES)
		APPEND(bytes, LE16(US_ENGLISH));
	for (const char *letter = texts[index]; *letter; letter++)
		APPEND(bytes, *letter, 0);
	bytes->data[0] = bytes->len;
	return bytes;
}

static GByteArray *build_answer(const struct gadget *gadget, const struct sim_setup *setup)
{
	unsigned int type = setup->request == USB_REQ_GET_DESCRIPTOR ? setup->value >> 8 : 0;

	if (type == USB_DT_STRING)
		return build_string(gadget, setup->value & 0xFF);
	if (type == USB_DT_DEVICE)
		return g_byte_array_set_size(descriptors_build(gadget), USB_DT_DEVICE_SIZE);
	if (type == USB_DT_CONFIG)
		return g_byte_array_remove_range(descriptors_build(gadget), 0, USB_DT_DEVICE_SIZE);
	if (setup->request == USB_REQ_GET_CONFIGURATION)
		return APPEND(g_byte_array_new(), 1);
	if (setup->request == USB_REQ_GET_STATUS)
		return APPEND(g_byte_array_new(), 0, 0);
	return g_byte_array_new();
}

int descriptors_answer(const struct gadget *gadget, const struct sim_setup *setup, uint8_t *data)
{
	g_autoptr(GByteArray) answer = build_answer(gadget, setup);
	size_t bytes = MIN(answer->len, setup->length);

	if (answer->len == 0)
		return -1;
	memcpy(data, answer->data, bytes);
	return (int)bytes;
}
