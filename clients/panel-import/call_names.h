/* What a function does, judged by its name. */
#ifndef PANEL_IMPORT_CALL_NAMES_H
#define PANEL_IMPORT_CALL_NAMES_H

#include "clients/panel-import/parser.h"

enum call_role {
	CALL_UNKNOWN,
	CALL_COMMAND, /* the command, and perhaps its parameters */
	CALL_DATA,
	CALL_FLAGGED, /* a byte, and whether it is a command or data */
	CALL_TYPED,   /* a DSI packet type first */
	CALL_COUNTED, /* the name says how many parameters follow */
	CALL_FIFO,    /* a count and an array */
	CALL_BUFFER,  /* perhaps a command; then an array and its length */
	CALL_NAMED,   /* the name says which command */
	CALL_SSD_SEND,
	CALL_PACKET, /* announces a number of data calls */
	CALL_WAIT,
	CALL_DELAY, /* without a unit */
	CALL_BRIDGE,
	CALL_IGNORED,
};

struct call_kind {
	enum call_role role;
	enum dialect dialect;
	/*
	 * DATA: bytes a value, or 0. COUNTED: the parameters. NAMED: the command. WAIT: the unit in
	 * microseconds. BUFFER: 1 if a command comes first.
	 */
	unsigned int detail;
};

struct call_kind classify_call(const struct parser *parser, struct span name);

#endif
