#include "tests/sim/panels/jig.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"

#define MAX_BYTES 64
#define MAX_MISTAKES 64
#define SCK_AND_MOSI 0x3

static int attach(struct jig *jig, const struct sim_part_spec *given, struct error *error)
{
	struct sim_part_spec spec = *given;
	struct clock *clock;

	log_set_level(LOG_LEVEL_SILENT);
	*jig = (struct jig){ .link = spec.link, .address = spec.address, .clock_hz = 400000 };
	clock = virtual_clock_init(&jig->clock);
	spec.name = "part";
	while (spec.wires[spec.wire_count].signal)
		spec.wire_count++;
	assert_ok(sim_board_new("ft232h", 0, NULL, NULL, clock, &jig->board, error), error);
	return sim_board_attach(jig->board, &spec, error);
}

void jig_open(struct jig *jig, const struct sim_part_spec *spec)
{
	uint32_t outputs = strcmp(spec->link, "i2c") == 0 ? 0 : SCK_AND_MOSI;
	const struct sim_socket *socket;
	struct error error;

	assert_ok(attach(jig, spec, &error), &error);
	socket = jig->board->sockets;
	jig->part = socket->part;
	for (size_t i = 0; i < socket->wire_count; i++)
		if ((int)i != socket->miso_wire)
			outputs |= sim_pin_bit(socket->wires[i].pin);
	sim_pins_drive(jig->board, outputs, 0, true);
}

int jig_try(const struct sim_part_spec *spec, struct error *error)
{
	struct jig jig;
	int ret = attach(&jig, spec, error);

	sim_board_free(jig.board);
	return ret;
}

static void release(struct jig *jig)
{
	json_decref(jig->report);
	free(jig->glass);
	sim_board_free(jig->board);
}

static void assert_sound(struct jig *jig)
{
	struct error first;

	jig_field(jig, "violations");
	if (sim_board_violations(jig->board, NULL, &first))
		fail_msg("%s", first.message);
}

void jig_close(struct jig *jig)
{
	assert_sound(jig);
	release(jig);
}

void jig_close_expecting(struct jig *jig, const char *kind, const char *text)
{
	json_t *violations = jig_field(jig, "violations");
	json_t *first = json_array_get(violations, 0);

	if (json_array_size(violations) != 1)
		fail_msg("expected %s, got %s", kind, json_dumps(violations, 0));
	assert_contains(json_string_value(json_object_get(first, "message")), text);
	assert_string_equal(json_string_value(json_object_get(first, "kind")), kind);
	release(jig);
}

static void pass_time(struct jig *jig, uint64_t duration_ns)
{
	jig->board->wire_ns += duration_ns;
	jig->clock.now_ns = jig->board->wire_ns;
}

void jig_set(struct jig *jig, const char *signal, bool level)
{
	const struct sim_pins *pins = &jig->board->pins;
	int wire = sim_part_wire(jig->part, signal);
	uint32_t bit;

	if (wire == SIM_NO_WIRE)
		return;
	bit = sim_pin_bit(jig->part->socket->wires[wire].pin);
	pass_time(jig, 200);
	sim_pins_drive(jig->board, pins->driven, (pins->driven_high & ~bit) | (level ? bit : 0),
		       true);
}

