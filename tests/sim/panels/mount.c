#include "tests/sim/panels/mount.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"

#define MAX_BYTES 64
#define MAX_MISTAKES 64
#define SCK_AND_MOSI 0x3

static int attach(struct mount *mount, const struct sim_part_spec *given, struct error *error)
{
	struct sim_part_spec spec = *given;
	struct clock *clock;

	log_set_level(LOG_LEVEL_SILENT);
	*mount = (struct mount){ .link = spec.link, .address = spec.address, .clock_hz = 400000 };
	clock = virtual_clock_init(&mount->clock);
	spec.name = "part";
	while (spec.wires[spec.wire_count].signal)
		spec.wire_count++;
	assert_ok(sim_board_new("ft232h", 0, NULL, NULL, clock, &mount->board, error), error);
	return sim_board_attach(mount->board, &spec, error);
}

void mount_open(struct mount *mount, const struct sim_part_spec *spec)
{
	uint32_t outputs = strcmp(spec->link, "i2c") == 0 ? 0 : SCK_AND_MOSI;
	const struct sim_socket *socket;
	struct error error;

	assert_ok(attach(mount, spec, &error), &error);
	socket = mount->board->sockets;
	mount->part = socket->part;
	for (size_t i = 0; i < socket->wire_count; i++)
		if ((int)i != socket->miso_wire)
			outputs |= sim_pin_bit(socket->wires[i].pin);
	sim_pins_drive(mount->board, outputs, 0, true);
}

int mount_try(const struct sim_part_spec *spec, struct error *error)
{
	struct mount mount;
	int ret = attach(&mount, spec, error);

	sim_board_free(mount.board);
	return ret;
}

static void release(struct mount *mount)
{
	json_decref(mount->report);
	free(mount->glass);
	sim_board_free(mount->board);
}

static void assert_sound(struct mount *mount)
{
	struct error first;

	mount_field(mount, "violations");
	if (sim_board_violations(mount->board, NULL, &first))
		fail_msg("%s", first.message);
}

void mount_close(struct mount *mount)
{
	assert_sound(mount);
	release(mount);
}

void mount_close_expecting(struct mount *mount, const char *kind, const char *text)
{
	json_t *violations = mount_field(mount, "violations");
	json_t *first = json_array_get(violations, 0);

	if (json_array_size(violations) != 1)
		fail_msg("expected %s, got %s", kind, json_dumps(violations, 0));
	assert_contains(json_string_value(json_object_get(first, "message")), text);
	assert_string_equal(json_string_value(json_object_get(first, "kind")), kind);
	release(mount);
}

static void pass_time(struct mount *mount, uint64_t duration_ns)
{
	mount->board->wire_ns += duration_ns;
	mount->clock.now_ns = mount->board->wire_ns;
}

void mount_set(struct mount *mount, const char *signal, bool level)
{
	const struct sim_pins *pins = &mount->board->pins;
	int wire = sim_part_wire(mount->part, signal);
	uint32_t bit;

	if (wire == SIM_NO_WIRE)
		return;
	bit = sim_pin_bit(mount->part->socket->wires[wire].pin);
	pass_time(mount, 200);
	sim_pins_drive(mount->board, pins->driven, (pins->driven_high & ~bit) | (level ? bit : 0),
		       true);
}

void mount_shift(struct mount *mount, const uint8_t *mosi, uint8_t *miso, size_t bits)
{
	/* Not a multiple of 2, 3 or 9, so that runs end inside pixels and words. */
	const size_t run_bits = 8 * 499;

	for (size_t done = 0; done < bits; done += run_bits) {
		struct sim_spi_run run = { .bits = MIN(bits - done, run_bits),
					   .clock_hz = mount->clock_hz,
					   .mosi = mosi ? mosi + done / 8 : NULL,
					   .miso = miso ? miso + done / 8 : NULL };

		sim_spi_shift(mount->board, &run);
		pass_time(mount, run.bits * NS_PER_S / run.clock_hz);
	}
}

