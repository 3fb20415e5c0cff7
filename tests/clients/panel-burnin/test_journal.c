#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/text.h"
#include "clients/panel-burnin/journal.h"
#include "tests/support/test.h"

#define RECORDS 4

struct sample {
	char path[PATH_MAX], folder[PATH_MAX];
	char *bytes;
	size_t length;
};

static int count_visit(void *context, json_t *record, struct error *error)
{
	(void)record;
	(void)error;
	++*(int *)context;
	return 0;
}

/* The number of records, or an error. */
static int read_bytes(char *bytes, size_t length, struct journal_tally *tally, struct error *error)
{
	FILE *stream = fmemopen(bytes, length, "r");
	int count = 0, ret;

	assert_non_null(stream);
	ret = journal_read(stream, count_visit, &count, tally, error);
	fclose(stream);
	return ret < 0 ? ret : count;
}

static void load(struct sample *sample)
{
	struct error error;

	assert_ok(text_read_file(sample->path, 1 << 20, &sample->bytes, &sample->length, &error),
		  &error);
}

static void write_sample(struct sample *sample, int version)
{
	struct journal *journal;
	struct error error;

	snprintf(sample->path, PATH_MAX, "%s", test_write_file(JOURNAL_FILE, ""));
	memcpy(sample->folder, sample->path, PATH_MAX);
	dirname(sample->folder);
	assert_ok(journal_open(sample->folder, true, &journal, &error), &error);
	journal_append(journal, json_pack("{s:s, s:i}", "type", "run", "version", version));
	for (int i = 1; i < RECORDS; i++)
		journal_append(journal, json_pack("{s:s}", "type", "progress"));
	assert_ok(journal_sync(journal, &error), &error);
	load(sample);
	journal_close(journal);
}

static size_t line_start(const struct sample *sample, int number)
{
	const char *line = sample->bytes;

	while (number--)
		line = strchr(line, '\n') + 1;
	return line - sample->bytes;
}

TEST(a_journal_cut_at_any_byte_keeps_every_whole_record)
{
	struct journal_tally tally;
	struct sample sample;
	struct error error;

	write_sample(&sample, 1);
	for (int whole = 1; whole < RECORDS; whole++) {
		for (size_t cut = line_start(&sample, whole) - 1;
		     cut < line_start(&sample, whole + 1) - 1; cut++) {
			assert_int_equal(read_bytes(sample.bytes, cut, &tally, &error), whole);
			assert_int_equal(tally.missing, 0);
		}
	}
	free(sample.bytes);
}

TEST(writing_goes_on_after_a_torn_line_and_changes_no_earlier_byte)
{
	struct journal_tally tally;
	struct journal *journal;
	struct sample sample;
	struct error error;
	size_t torn_length;
	char *before;

	write_sample(&sample, 1);
	before = sample.bytes;
	sample.bytes = NULL;
	torn_length = sample.length - 9;
	assert_int_equal(truncate(sample.path, torn_length), 0);
	assert_ok(journal_open(sample.folder, false, &journal, &error), &error);
	journal_continue(journal, RECORDS - 1, 7000000000);
	journal_append(journal, json_pack("{s:s}", "type", "start"));
	journal_close(journal);

	load(&sample);
	assert_memory_equal(sample.bytes, before, torn_length);
	assert_contains(sample.bytes, "\"t_ms\":7000");
	assert_int_equal(read_bytes(sample.bytes, sample.length, &tally, &error), RECORDS);
	assert_int_equal(tally.missing, 0);
	free(sample.bytes);
	free(before);
}

TEST(any_changed_byte_in_the_middle_counts_as_a_missing_record)
{
	struct journal_tally tally;
	struct sample sample;
	struct error error;

	write_sample(&sample, 1);
	for (size_t i = line_start(&sample, 1); i < line_start(&sample, 2) - 1; i++) {
		sample.bytes[i] ^= 1;
		assert_int_equal(read_bytes(sample.bytes, sample.length, &tally, &error),
				 RECORDS - 1);
		assert_int_equal(tally.missing, 1);
		sample.bytes[i] ^= 1;
	}
	free(sample.bytes);
}

TEST(a_newer_version_and_a_foreign_file_are_refused)
{
	struct journal_tally tally;
	struct sample sample;
	struct error error;

	write_sample(&sample, JOURNAL_VERSION + 1);
	assert_int_equal(read_bytes(sample.bytes, sample.length, &tally, &error),
			 PNL_ERROR_UNSUPPORTED);
	assert_contains(error.message, "upgrade");
	assert_int_equal(read_bytes(sample.bytes + 1, sample.length - 1, &tally, &error),
			 PNL_ERROR_INVALID);
	free(sample.bytes);
}

TEST(a_journal_has_one_writer_and_is_never_begun_twice)
{
	struct journal *journal, *second;
	struct sample sample;
	struct error error;

	write_sample(&sample, 1);
	assert_int_equal(journal_open(sample.folder, true, &second, &error), PNL_ERROR_BUSY);
	assert_contains(error.message, "earlier run");
	assert_ok(journal_open(sample.folder, false, &journal, &error), &error);
	assert_int_equal(journal_open(sample.folder, false, &second, &error), PNL_ERROR_BUSY);
	assert_contains(error.message, "another panel-burnin");
	journal_close(journal);
	free(sample.bytes);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_journal_cut_at_any_byte_keeps_every_whole_record),
		cmocka_unit_test(writing_goes_on_after_a_torn_line_and_changes_no_earlier_byte),
		cmocka_unit_test(any_changed_byte_in_the_middle_counts_as_a_missing_record),
		cmocka_unit_test(a_newer_version_and_a_foreign_file_are_refused),
		cmocka_unit_test(a_journal_has_one_writer_and_is_never_begun_twice),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
