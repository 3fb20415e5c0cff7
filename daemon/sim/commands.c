/* The words that follow `panelctl sim NAME`. */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/json_text.h"
#include "sim/board.h"

#define MAX_FAULT_DELAY 1000000000

struct call {
	struct sim_board *board;
	struct sim_socket *socket; /* NULL on a bare board */
	const char *part;
	const char *const *words;
	size_t word_count;
	json_t *reply;
};

struct command {
	const char *word;
	const char *arguments;
	size_t min_words, max_words;
	/* Returns WRONG_USAGE if the arguments are not understood. */
	int (*run)(const struct call *call, enum sim_fault fault, struct error *error);
	enum sim_fault fault;
};

#define WRONG_USAGE 1

static json_t *report_counters(const struct sim_board *board)
{
	struct sim_counters counters = sim_board_counters(board);

	return json_pack("{sI sI sI sI sI sI sI sI sI}", "bus_time_ns",
			 (json_int_t)counters.bus_time_ns, "clock_cycles",
			 (json_int_t)counters.clock_cycles, "opcodes", (json_int_t)counters.opcodes,
			 "usb_writes", (json_int_t)counters.usb_writes, "replies",
			 (json_int_t)counters.replies, "usb_transfers",
			 (json_int_t)counters.usb_transfers, "cpu_ns", (json_int_t)counters.cpu_ns,
			 "pacing_cpu_ns", (json_int_t)counters.pacing_cpu_ns, "first_write_ns",
			 (json_int_t)counters.first_write_ns);
}

static json_t *report_pins(struct sim_board *board)
{
	uint32_t levels = sim_pins_read(board, UINT32_MAX, NULL);
	json_t *pins = json_object();

	for (const struct sim_pin_name *entry = board->chip->pins; pins && entry->name; entry++) {
		json_t *pin = json_pack("{si sb sI}", "level", (int)(levels >> entry->pin & 1),
					"driven", (int)(board->pins.driven >> entry->pin & 1),
					"edges", (json_int_t)board->pins.edges[entry->pin]);

		json_object_add(&pins, entry->name, pin);
	}
	return pins;
}

static int report(const struct call *call, enum sim_fault fault, struct error *error)
{
	struct sim_board *board = call->board;
	struct sim_part *part = call->socket ? call->socket->part : NULL;
	json_t *reply = call->reply;

	(void)fault;
	/* First, because a part may notice a limit that has run out by now. */
	if (part && part->ops->report)
		part->ops->report(part, board->wire_ns, reply);
	if (json_object_set_new(reply, "bridge", json_string(board->chip->name)) ||
	    json_object_set_new(reply, "plugged", json_boolean(board->plugged)) ||
	    json_object_set_new(
		    reply, "violation_count",
		    json_integer((json_int_t)sim_violations_count(board, call->part, NULL))) ||
	    json_object_set_new(reply, "violations", sim_violations_report(board, call->part)) ||
	    json_object_set_new(reply, "counters", report_counters(board)) ||
	    json_object_set_new(reply, "pins", report_pins(board)))
		return error_no_memory(error);
	return 0;
}

static int take_counters(const struct call *call, enum sim_fault fault, struct error *error)
{
	(void)fault;
	if (json_object_set_new(call->reply, "counters", report_counters(call->board)))
		return error_no_memory(error);
	sim_board_reset_counters(call->board);
	return 0;
}

static int measure_cpu(const struct call *call, enum sim_fault fault, struct error *error)
{
	(void)fault;
	(void)error;
	call->board->measures_cpu = true;
	return 0;
}

