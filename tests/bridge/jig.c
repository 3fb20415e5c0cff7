#include "tests/bridge/jig.h"

#include <stdio.h>
#include <stdlib.h>

#include "sim/board.h"

static struct probe *probe_of(struct sim_part *part)
{
	return CONTAINER_OF(part, struct probe, part);
}

uint8_t probe_reply(size_t index)
{
	return (uint8_t)(index * 37 + index / 251 + 11);
}

void probe_forget(struct probe *probe)
{
	probe->bit_count = probe->read_count = 0;
	probe->fastest_hz = 0;
	probe->conditions[0] = '\0';
}

static bool is_high(struct probe *probe, int wire)
{
	return wire != SIM_NO_WIRE && sim_part_level(&probe->part, wire);
}

static void take_bit(struct probe *probe, bool bit)
{
	size_t at = probe->bit_count++ / 8 % JIG_MAX_BYTES;

	probe->bytes[at] = (uint8_t)(probe->bytes[at] << 1 | bit);
	probe->dc_levels[at] = is_high(probe, probe->dc_wire);
}

static void wires_changed(struct sim_part *part, uint64_t now_ns, bool by_host)
{
	(void)part;
	(void)now_ns;
	(void)by_host;
}

static void spi_shift(struct sim_part *part, const struct sim_shift *shift)
{
	struct probe *probe = probe_of(part);

	if (is_high(probe, probe->cs_wire))
		return;
	if (probe->bit_count == 0)
		probe->first_shift_ns = shift->start_ns;
	probe->fastest_hz = MAX(probe->fastest_hz, shift->clock_hz);
	probe->mode = shift->mode;
	for (size_t i = 0; i < shift->bits; i++) {
		uint8_t mask = 0x80 >> i % 8;

		if (shift->miso &&
		    !(probe_reply(probe->bit_count / 8) << probe->bit_count % 8 & 0x80))
			shift->miso[i / 8] &= ~mask;
		if (probe->is_quad) {
			take_bit(probe, is_high(probe, probe->d3_wire));
			take_bit(probe, is_high(probe, probe->d2_wire));
			take_bit(probe, is_high(probe, probe->dc_wire));
		}
		take_bit(probe, shift->mosi[i / 8] & mask);
	}
}

static void note_condition(struct probe *probe, char condition)
{
	size_t length = strlen(probe->conditions);

	snprintf(probe->conditions + length, sizeof(probe->conditions) - length, "%c", condition);
}

static bool i2c_start(struct sim_part *part, uint8_t address, bool is_read, uint32_t clock_hz,
		      uint64_t now_ns)
{
	struct probe *probe = probe_of(part);

	(void)now_ns;
	probe->fastest_hz = MAX(probe->fastest_hz, clock_hz);
	if (address == JIG_ADDRESS)
		note_condition(probe, is_read ? 'R' : 'W');
	return address == JIG_ADDRESS;
}

static bool i2c_write(struct sim_part *part, uint8_t byte, uint64_t now_ns)
{
	(void)now_ns;
	for (int bit = 7; bit >= 0; bit--)
		take_bit(probe_of(part), byte >> bit & 1);
	return true;
}

static uint8_t i2c_read(struct sim_part *part, uint64_t now_ns)
{
	(void)now_ns;
	return probe_reply(probe_of(part)->read_count++);
}

static void i2c_stop(struct sim_part *part, uint64_t now_ns)
{
	(void)now_ns;
	note_condition(probe_of(part), 'P');
}

static int output(struct sim_part *part, const char *signal, uint64_t now_ns,
		  uint64_t *next_change_ns)
{
	const struct probe *probe = probe_of(part);
	uint64_t phase_ns;
	bool in_pulse;

	if (strcmp(signal, "te") != 0 || probe->te_period_ns == 0)
		return -1;
	phase_ns = now_ns % probe->te_period_ns;
	in_pulse = phase_ns < probe->te_pulse_ns;
	if (next_change_ns)
		*next_change_ns =
			now_ns - phase_ns + (in_pulse ? probe->te_pulse_ns : probe->te_period_ns);
	return in_pulse;
}

static void free_probe(struct sim_part *part)
{
	free(probe_of(part));
}

static int build_probe(const struct sim_part_spec *spec, struct sim_socket *socket,
		       struct sim_part **part, struct error *error)
{
	static const struct sim_part_ops spi_ops = { .wires_changed = wires_changed,
						     .spi_shift = spi_shift,
						     .output = output,
						     .free = free_probe };
	static const struct sim_part_ops i2c_ops = { .wires_changed = wires_changed,
						     .i2c_start = i2c_start,
						     .i2c_write = i2c_write,
						     .i2c_read = i2c_read,
						     .i2c_stop = i2c_stop,
						     .output = output,
						     .free = free_probe };
	struct probe *probe = calloc(1, sizeof(*probe));

