/* Parade TMA525B: it has no registers, but a queue of packets that each start with a length. */
#include "controller/touch/drivers.h"

#define LENGTH_BYTES 2
#define MAX_PACKET_BYTES 264
#define NOTHING_PENDING 0xFF /* as the length's high byte */
#define REPORT_ID_AT 2
#define REPORT_TOUCH 0x01
#define COUNT_AT 5
#define COUNT_MASK 0x1F
#define HEADER_BYTES 7
#define RECORD_BYTES 10
#define EVENT_UP 3
/* Bounds the time that a chip which never runs dry can take from the display. */
#define MAX_PACKETS_AT_ONCE 8

static int little_endian(const uint8_t *bytes)
{
	return bytes[0] | bytes[1] << 8;
}

/* Returns the length of the packet taken from the queue, 0 if there is none, or an error. */
static int take_packet(const struct touch_bus *bus, uint8_t packet[MAX_PACKET_BYTES],
		       struct error *error)
{
	int ret = touch_exchange(bus, NULL, 0, packet, LENGTH_BYTES, error);
	int length;

	if (ret <= 0)
		return ret;
	length = MIN(little_endian(packet), MAX_PACKET_BYTES);
	if (length <= LENGTH_BYTES || packet[1] == NOTHING_PENDING)
		return 0;

	/* A new read starts again at the length. */
	ret = touch_exchange(bus, NULL, 0, packet, length, error);
	return ret <= 0 ? ret : length;
}

static int tma525b_probe(const struct touch_bus *bus, struct error *error)
{
	uint8_t packet[MAX_PACKET_BYTES];
	int ret = touch_exchange(bus, NULL, 0, packet, LENGTH_BYTES, error);

	if (ret <= 0)
		return ret;

	/* What it queued while starting is no news. */
	for (int i = 0; i < MAX_PACKETS_AT_ONCE && ret > 0; i++)
		ret = take_packet(bus, packet, error);
	return ret < 0 ? ret : 1;
}

static void parse_report(const uint8_t *packet, int length, struct touch_fingers *fingers)
{
	int count = MIN(packet[COUNT_AT] & COUNT_MASK, (length - HEADER_BYTES) / RECORD_BYTES);

	fingers->count = 0;
	for (int i = 0; i < count; i++) {
		const uint8_t *record = packet + HEADER_BYTES + i * RECORD_BYTES;

		/* A finger at rest has no event, but is still on the glass. */
		if ((record[1] >> 5 & 3) != EVENT_UP)
			touch_add_finger(fingers, record[1] & 0x1F, little_endian(record + 2),
					 little_endian(record + 4));
	}
}

static int tma525b_read(const struct touch_bus *bus, struct touch_fingers *fingers,
			struct error *error)
{
	uint8_t packet[MAX_PACKET_BYTES];

	/* Button reports and replies to commands share the queue. */
	for (int i = 0; i < MAX_PACKETS_AT_ONCE; i++) {
		int length = take_packet(bus, packet, error);

		if (length <= 0)
			return length;
		if (length >= HEADER_BYTES && packet[REPORT_ID_AT] == REPORT_TOUCH) {
			parse_report(packet, length, fingers);
			return 1;
		}
	}
	return 0;
}

const struct touch_driver tma525b_touch_driver = {
	.name = "tma525b",
	.addresses = { 0x24 },
	.reset_low_ms = 5,
	.boot_ms = 120,
	.probe = tma525b_probe,
	.read = tma525b_read,
};
