#include "clients/panel-burnin/journal_line.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <glib.h>

#include "base/json_text.h"
#include "clients/common/output_file.h"
#include "clients/panel-burnin/fields.h"

#define SEAL_BYTES (sizeof(",\"sum\":\"12345678\"}") - 1)

static void make_seal(const char *body, size_t length, char seal[SEAL_BYTES + 1])
{
	char *sum = g_compute_checksum_for_data(G_CHECKSUM_MD5, (const guchar *)body, length);

	snprintf(seal, SEAL_BYTES + 1, ",\"sum\":\"%.8s\"}", sum);
	g_free(sum);
}

char *journal_line_format(const json_t *record)
{
	char *line = json_dump_text(record, JSON_COMPACT | JSON_REAL_PRECISION(10), SEAL_BYTES);
	size_t length;

	if (!line)
		return NULL;
	length = strlen(line);
	/* The seal takes the place of the closing brace. */
	make_seal(line, length - 1, line + length - 1);
	line[length - 1 + SEAL_BYTES] = '\n';
	return line;
}

/* False at the end. What is beyond the longest line is dropped, which spoils the sum. */
static bool read_line(FILE *stream, char *line, size_t *length)
{
	int letter;

	*length = 0;
	while ((letter = getc_unlocked(stream)) != EOF && letter != '\n') {
		if (*length < JOURNAL_MAX_LINE_BYTES)
			line[(*length)++] = (char)letter;
	}
	if (*length && line[*length - 1] == '\r')
		--*length;
	return letter != EOF || *length;
}

/* Leaves *record NULL for a line that is torn or damaged. */
static int parse_line(const char *line, size_t length, json_t **record, struct error *error)
{
	char seal[SEAL_BYTES + 1];

	*record = NULL;
	if (length <= SEAL_BYTES)
		return 0;
	make_seal(line, length - SEAL_BYTES, seal);
	if (memcmp(seal, line + length - SEAL_BYTES, SEAL_BYTES) != 0)
		return 0;
	*record = json_loadb(line, length, 0, NULL);
	return *record ? 0
		       : error_set(
				 error, PNL_ERROR_FAILED,
				 "a line with a sound check sum cannot be read; is memory short?");
}

static int check_first(const json_t *record, struct error *error)
{
	if (!field_is(record, "type", "run") || field_count(record, "version") < 1)
		return error_set(error, PNL_ERROR_INVALID,
				 "its first line is damaged, or it is no journal of panel-burnin");
	if (field_count(record, "version") > JOURNAL_VERSION)
		return error_set(
			error, PNL_ERROR_UNSUPPORTED,
			"it has version %lld, and this panel-burnin reads up to %d; upgrade it",
			field_count(record, "version"), JOURNAL_VERSION);
	return 0;
}

/* A line that was torn never counted, so the next record has its number and leaves no hole. */
static bool count_record(const json_t *record, struct journal_tally *tally)
{
	json_int_t seq = field_count(record, "seq");

	if (seq < tally->next_seq) {
		tally->missing++;
		return false;
	}
	tally->missing += seq - tally->next_seq;
	tally->next_seq = seq + 1;
	return true;
}

int journal_read(FILE *stream, journal_visitor *visit, void *context, struct journal_tally *tally,
		 struct error *error)
{
	char *line = malloc(JOURNAL_MAX_LINE_BYTES);
	int ret = line ? 0 : error_no_memory(error);
	size_t length;

	*tally = (struct journal_tally){ 0 };
	while (ret == 0 && read_line(stream, line, &length)) {
		json_t *record;

		ret = parse_line(line, length, &record, error);
		if (ret == 0 && !tally->next_seq)
			ret = check_first(record, error);
		if (ret == 0 && record && count_record(record, tally))
			ret = visit(context, record, error);
		json_decref(record);
	}
	if (ret == 0 && ferror(stream))
		ret = error_from_errno(error, errno);
	if (ret == 0 && !tally->next_seq)
		ret = error_set(error, PNL_ERROR_INVALID,
				"it is empty, so the run never began; start it again");
	free(line);
	return ret;
}