void jig_shift(struct jig *jig, const uint8_t *mosi, uint8_t *miso, size_t bits)
{
	/* Not a multiple of 2, 3 or 9, so that runs end inside pixels and words. */
	const size_t run_bits = 8 * 499;

	for (size_t done = 0; done < bits; done += run_bits) {
		struct sim_spi_run run = { .bits = MIN(bits - done, run_bits),
					   .clock_hz = jig->clock_hz,
					   .mosi = mosi ? mosi + done / 8 : NULL,
					   .miso = miso ? miso + done / 8 : NULL };

		sim_spi_shift(jig->board, &run);
		pass_time(jig, run.bits * NS_PER_S / run.clock_hz);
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
static void transfer(struct jig *jig, const uint8_t *head, size_t command_bytes,
		     const uint8_t *data, size_t data_bytes)
{
	jig_set(jig, "cs", false);
	jig_set(jig, "dc", false);
	jig_shift(jig, head, NULL, command_bytes * 8);
	jig_set(jig, "dc", true);
	jig_shift(jig, data, NULL, data_bytes * 8);
	jig_set(jig, "cs", true);
}

static void write_register(struct jig *jig, uint32_t address, uint32_t value)
{
	uint8_t head[] = { 0x80 | address >> 16, address >> 8, address };
	uint8_t data[] = { value, value >> 8, value >> 16, value >> 24 };

	if (strcmp(jig->link, "dsi") == 0)
		transfer(jig, head + 2, 1, data, 2);
	else
		transfer(jig, head, 3, data, 4);
}

static void send_nine_bit(struct jig *jig, const uint8_t *bytes, size_t count)
{
	uint8_t *packed = calloc(count + 1, 2);

	assert_non_null(packed);
	for (size_t bit = 0; bit < count * 9; bit++) {
		unsigned int word = bytes[bit / 9] | (bit >= 9) << 8;

		packed[bit / 8] |= (word >> (8 - bit % 9) & 1) << (7 - bit % 8);
	}
	jig_set(jig, "cs", false);
	jig_shift(jig, packed, NULL, count * 9);
	jig_set(jig, "cs", true);
	free(packed);
}

void jig_send(struct jig *jig, const uint8_t *bytes, size_t count)
{
	if (strcmp(jig->link, "spi3") == 0) {
		send_nine_bit(jig, bytes, count);
	} else if (strcmp(jig->link, "qspi") == 0) {
		transfer(jig, (uint8_t[]){ 0x02, 0, bytes[0], 0 }, 4, bytes + 1, count - 1);
	} else if (strcmp(jig->link, "dsi") == 0) {
		write_register(jig, 0xBC, count);
		transfer(jig, (uint8_t[]){ 0xBF }, 1, bytes, count);
	} else {
		transfer(jig, bytes, 1, bytes + 1, count - 1);
	}
}

uint32_t jig_spi_read(struct jig *jig, const char *request, unsigned int bits)
{
	uint8_t bytes[MAX_BYTES], reply[4] = { 0 };
	size_t count = parse_hex(request, bytes);

	jig_set(jig, "cs", false);
	jig_set(jig, "dc", false);
	jig_shift(jig, bytes, NULL, count * 8);
	jig_set(jig, "dc", true);
	jig_shift(jig, NULL, reply, bits);
	jig_set(jig, "cs", true);
	return ((uint32_t)reply[0] << 24 | reply[1] << 16 | reply[2] << 8 | reply[3]) >>
	       (32 - bits);
}

bool jig_i2c(struct jig *jig, const char *request, uint8_t *reply, size_t count)
{
	const struct sim_part_ops *ops = jig->part->ops;
	uint64_t now_ns = jig->board->wire_ns;
	uint8_t bytes[MAX_BYTES];
	size_t length = parse_hex(request, bytes);
	bool heard =
		!length || ops->i2c_start(jig->part, jig->address, false, jig->clock_hz, now_ns);

	for (size_t i = 0; heard && i < length; i++)
		heard = ops->i2c_write(jig->part, bytes[i], now_ns);
	if (heard && count > 0)
		heard = ops->i2c_start(jig->part, jig->address, true, jig->clock_hz, now_ns);
	for (size_t i = 0; heard && i < count; i++)
		reply[i] = ops->i2c_read(jig->part, now_ns);
	ops->i2c_stop(jig->part, now_ns);
	return heard;
}

int jig_part_command(struct jig *jig, const char *line, struct error *error)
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
	ret = sim_board_command(jig->board, "part", words, count, &reply, error);
	json_decref(reply);
	return ret;
}

static void run_step(struct jig *jig, char *step)
{
	char *equals = strchr(step, '='), *colon = strchr(step, ':');
	uint8_t bytes[MAX_BYTES] = { 0 };
	struct error error;

	if (step[0] == '!') {
		assert_ok(jig_part_command(jig, step + 1, &error), &error);
	} else if (step[0] == '@') {
		jig->clock_hz = strtoul(step + 1, NULL, 10);
	} else if (step[0] == '#') {
		transfer(jig, bytes, parse_hex(step + 1, bytes), NULL, 0);
	} else if (equals) {
		*equals = '\0';
		assert_int_not_equal(sim_part_wire(jig->part, step), SIM_NO_WIRE);
		jig_set(jig, step, equals[1] == '1');
	} else if (colon) {
		write_register(jig, strtoul(step, NULL, 16), strtoul(colon + 1, NULL, 16));
	} else if (strchr(step, 's')) {
		pass_time(jig,
			  strtoul(step, NULL, 10) * (strchr(step, 'm') ? NS_PER_MS : NS_PER_US));
	} else if (strcmp(jig->link, "i2c") == 0) {
		assert_true(jig_i2c(jig, step, NULL, 0));
	} else {
		jig_send(jig, bytes, parse_hex(step, bytes));
	}
}

void jig_run(struct jig *jig, const char *script)
{
	char copy[2048], *rest;

	assert_true(strlen(script) < sizeof(copy));
	snprintf(copy, sizeof(copy), "%s", script);
	for (char *step = strtok_r(copy, ";", &rest); step; step = strtok_r(NULL, ";", &rest))
		run_step(jig, step + strspn(step, " "));
}

int jig_output(struct jig *jig, const char *signal, uint64_t *change_in_ns)
{
	uint64_t now_ns = jig->board->wire_ns, change_ns;
	int level = jig->part->ops->output(jig->part, signal, now_ns, &change_ns);

	if (change_in_ns)
		*change_in_ns = change_ns == CLOCK_NEVER ? CLOCK_NEVER : change_ns - now_ns;
	return level;
}

void jig_look(struct jig *jig)
{
	struct error error;

	free(jig->glass);
	assert_ok(
		sim_board_glass(jig->board, "part", &jig->glass, &jig->width, &jig->height, &error),
		&error);
}

uint32_t jig_pixel(const struct jig *jig, int x, int y)
{
	const uint8_t *pixel = jig->glass + ((size_t)y * jig->width + x) * 3;

	return pixel[0] << 16 | pixel[1] << 8 | pixel[2];
}

json_t *jig_field(struct jig *jig, const char *key)
{
	const char *word = "report";
	struct error error;

	json_decref(jig->report);
	assert_ok(sim_board_command(jig->board, "part", &word, 1, &jig->report, &error), &error);
	assert_non_null(json_object_get(jig->report, key));
	return json_object_get(jig->report, key);
}

static void run_mistake(void **state)
{
	const struct jig_mistake *mistake = *state;
	struct jig jig;

	jig_open(&jig, mistake->spec);
	jig_run(&jig, mistake->sound);
	assert_sound(&jig);
	jig_run(&jig, mistake->wrong);
	jig_close_expecting(&jig, mistake->kind, mistake->text);
}

int jig_run_mistakes(const struct jig_mistake *mistakes, size_t count)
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