static size_t parse_hex(const char *text, uint8_t *bytes)
{
	size_t count = 0;

	for (char *end; *text; text = end) {
		assert_true(count < MAX_BYTES);
		bytes[count++] = strtoul(text, &end, 16);
		assert_true(end != text);
	}
	return count;
}

/* The first `command_bytes` go with D/C low. */
static void transfer(struct mount *mount, const uint8_t *head, size_t command_bytes,
		     const uint8_t *data, size_t data_bytes)
{
	mount_set(mount, "cs", false);
	mount_set(mount, "dc", false);
	mount_shift(mount, head, NULL, command_bytes * 8);
	mount_set(mount, "dc", true);
	mount_shift(mount, data, NULL, data_bytes * 8);
	mount_set(mount, "cs", true);
}

static void write_register(struct mount *mount, uint32_t address, uint32_t value)
{
	uint8_t head[] = { 0x80 | address >> 16, address >> 8, address };
	uint8_t data[] = { value, value >> 8, value >> 16, value >> 24 };

	if (strcmp(mount->link, "dsi") == 0)
		transfer(mount, head + 2, 1, data, 2);
	else
		transfer(mount, head, 3, data, 4);
}

static void send_nine_bit(struct mount *mount, const uint8_t *bytes, size_t count)
{
	uint8_t *packed = calloc(count + 1, 2);

	assert_non_null(packed);
	for (size_t bit = 0; bit < count * 9; bit++) {
		unsigned int word = bytes[bit / 9] | (bit >= 9) << 8;

		packed[bit / 8] |= (word >> (8 - bit % 9) & 1) << (7 - bit % 8);
	}
	mount_set(mount, "cs", false);
	mount_shift(mount, packed, NULL, count * 9);
	mount_set(mount, "cs", true);
	free(packed);
}

void mount_send(struct mount *mount, const uint8_t *bytes, size_t count)
{
	if (strcmp(mount->link, "spi3") == 0) {
		send_nine_bit(mount, bytes, count);
	} else if (strcmp(mount->link, "qspi") == 0) {
		transfer(mount, (uint8_t[]){ 0x02, 0, bytes[0], 0 }, 4, bytes + 1, count - 1);
	} else if (strcmp(mount->link, "dsi") == 0) {
		write_register(mount, 0xBC, count);
		transfer(mount, (uint8_t[]){ 0xBF }, 1, bytes, count);
	} else {
		transfer(mount, bytes, 1, bytes + 1, count - 1);
	}
}

uint32_t mount_spi_read(struct mount *mount, const char *request, unsigned int bits)
{
	uint8_t bytes[MAX_BYTES], reply[4] = { 0 };
	size_t count = parse_hex(request, bytes);

	mount_set(mount, "cs", false);
	mount_set(mount, "dc", false);
	mount_shift(mount, bytes, NULL, count * 8);
	mount_set(mount, "dc", true);
	mount_shift(mount, NULL, reply, bits);
	mount_set(mount, "cs", true);
	return ((uint64_t)reply[0] << 24 | reply[1] << 16 | reply[2] << 8 | reply[3]) >>
	       (32 - bits);
}

bool mount_i2c(struct mount *mount, const char *request, uint8_t *reply, size_t count)
{
	const struct sim_part_ops *ops = mount->part->ops;
	uint64_t now_ns = mount->board->wire_ns;
	uint8_t bytes[MAX_BYTES];
	size_t length = parse_hex(request, bytes);
	bool heard = !length ||
		     ops->i2c_start(mount->part, mount->address, false, mount->clock_hz, now_ns);

	for (size_t i = 0; heard && i < length; i++)
		heard = ops->i2c_write(mount->part, bytes[i], now_ns);
	if (heard && count > 0)
		heard = ops->i2c_start(mount->part, mount->address, true, mount->clock_hz, now_ns);
	for (size_t i = 0; heard && i < count; i++)
		reply[i] = ops->i2c_read(mount->part, now_ns);
	ops->i2c_stop(mount->part, now_ns);
	return heard;
}

