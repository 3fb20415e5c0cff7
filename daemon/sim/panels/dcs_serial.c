#include "sim/panels/dcs_serial.h"

#include <string.h>

enum {
	OPCODE_WRITE = 0x02,
	OPCODE_READ = 0x03,
	OPCODE_QUAD_ADDRESS_AND_DATA = 0x12,
	OPCODE_QUAD_DATA = 0x32,
	OPCODE_ONE_LINE_MODE = 0xFF,
};

#define NINTH_BIT 0x100

void sim_dcs_serial_init(struct sim_dcs_serial *serial, struct sim_dcs_chip *chip)
{
	serial->chip = chip;
	serial->d2_wire = sim_part_wire(&chip->model.part, "d2");
	serial->d3_wire = sim_part_wire(&chip->model.part, "d3");
	serial->high_nibble = -1;
	sim_serial_init(&serial->port, &chip->model);
}

void sim_dcs_serial_update(struct sim_dcs_serial *serial, bool restart, bool by_host,
			   uint64_t now_ns)
{
	if (!sim_serial_update(&serial->port) && !restart)
		return;
	sim_serial_clear(&serial->port);
	serial->reading = serial->refused = false;
	serial->header_count = 0;
	serial->high_nibble = -1;
	/* On the other links a rising chip select only pauses a command. */
	if (!by_host)
		serial->chip->state.taking = SIM_DCS_IGNORING;
	else if (serial->chip->link == SIM_DCS_QSPI)
		sim_dcs_end(serial->chip, now_ns);
}

static void start_read(struct sim_dcs_serial *serial, uint8_t command, uint64_t now_ns)
{
	uint8_t answer[SIM_DCS_MAX_ANSWER];
	size_t length = sim_dcs_read(serial->chip, command, answer, now_ns);

	serial->reading = true;
	if (length > 2 && serial->chip->link != SIM_DCS_QSPI)
		sim_serial_answer(&serial->port, 1, 1); /* the dummy clock */
	for (size_t i = 0; i < length; i++)
		sim_serial_answer(&serial->port, answer[i], 8);
}

static void send_answer(struct sim_dcs_serial *serial, struct sim_cursor *cursor)
{
	const struct sim_dcs_type *type = &serial->chip->type;
	struct sim_serial *port = &serial->port;

	sim_serial_check_clock(port, cursor->shift,
			       serial->chip->link == SIM_DCS_QSPI ? type->qspi_read_hz
								  : type->read_hz,
			       "for reads");
	sim_serial_send(port, cursor);
	/* A read lasts until chip select rises, where it can. */
	if (port->cs_wire != SIM_NO_WIRE)
		cursor->bit = cursor->shift->bits;
	else if (port->answer_bits == 0)
		serial->reading = false;
}

static void take_command(struct sim_dcs_serial *serial, uint8_t command, uint64_t now_ns)
{
	if (sim_dcs_is_read(serial->chip, command))
		start_read(serial, command, now_ns);
	else
		sim_dcs_command(serial->chip, command, now_ns);
}

static void take_data_run(struct sim_dcs_serial *serial, struct sim_cursor *cursor)
{
	const uint8_t *bytes = NULL;
	uint8_t spare;
	size_t count = sim_serial_take_bytes(&serial->port, cursor, SIZE_MAX, &spare, &bytes);

	sim_dcs_data(serial->chip, bytes, count, sim_cursor_ns(cursor));
}

static void take_spi4(struct sim_dcs_serial *serial, struct sim_cursor *cursor)
{
	uint32_t word;

	if (sim_serial_dc(&serial->port))
		take_data_run(serial, cursor);
	else if (sim_serial_take_word(&serial->port, cursor, 8, &word))
		take_command(serial, word, sim_cursor_ns(cursor));
}

static void take_spi3(struct sim_dcs_serial *serial, struct sim_cursor *cursor)
{
	uint8_t run[1536];
	size_t count = 0;
	uint32_t word = NINTH_BIT;

	while (count < sizeof(run) && sim_serial_take_word(&serial->port, cursor, 9, &word) &&
	       word & NINTH_BIT)
		run[count++] = word;
	sim_dcs_data(serial->chip, run, count, sim_cursor_ns(cursor));
	if (!(word & NINTH_BIT))
		take_command(serial, word, sim_cursor_ns(cursor));
}

