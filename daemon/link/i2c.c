/* I2C as page OLEDs frame it: a control byte says what the following bytes are. */
#include "link/drivers.h"

#define CONTROL_COMMANDS 0x00    /* until the stop */
#define CONTROL_DATA 0x40        /* until the stop */
#define CONTROL_ONE_COMMAND 0x80 /* then another control byte */
#define MAX_JOINED_COMMANDS 3

struct i2c {
	struct link link;
	/* Commands that travel with the next data, each behind its control byte. */
	uint8_t head[2 * MAX_JOINED_COMMANDS + 1];
	size_t head_bytes;
	bool acknowledged; /* never looked at: where the outcome goes if it does not matter */
};

static void transfer(struct link *link, struct i2c_transfer message)
{
	message.address = link->config->address;
	message.clock_hz = link->config->clock_hz;
	if (link->config->ignore_nack)
		message.acknowledged = &CONTAINER_OF(link, struct i2c, link)->acknowledged;
	bridge_i2c_transfer(link->bridge, &message);
}

static struct link_costs i2c_costs(const struct link_config *config)
{
	struct bridge_costs bridge = link_bridge_costs(config);
	/* Start and stop, the address and a control byte. */
	uint32_t transfer_ns = bridge.shift_ns + 2 * bridge.byte_ns;

	return (struct link_costs){
		.byte_ns = bridge.byte_ns,
		.command_ns = transfer_ns,
		.piece_ns = transfer_ns,
		.lead_ns = MIN(transfer_ns, MAX_JOINED_COMMANDS * bridge.byte_ns),
	};
}

static void i2c_command_bytes(struct link *link, const uint8_t *commands, size_t bytes)
{
	const uint8_t control = CONTROL_COMMANDS;

	transfer(link, (struct i2c_transfer){ .head = &control,
					      .head_bytes = 1,
					      .write = commands,
					      .write_bytes = bytes });
}

static int i2c_read(struct link *link, uint8_t code, uint8_t *reply, size_t bytes,
		    struct error *error)
{
	const uint8_t control = CONTROL_COMMANDS;
	int ret = link_check_read(link->config, error);

	(void)code;
	if (ret < 0)
		return ret;

	transfer(link,
		 (struct i2c_transfer){
			 .head = &control, .head_bytes = 1, .read = reply, .read_bytes = bytes });
	return bridge_sync(link->bridge, error);
}

static void i2c_pixels_begin(struct link *link, const uint8_t *lead, size_t lead_bytes,
			     size_t total_bytes)
{
	struct i2c *i2c = CONTAINER_OF(link, struct i2c, link);
	struct link_costs costs = i2c_costs(link->config);

	(void)total_bytes;
	/* Joining costs a control byte for each command, and saves a transfer. */
	if (lead_bytes > MAX_JOINED_COMMANDS || lead_bytes * costs.byte_ns > costs.command_ns) {
		i2c_command_bytes(link, lead, lead_bytes);
		return;
	}
	for (size_t i = 0; i < lead_bytes; i++) {
		i2c->head[i2c->head_bytes++] = CONTROL_ONE_COMMAND;
		i2c->head[i2c->head_bytes++] = lead[i];
	}
}

static void i2c_pixels(struct link *link, const uint8_t *data, size_t bytes)
{
	struct i2c *i2c = CONTAINER_OF(link, struct i2c, link);

	i2c->head[i2c->head_bytes++] = CONTROL_DATA;
	transfer(link, (struct i2c_transfer){ .head = i2c->head,
					      .head_bytes = i2c->head_bytes,
					      .write = data,
					      .write_bytes = bytes });
	i2c->head_bytes = 0;
}

static void i2c_pixels_end(struct link *link)
{
	CONTAINER_OF(link, struct i2c, link)->head_bytes = 0;
}

const struct link_driver i2c_link_driver = {
	.name = "i2c",
	.bus = BRIDGE_BUS_I2C,
	.needed_abilities = BRIDGE_I2C,
	.state_bytes = sizeof(struct i2c),
	.costs = i2c_costs,
	.command_bytes = i2c_command_bytes,
	.read = i2c_read,
	.pixels_begin = i2c_pixels_begin,
	.pixels = i2c_pixels,
	.pixels_end = i2c_pixels_end,
};