static int arm(const struct call *call, enum sim_fault fault, struct error *error)
{
	const char *const *words = call->words + 1;
	size_t count = call->word_count - 1;
	unsigned long long after = 0;
	char *end;

	if (fault == SIM_FAULT_NACK && count > 0 && strcmp(words[0], "once") == 0) {
		fault = SIM_FAULT_NACK_ONCE;
		words++;
		count--;
	}
	if (count > 0) {
		if (count != 2 || strcmp(words[0], "after") != 0)
			return WRONG_USAGE;
		after = strtoull(words[1], &end, 10);
		if (*end || after == 0 || after > MAX_FAULT_DELAY)
			return WRONG_USAGE;
	}
	return sim_faults_arm(call->board, fault, after, error);
}

static int plug(const struct call *call, enum sim_fault fault, struct error *error)
{
	(void)fault;
	(void)error;
	sim_port_plug(call->board);
	return 0;
}

static int clear_faults(const struct call *call, enum sim_fault fault, struct error *error)
{
	(void)fault;
	(void)error;
	sim_faults_clear(call->board);
	return 0;
}

static struct sim_socket_wire *find_wire(struct sim_socket *socket, const char *signal)
{
	for (size_t i = 0; socket && i < socket->wire_count; i++) {
		if (strcasecmp(socket->wires[i].signal, signal) == 0)
			return &socket->wires[i];
	}
	return NULL;
}

static int find_bus_pin(const struct sim_bus_pins *bus, const char *name)
{
	const struct sim_pin_name lines[] = {
		{ "sck", bus->sck }, { "mosi", bus->mosi }, { "miso", bus->miso },
		{ "scl", bus->scl }, { "sda", bus->sda },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(lines); i++) {
		if (strcasecmp(lines[i].name, name) == 0)
			return lines[i].pin;
	}
	return SIM_NO_PIN;
}

static int stick(const struct call *call, enum sim_fault fault, struct error *error)
{
	struct sim_board *board = call->board;
	const char *name = call->words[1], *level = call->words[2];
	const struct sim_socket_wire *wire = find_wire(call->socket, name);
	int pin = wire ? wire->pin : sim_chip_pin(board->chip, name);

	(void)fault;
	if (strcmp(level, "0") != 0 && strcmp(level, "1") != 0)
		return WRONG_USAGE;
	if (pin == SIM_NO_PIN)
		pin = find_bus_pin(&board->chip->bus, name);
	if (pin == SIM_NO_PIN)
		return error_set(error, PNL_ERROR_NOT_FOUND,
				 "\"%s\" is neither a pin of the %s nor a wired signal; "
				 "\"report\" lists the pins",
				 name, board->chip->name);
	board->pins.stuck |= sim_pin_bit(pin);
	board->pins.stuck_high &= ~sim_pin_bit(pin);
	board->pins.stuck_high |= level[0] == '1' ? sim_pin_bit(pin) : 0;
	sim_pins_refresh(board);
	return 0;
}

static int cut(const struct call *call, enum sim_fault fault, struct error *error)
{
	struct sim_socket *socket = call->socket;
	struct sim_socket_wire *wire = find_wire(socket, call->words[1]);
	int bus_pin = find_bus_pin(&call->board->chip->bus, call->words[1]);

	(void)fault;
	if (wire)
		wire->cut = true;
	else if (socket && (socket->bus_pins & sim_pin_bit(bus_pin)))
		socket->bus_cut = true;
	else
		return error_set(
			error, PNL_ERROR_NOT_FOUND,
			"no wire carries \"%s\"; \"panelctl wiring NAME\" lists the signals",
			call->words[1]);
	sim_pins_refresh(call->board);
	return 0;
}

static int record(const struct call *call, enum sim_fault fault, struct error *error)
{
	(void)fault;
	if (strcmp(call->words[1], "start") == 0)
		return sim_record_start(call->board, call->socket, error);
	if (strcmp(call->words[1], "stop") == 0)
		return sim_record_stop(call->board, call->reply, error);
	return WRONG_USAGE;
}

#define AFTER " [after N], with N from 1"