int mount_part_command(struct mount *mount, const char *line, struct error *error)
{
	const char *words[4];
	char copy[64], *rest;
	size_t count = 0;
	json_t *reply;
	int ret;

	snprintf(copy, sizeof(copy), "%s", line);
	for (char *word = strtok_r(copy, " ", &rest); word && count < ARRAY_LENGTH(words);
	     word = strtok_r(NULL, " ", &rest))
		words[count++] = word;
	ret = sim_board_command(mount->board, "part", words, count, &reply, error);
	json_decref(reply);
	return ret;
}

static void run_step(struct mount *mount, char *step)
{
	char *equals = strchr(step, '='), *colon = strchr(step, ':');
	uint8_t bytes[MAX_BYTES] = { 0 };
	struct error error;

	if (step[0] == '!') {
		assert_ok(mount_part_command(mount, step + 1, &error), &error);
	} else if (step[0] == '@') {
		mount->clock_hz = strtoul(step + 1, NULL, 10);
	} else if (step[0] == '#') {
		transfer(mount, bytes, parse_hex(step + 1, bytes), NULL, 0);
	} else if (equals) {
		*equals = '\0';
		assert_int_not_equal(sim_part_wire(mount->part, step), SIM_NO_WIRE);
		mount_set(mount, step, equals[1] == '1');
	} else if (colon) {
		write_register(mount, strtoul(step, NULL, 16), strtoul(colon + 1, NULL, 16));
	} else if (strchr(step, 's')) {
		pass_time(mount,
			  strtoul(step, NULL, 10) * (strchr(step, 'm') ? NS_PER_MS : NS_PER_US));
	} else if (strcmp(mount->link, "i2c") == 0) {
		assert_true(mount_i2c(mount, step, NULL, 0));
	} else {
		mount_send(mount, bytes, parse_hex(step, bytes));
	}
}

void mount_run(struct mount *mount, const char *script)
{
	char copy[2048], *rest;

	assert_true(strlen(script) < sizeof(copy));
	snprintf(copy, sizeof(copy), "%s", script);
	for (char *step = strtok_r(copy, ";", &rest); step; step = strtok_r(NULL, ";", &rest))
		run_step(mount, step + strspn(step, " "));
}

int mount_output(struct mount *mount, const char *signal, uint64_t *change_in_ns)
{
	uint64_t now_ns = mount->board->wire_ns, change_ns;
	int level = mount->part->ops->output(mount->part, signal, now_ns, &change_ns);

	if (change_in_ns)
		*change_in_ns = change_ns == CLOCK_NEVER ? CLOCK_NEVER : change_ns - now_ns;
	return level;
}

void mount_look(struct mount *mount)
{
	struct error error;

	free(mount->glass);
	assert_ok(sim_board_glass(mount->board, "part", &mount->glass, &mount->width,
				  &mount->height, &error),
		  &error);
}

uint32_t mount_pixel(const struct mount *mount, int x, int y)
{
	const uint8_t *pixel = mount->glass + ((size_t)y * mount->width + x) * 3;

	return pixel[0] << 16 | pixel[1] << 8 | pixel[2];
}

json_t *mount_field(struct mount *mount, const char *key)
{
	const char *word = "report";
	struct error error;

	json_decref(mount->report);
	assert_ok(sim_board_command(mount->board, "part", &word, 1, &mount->report, &error),
		  &error);
	assert_non_null(json_object_get(mount->report, key));
	return json_object_get(mount->report, key);
}

static void run_mistake(void **state)
{
	const struct mount_mistake *mistake = *state;
	struct mount mount;

	mount_open(&mount, mistake->spec);
	mount_run(&mount, mistake->sound);
	assert_sound(&mount);
	mount_run(&mount, mistake->wrong);
	mount_close_expecting(&mount, mistake->kind, mistake->text);
}

int mount_run_mistakes(const struct mount_mistake *mistakes, size_t count)
{
	struct CMUnitTest tests[MAX_MISTAKES];

	if (count > MAX_MISTAKES)
		return 1;
	for (size_t i = 0; i < count; i++)
		tests[i] = (struct CMUnitTest){ .name = mistakes[i].name,
						.test_func = run_mistake,
						.initial_state = (void *)&mistakes[i] };
	return _cmocka_run_group_tests("mistakes", tests, count, NULL, NULL);
}
