/* Vendor init code into steps: a pure function from a buffer to steps and messages. */
#ifndef PANEL_IMPORT_IMPORT_H
#define PANEL_IMPORT_IMPORT_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "base/arena.h"
#include "base/error.h"

#define IMPORT_MAX_BYTES ((size_t)1024 * 1024)
/* Of each severity; further ones are only counted. */
#define IMPORT_MAX_MESSAGES 200

/* A panel-mipi-dbi file starts with these 15 bytes, then its version. */
#define MIPI_DBI_MAGIC "MIPI DBI\0\0\0\0\0\0"
#define MIPI_DBI_VERSION 1

enum dialect {
	DIALECT_MIPI_WRITE,
	DIALECT_TABLE,
	DIALECT_WRITE_I,
	DIALECT_CALLS,
	DIALECT_DCS_WRITE,
	DIALECT_SSD_SEND,
	DIALECT_SSD_SEND_PLAIN,
	DIALECT_GP_COMMAD,
	DIALECT_RXX,
	DIALECT_ROCKCHIP,
	DIALECT_QUALCOMM,
	DIALECT_MEDIATEK,
	DIALECT_LINUX,
	DIALECT_FBTFT,
	DIALECT_FBTFT_DT,
	DIALECT_MIPI_DBI_TEXT,
	DIALECT_MIPI_DBI,
	DIALECT_CIRCUITPYTHON,
	DIALECT_ESP_IDF,
	DIALECT_LCD_CMD,
	DIALECT_STEPS,
	/* These are no notations, but settle how one is read. */
	DIALECT_DATA8,
	DIALECT_DATA16,
	DIALECT_DELAY_MS,
	DIALECT_DELAY_US,
	DIALECT_DELAY_LOOPS,
	DIALECT_COUNT,
};

#define DIALECT_BIT(dialect) (UINT32_C(1) << (dialect))
#define DIALECT_NOTATIONS (DIALECT_BIT(DIALECT_DATA8) - 1)

struct dialect_info {
	const char *name, *example;
};

extern const struct dialect_info dialects[DIALECT_COUNT];

enum family {
	FAMILY_UNKNOWN,
	FAMILY_DCS,
	FAMILY_PAGE_OLED,
};

/* All zero: recognise everything. The lists end with NULL, or are NULL. */
struct import_options {
	uint32_t dialects; /* DIALECT_BITs */
	enum family family;
	unsigned int first_line, last_line; /* 0: no limit */
	const char *const *sections;        /* the functions or tables to import, in order */
	const char *const *defines;         /* "NAME" or "NAME=VALUE" */
	const char *const *undefines;
	const char *const *calls; /* "NAME=ROLE" */
};

/* A command, or a wait if it has no bytes. */
struct import_step {
	struct import_step *next;
	const uint8_t *bytes;
	size_t count;
	unsigned int wait_ms;
	unsigned int line; /* 0 if it has none */
};

struct import_message {
	struct import_message *next;
	unsigned int line; /* 0: about the whole file */
	bool is_error;
	char text[];
};

/* Empty when zeroed. The steps are complete only if there is no error. */
struct import {
	struct arena arena;
	struct import_step *steps, *last_step;
	struct import_message *messages; /* in the order of their lines */
	size_t step_count, error_count, note_count;
	uint32_t dialects; /* the notations found */
	enum family family;
	bool out_of_memory;
};

/*
 * What is wrong with the input goes into the messages; the call itself fails only if the input is
 * too large or not text, or memory runs out. Call import_free() either way.
 */
int import_parse(const void *bytes, size_t length, const struct import_options *options,
		 struct import *import, struct error *error);
void import_free(struct import *import);

/* These and import_alloc() set `out_of_memory` when they fail. */
void import_add_command(struct import *import, unsigned int line, const uint8_t *bytes,
			size_t count);
/* Rounds up to whole milliseconds. */
void import_add_wait(struct import *import, unsigned int line, uint64_t wait_us);
void import_report(struct import *import, unsigned int line, bool is_error, const char *format, ...)
	PRINTF_LIKE(4);
#define import_note(import, line, ...) import_report(import, line, false, __VA_ARGS__)
#define import_error(import, line, ...) import_report(import, line, true, __VA_ARGS__)
void *import_alloc(struct import *import, size_t bytes);

bool import_sends(const struct import *import, uint8_t command);
/* "cmd 2A 00 0E" or "wait 120ms", without a line end. */
void import_print_step(const struct import_step *step, FILE *out);

/* Whether `text` is a well-formed item for the options' `calls` or `defines`. */
bool import_call_is_valid(const char *text);
bool import_define_is_valid(const char *text);

#endif
