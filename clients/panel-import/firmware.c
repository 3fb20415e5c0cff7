/* The binary panel-mipi-dbi file: a header, then command, count and parameters. */
#include <string.h>

#include "clients/panel-import/parser.h"

void read_mipi_dbi(struct parser *parser, const uint8_t *bytes, size_t length)
{
	const struct token file = { .line = 0 };
	size_t at = sizeof(MIPI_DBI_MAGIC);

	if (length <= at || memcmp(bytes, MIPI_DBI_MAGIC, at) != 0) {
		emit_error(parser, &file, "the panel-mipi-dbi header is damaged or cut short");
		return;
	}
	if (bytes[at] != MIPI_DBI_VERSION) {
		emit_error(parser, &file,
			   "this is panel-mipi-dbi version %d; only version %d is known", bytes[at],
			   MIPI_DBI_VERSION);
		return;
	}
	for (at++; at < length; at += 2 + (size_t)bytes[at + 1]) {
		uint8_t command[STEP_MAX_BYTES] = { bytes[at] };

		if (length - at < 2 || length - at - 2 < bytes[at + 1]) {
			emit_error(
				parser, &file,
				"command %02X at byte %zu runs past the end; the file is cut short",
				bytes[at], at);
			return;
		}
		memcpy(command + 1, bytes + at + 2, bytes[at + 1]);
		if (command[0] == 0 && bytes[at + 1] == 1)
			emit_wait_ms(parser, &file, command[1]);
		else
			emit_bytes(parser, &file, OP_COMMAND, DIALECT_MIPI_DBI, command,
				   (size_t)bytes[at + 1] + 1);
	}
}