	if (!probe)
		return error_no_memory(error);
	probe->part.ops = strcmp(spec->link, "i2c") == 0 ? &i2c_ops : &spi_ops;
	probe->part.socket = socket;
	probe->cs_wire = sim_part_wire(&probe->part, "cs");
	probe->dc_wire = sim_part_wire(&probe->part, "dc");
	probe->d2_wire = sim_part_wire(&probe->part, "d2");
	probe->d3_wire = sim_part_wire(&probe->part, "d3");
	*part = &probe->part;
	return 0;
}

void jig_build(struct jig *jig, const struct jig_wiring *wiring)
{
	const struct sim_wire wires[] = {
		{ .signal = "cs", .pin = wiring->cs },
		{ .signal = "dc", .pin = wiring->dc },
		{ .signal = "miso", .pin = wiring->miso },
		{ .signal = "te", .pin = wiring->te },
		{ .signal = "vci", .pin = wiring->rail, .role = SIM_WIRE_RAIL },
		{ .signal = "d2", .pin = wiring->d2 },
		{ .signal = "d3", .pin = wiring->d3 },
	};
	struct sim_part_spec spec = { .name = "probe", .model = "probe", .link = wiring->link };

	*jig = (struct jig){ .driver = bridge_driver_find(wiring->chip) };
	assert_non_null(jig->driver);
	for (size_t i = 0; i < ARRAY_LENGTH(wires); i++) {
		if (wires[i].pin)
			spec.wires[spec.wire_count++] = wires[i];
	}
	assert_ok(sim_board_new(wiring->chip, 0, NULL, NULL, virtual_clock_init(&jig->time),
				&jig->board, &jig->error),
		  &jig->error);
	assert_ok(sim_board_fit(jig->board, &spec, build_probe, &jig->error), &jig->error);
	jig->probe = probe_of(jig->board->sockets->part);
	jig->target.cs_pin = jig_pin(jig, wiring->cs);
	jig->target.clock_hz = 30000000;
}

int jig_open(struct jig *jig)
{
	const struct bridge_config config = { .driver = jig->driver };

	bridge_close(jig->bridge);
	jig->bridge = NULL;
	return bridge_open(&config, sim_board_host(jig->board), &jig->time.clock, &jig->bridge,
			   &jig->error);
}

void jig_start(struct jig *jig, const struct jig_wiring *wiring)
{
	jig_build(jig, wiring);
	assert_ok(jig_open(jig), &jig->error);
	bridge_set_pins(jig->bridge, jig_bit(jig, wiring->cs), UINT32_MAX);
	if (jig->probe->part.ops->spi_shift)
		bridge_park_bus(jig->bridge, BRIDGE_BUS_SPI);
	jig_sync(jig);
	probe_forget(jig->probe);
	sim_board_take_counters(jig->board);
}

void jig_finish(struct jig *jig)
{
	if (sim_board_violations(jig->board, NULL, &jig->error) > 0)
		fail_msg("%s: %s", jig->driver->name, jig->error.message);
	jig_free(jig);
}

void jig_free(struct jig *jig)
{
	bridge_close(jig->bridge);
	sim_board_free(jig->board);
}

int jig_pin(const struct jig *jig, const char *name)
{
	for (size_t pin = 0; name && pin < jig->driver->pin_count; pin++) {
		if (strcmp(jig->driver->pins[pin].name, name) == 0)
			return (int)pin;
	}
	return PIN_NONE;
}

uint32_t jig_bit(const struct jig *jig, const char *name)
{
	int pin = jig_pin(jig, name);

	return PIN_BIT(pin);
}

static json_t *run_words(struct jig *jig, char *text)
{
	const char *words[8];
	size_t count = 0;
	json_t *reply;

	while (text && count < ARRAY_LENGTH(words))
		words[count++] = strsep(&text, " ");
	assert_ok(sim_board_command(jig->board, NULL, words, count, &reply, &jig->error),
		  &jig->error);
	return reply;
}

void jig_command(struct jig *jig, const char *format, ...)
{
	char text[80];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	json_decref(run_words(jig, text));
}

long jig_pin_fact(struct jig *jig, const char *pin, const char *fact)
{
	json_t *report = run_words(jig, (char[]){ "report" });
	json_t *value =
		json_object_get(json_object_get(json_object_get(report, "pins"), pin), fact);
	long result;

	assert_non_null(value);
	result = json_is_boolean(value) ? json_is_true(value) : (long)json_integer_value(value);
	json_decref(report);
	return result;
}

void jig_sync(struct jig *jig)
{
	assert_ok(bridge_sync(jig->bridge, &jig->error), &jig->error);
}

const uint8_t *jig_noise(void)
{
	static uint8_t noise[JIG_MAX_BYTES];
	static uint32_t seed = 1;

	for (size_t i = seed == 1 ? 0 : sizeof(noise); i < sizeof(noise); i++)
		noise[i] = (uint8_t)(test_random(&seed) >> 8);
	return noise;
}
