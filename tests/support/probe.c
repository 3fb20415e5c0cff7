#include "tests/support/probe.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"

struct fixture {
	struct probe probe;
	char text[PROBE_LOG_BYTES];
	json_t *reply;
};

/* The spec that the builder is given leads back to its probe. */
struct order {
	struct sim_part_spec spec;
	struct probe *probe;
};

static struct fixture *fixture_of(struct probe *probe)
{
	return CONTAINER_OF(probe, struct fixture, probe);
}

static struct probe *probe_of(struct sim_part *part)
{
	return CONTAINER_OF(part, struct probe, part);
}

static void note(struct probe *probe, const char *text)
{
	size_t length = strlen(probe->log);

	snprintf(probe->log + length, sizeof(probe->log) - length, "%s", text);
}

static void note_byte(struct probe *probe, uint8_t byte)
{
	char text[4];

	snprintf(text, sizeof(text), "%02X ", byte);
	note(probe, text);
}

static void wires_changed(struct sim_part *part, uint64_t now_ns, bool by_host)
{
	struct probe *probe = probe_of(part);
	bool selected = part->ops->spi_shift && !probe_level(probe, "cs");

	assert_true(now_ns >= probe->changed_ns);
	probe->changed_ns = now_ns;
	probe->by_host = by_host;
	if (selected != probe->selected)
		note(probe, selected ? "[ " : "]");
	probe->selected = selected;
}

static void spi_shift(struct sim_part *part, const struct sim_shift *shift)
{
	struct probe *probe = probe_of(part);

	if (!probe->selected)
		return;
	probe->last_shift = *shift;
	for (size_t i = 0; i < shift->bits; i++) {
		probe->byte = probe->byte << 1 | (shift->mosi[i / 8] >> (7 - i % 8) & 1);
		if (++probe->bits % 8 == 0 && probe->bits < 8 * PROBE_LOG_BYTES)
			note_byte(probe, probe->byte);
		if (shift->miso && i % 8 == 0)
			shift->miso[i / 8] = probe->next_answer++;
	}
}

static bool i2c_start(struct sim_part *part, uint8_t address, bool is_read, uint32_t clock_hz,
		      uint64_t now_ns)
{
	probe_of(part)->last_shift = (struct sim_shift){ .start_ns = now_ns, .clock_hz = clock_hz };
	note(probe_of(part), "<");
	note_byte(probe_of(part), address << 1 | is_read);
	return address == PROBE_I2C_ADDRESS;
}

static bool i2c_write(struct sim_part *part, uint8_t byte, uint64_t now_ns)
{
	(void)now_ns;
	note_byte(probe_of(part), byte);
	return true;
}

static uint8_t i2c_read(struct sim_part *part, uint64_t now_ns)
{
	(void)now_ns;
	return probe_of(part)->next_answer++;
}

static void i2c_stop(struct sim_part *part, uint64_t now_ns)
{
	(void)now_ns;
	note(probe_of(part), ">");
}

static int output(struct sim_part *part, const char *signal, uint64_t now_ns,
		  uint64_t *next_change_ns)
{
	uint64_t rises_ns = probe_of(part)->te_rises_ns;

	if (strcmp(signal, "te") != 0)
		return -1;
	*next_change_ns = now_ns < rises_ns ? rises_ns : CLOCK_NEVER;
	return now_ns >= rises_ns;
}

static void free_nothing(struct sim_part *part)
{
	(void)part;
}

static int build(const struct sim_part_spec *spec, struct sim_socket *socket,
		 struct sim_part **part, struct error *error)
{
	static const struct sim_part_ops spi_ops = { .wires_changed = wires_changed,
						     .spi_shift = spi_shift,
						     .output = output,
						     .free = free_nothing };
	static const struct sim_part_ops i2c_ops = { .wires_changed = wires_changed,
						     .i2c_start = i2c_start,
						     .i2c_write = i2c_write,
						     .i2c_read = i2c_read,
						     .i2c_stop = i2c_stop,
						     .free = free_nothing };

	(void)error;
	*part = &((const struct order *)spec)->probe->part;
	**part = (struct sim_part){ strcmp(spec->link, "i2c") == 0 ? &i2c_ops : &spi_ops, socket };
	return 0;
}

int probe_setup(void **state)
{
	log_set_level(LOG_LEVEL_SILENT);
	*state = calloc(1, sizeof(struct fixture));
	return *state ? 0 : -1;
}

int probe_teardown(void **state)
{
	struct fixture *fixture = *state;
	struct probe *probe = &fixture->probe;
	size_t violations =
		probe->board ? sim_board_violations(probe->board, NULL, &probe->error) : 0;

	if (violations > 0)
		print_error("%s\n", probe->error.message);
	probe_close(probe);
	sim_board_free(probe->board);
	json_decref(fixture->reply);
	free(fixture);
	return violations > 0 ? -1 : 0;
}

struct probe *probe_build(void **state, const char *chip, bool is_i2c, const char *wires)
{
	struct probe *probe = *state;
	struct order order = { { .name = "probe", .link = is_i2c ? "i2c" : "spi" }, probe };
	char text[128], *rest = text, *signal;