static const struct command commands[] = {
	{ "report", "", 1, 1, report, SIM_FAULT_NONE },
	{ "record", " start|stop", 2, 2, record, SIM_FAULT_NONE },
	{ "plug", "", 1, 1, plug, SIM_FAULT_NONE },
	{ "counters", "", 1, 1, take_counters, SIM_FAULT_NONE },
	{ "measure-cpu", "", 1, 1, measure_cpu, SIM_FAULT_NONE },
	{ "unplug", AFTER, 1, 3, arm, SIM_FAULT_UNPLUG },
	{ "stall", AFTER, 1, 3, arm, SIM_FAULT_STALL },
	{ "timeout", AFTER, 1, 3, arm, SIM_FAULT_TIMEOUT },
	{ "short", AFTER, 1, 3, arm, SIM_FAULT_SHORT },
	{ "nack", " [once]" AFTER, 1, 4, arm, SIM_FAULT_NACK },
	{ "no-permission", AFTER, 1, 3, arm, SIM_FAULT_NO_PERMISSION },
	{ "busy", AFTER, 1, 3, arm, SIM_FAULT_BUSY },
	{ "desync", AFTER, 1, 3, arm, SIM_FAULT_DESYNC },
	{ "dead", AFTER, 1, 3, arm, SIM_FAULT_DEAD },
	{ "stuck", " PIN 0|1", 3, 3, stick, SIM_FAULT_NONE },
	{ "cut", " SIGNAL", 2, 2, cut, SIM_FAULT_NONE },
	{ "clear-faults", "", 1, 1, clear_faults, SIM_FAULT_NONE },
};

static int run_own(const struct command *command, const struct call *call, struct error *error)
{
	int ret = WRONG_USAGE;

	if (call->word_count >= command->min_words && call->word_count <= command->max_words)
		ret = command->run(call, command->fault, error);
	if (ret == WRONG_USAGE)
		return error_set(error, PNL_ERROR_INVALID, "usage: %s%s", command->word,
				 command->arguments);
	return ret;
}

static int fail_unknown(const char *word, struct error *error)
{
	error_format(error, PNL_ERROR_NOT_FOUND,
		     "the simulator does not know \"%s\" for this part; every board takes", word);
	for (size_t i = 0; i < ARRAY_LENGTH(commands); i++)
		error_format(error, PNL_ERROR_NOT_FOUND, "%s%s %s", error->message, i ? "," : "",
			     commands[i].word);
	return PNL_ERROR_NOT_FOUND;
}

static int dispatch(const struct call *call, struct error *error)
{
	struct sim_part *part = call->socket ? call->socket->part : NULL;
	int ret = PNL_ERROR_NOT_FOUND;

	if (call->word_count == 0)
		return fail_unknown("", error);
	for (size_t i = 0; i < ARRAY_LENGTH(commands); i++) {
		if (strcmp(commands[i].word, call->words[0]) == 0)
			return run_own(&commands[i], call, error);
	}
	if (part && part->ops->command)
		ret = part->ops->command(part, call->board->wire_ns, call->words, call->word_count,
					 call->reply, error);
	return ret == PNL_ERROR_NOT_FOUND ? fail_unknown(call->words[0], error) : ret;
}

int sim_board_command(struct sim_board *board, const char *part, const char *const *words,
		      size_t word_count, json_t **reply, struct error *error)
{
	struct call call = { board, NULL, part, words, word_count, json_object() };
	int ret = 0;

	*reply = NULL;
	if (!call.reply)
		return error_no_memory(error);
	sim_board_lock(board);
	sim_port_catch_up(board);
	if (part || board->sockets)
		ret = sim_board_socket(board, part, &call.socket, error);
	if (ret == 0)
		ret = dispatch(&call, error);
	if (board->plugged && board->chip->ops->inputs_changed)
		board->chip->ops->inputs_changed(board);
	sim_board_unlock(board);
	if (ret < 0) {
		json_decref(call.reply);
		return ret;
	}
	*reply = call.reply;
	return 0;
}