static void take_qspi_header(struct sim_dcs_serial *serial, uint8_t byte, uint64_t now_ns)
{
	const uint8_t *header = serial->header;

	serial->header[serial->header_count++] = byte;
	if (header[0] != OPCODE_WRITE && header[0] != OPCODE_READ &&
	    header[0] != OPCODE_QUAD_DATA && header[0] != OPCODE_QUAD_ADDRESS_AND_DATA) {
		serial->refused = true;
		if (header[0] != OPCODE_ONE_LINE_MODE)
			sim_model_violation(&serial->chip->model, now_ns, "qspi-framing",
					    "a transfer began with %02X, not 02, 03, 12 or 32",
					    header[0]);
	}
	if (serial->header_count < sizeof(serial->header))
		return;
	if (header[1] || header[3]) {
		serial->refused = true;
		sim_model_violation(&serial->chip->model, now_ns, "qspi-framing",
				    "the address is %02X %02X %02X, not 00, a command, 00",
				    header[1], header[2], header[3]);
	} else if (header[0] == OPCODE_READ) {
		start_read(serial, header[2], now_ns);
	} else {
		sim_dcs_command(serial->chip, header[2], now_ns);
	}
}

static bool take_quad_byte(struct sim_dcs_serial *serial, struct sim_cursor *cursor, uint8_t *byte)
{
	const struct sim_model *model = &serial->chip->model;
	uint32_t nibble = 0;

	sim_serial_take_word(&serial->port, cursor, 1, &nibble);
	nibble |= sim_serial_dc(&serial->port) << 1 |
		  sim_model_level(model, serial->d2_wire, false) << 2 |
		  sim_model_level(model, serial->d3_wire, false) << 3;
	if (serial->high_nibble < 0) {
		serial->high_nibble = (int)nibble;
		return false;
	}
	*byte = serial->high_nibble << 4 | nibble;
	serial->high_nibble = -1;
	return true;
}

static void take_qspi(struct sim_dcs_serial *serial, struct sim_cursor *cursor)
{
	bool in_header = serial->header_count < sizeof(serial->header);
	uint8_t opcode = serial->header_count ? serial->header[0] : OPCODE_WRITE;
	uint32_t word;
	uint8_t byte;

	if (opcode == OPCODE_QUAD_ADDRESS_AND_DATA || (opcode == OPCODE_QUAD_DATA && !in_header)) {
		if (!take_quad_byte(serial, cursor, &byte))
			return;
		if (in_header)
			take_qspi_header(serial, byte, sim_cursor_ns(cursor));
		else
			sim_dcs_data(serial->chip, &byte, 1, sim_cursor_ns(cursor));
	} else if (!in_header) {
		take_data_run(serial, cursor);
	} else if (sim_serial_take_word(&serial->port, cursor, 8, &word)) {
		take_qspi_header(serial, word, sim_cursor_ns(cursor));
	}
}

void sim_dcs_serial_shift(struct sim_dcs_serial *serial, const struct sim_shift *shift)
{
	struct sim_dcs_chip *chip = serial->chip;
	struct sim_cursor cursor = { shift, 0 };

	if (!sim_supply_hears_bus(&chip->supply, shift->start_ns))
		return;
	if (!serial->port.selected) {
		if (chip->type.sdo_never_floats && shift->miso && !chip->model.dead)
			memset(shift->miso, 0, DIVIDE_ROUND_UP(shift->bits, 8));
		return;
	}
	sim_serial_check_clock(&serial->port, shift, chip->type.write_hz, "for writes");
	while (!sim_cursor_done(&cursor) && !serial->refused) {
		if (serial->reading)
			send_answer(serial, &cursor);
		else if (chip->link == SIM_DCS_SPI4)
			take_spi4(serial, &cursor);
		else if (chip->link == SIM_DCS_SPI3)
			take_spi3(serial, &cursor);
		else
			take_qspi(serial, &cursor);
	}
}