	probe->clock = virtual_clock_init(&probe->virtual_clock);
	probe->next_answer = 0xC1;
	probe->te_rises_ns = CLOCK_NEVER;
	assert_ok(sim_board_new(chip, 0, NULL, NULL, probe->clock, &probe->board, &probe->error),
		  &probe->error);
	snprintf(text, sizeof(text), "%s", wires);
	while ((signal = strsep(&rest, "=")) && rest) {
		const char *pin = strsep(&rest, " ");

		order.spec.wires[order.spec.wire_count++] =
			(struct sim_wire){ signal, pin + (*pin == '!'), *pin == '!',
					   *signal == 'v' ? SIM_WIRE_RAIL : SIM_WIRE_OTHER, false };
	}
	assert_ok(sim_board_fit(probe->board, &order.spec, build, &probe->error), &probe->error);
	return probe;
}

int probe_open(struct probe *probe)
{
	struct usb_host *host = sim_board_host(probe->board);
	const struct usb_id *id = &probe->board->chip->usb.id;
	struct usb_match match = { "bridge", id, 1, id->vendor == 0x0403, 0, NULL, NULL };

	return host->open(host, &match, &probe->device, &probe->error);
}

void probe_close(struct probe *probe)
{
	if (probe->device)
		probe->device->ops->close(probe->device);
	probe->device = NULL;
	probe->out = probe->in = (struct usb_transfer){ 0 };
}

int probe_request(struct probe *probe, enum usb_ftdi_request request, unsigned int value)
{
	return probe->device->ops->ftdi_request(probe->device, request, value, &probe->error);
}

struct probe *probe_start(void **state, const char *chip, bool is_i2c, const char *wires)
{
	struct probe *probe = probe_build(state, chip, is_i2c, wires);

	assert_ok(probe_open(probe), &probe->error);
	if (strncmp(chip, "ft", 2) == 0)
		assert_ok(probe_request(probe, USB_FTDI_BIT_MODE, 2), &probe->error);
	return probe;
}

void probe_submit(struct probe *probe, const char *hex)
{
	size_t length = 0;

	for (char *end; *hex; hex = end + strspn(end, " ")) {
		int byte = (int)strtol(hex, &end, 16);
		size_t count = *end == '*' ? strtoul(end + 1, &end, 10) : 1;

		assert_true(end != hex && length + count <= sizeof(probe->out_bytes));
		memset(probe->out_bytes + length, byte, count);
		length += count;
	}
	probe->out.buffer = probe->out_bytes;
	probe->out.length_bytes = length;
	assert_ok(probe->device->ops->submit(probe->device, &probe->out, &probe->error),
		  &probe->error);
}

enum usb_transfer_status probe_wait(struct probe *probe, struct usb_transfer *transfer)
{
	uint64_t deadline_ns = clock_now_ns(probe->clock) + NS_PER_S;

	while (transfer->status == USB_TRANSFER_PENDING && clock_now_ns(probe->clock) < deadline_ns)
		probe->device->ops->wait(probe->device, deadline_ns);
	return transfer->status;
}

void probe_write(struct probe *probe, const char *hex)
{
	probe_submit(probe, hex);
	assert_int_equal(probe_wait(probe, &probe->out), USB_TRANSFER_DONE);
}

void probe_submit_read(struct probe *probe, size_t bytes)
{
	probe->in.is_in = true;
	probe->in.buffer = probe->in_bytes;
	probe->in.length_bytes = bytes;
	assert_ok(probe->device->ops->submit(probe->device, &probe->in, &probe->error),
		  &probe->error);
}

const char *probe_read(struct probe *probe)
{
	char *text = fixture_of(probe)->text;
	size_t count;

	probe_submit_read(probe, probe->device->packet_bytes);
	if (probe_wait(probe, &probe->in) != USB_TRANSFER_DONE) {
		probe->device->ops->cancel_all(probe->device);
		return "nothing";
	}
	count = MIN(probe->in.actual_bytes, 12);
	for (size_t i = 0; i < count; i++)
		sprintf(text + 3 * i, "%02X ", probe->in_bytes[i]);
	text[count ? 3 * count - 1 : 0] = '\0';
	return text;
}

int probe_try(struct probe *probe, const char *line, json_t **reply)
{
	struct fixture *fixture = fixture_of(probe);
	char text[128], *rest = text;
	const char *words[8];
	size_t count = 0;
	int ret;

	snprintf(text, sizeof(text), "%s", line);
	while (rest && count < ARRAY_LENGTH(words))
		words[count++] = strsep(&rest, " ");
	json_decref(fixture->reply);
	ret = sim_board_command(probe->board, "probe", words, count, &fixture->reply,
				&probe->error);
	if (reply)
		*reply = fixture->reply;
	return ret;
}

json_t *probe_command(struct probe *probe, const char *line)
{
	json_t *reply;

	assert_ok(probe_try(probe, line, &reply), &probe->error);
	return reply;
}

bool probe_level(struct probe *probe, const char *signal)
{
	return sim_part_level(&probe->part, sim_part_wire(&probe->part, signal));
}

const char *probe_take_violation(struct probe *probe)
{
	json_t *list = json_object_get(probe_command(probe, "report"), "violations");

	probe->board->violations = (struct sim_violations){ 0 };
	if (json_array_size(list) != 1)
		return json_array_size(list) ? "several kinds" : "none";
	return json_string_value(json_object_get(json_array_get(list, 0), "kind"));
}
