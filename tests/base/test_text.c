#include "base/text.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tests/support/test.h"

#define assert_decodes(bytes, legacy, expected) \
	check_decoding(bytes, sizeof(bytes) - 1, legacy, expected)

static void check_decoding(const char *bytes, size_t length, const char *legacy,
			   const char *expected)
{
	struct error error;
	char *text = NULL;

	assert_ok(text_decode(bytes, length, legacy, &text, &error), &error);
	assert_string_equal(text, expected);
	free(text);
}

TEST(every_unicode_form_and_line_end_gives_the_same_text)
{
	assert_decodes("\xEF\xBB\xBFx\r\n\xC2\xB5\r", "CP1252", "x\n\u00b5\n");
	assert_decodes("\xFF\xFEx\0\r\0\n\0\xB5\0", "CP1252", "x\n\u00b5");
	assert_decodes("\xFE\xFF\0x\0\n\0\xB5", "CP1252", "x\n\u00b5");
	assert_decodes("x\0\n\0\xB5\0", "CP1252", "x\n\u00b5");
	assert_decodes("\0x\0\n\0\xB5", "CP1252", "x\n\u00b5");
	assert_decodes("\xFF\xFE\0\0x\0\0\0", "CP1252", "x");
	assert_decodes("x\r\r\ny\x1A", "CP1252", "x\ny");
}

TEST(only_lines_that_are_not_utf8_are_taken_as_legacy)
{
	assert_decodes("\xC2\xB5\n\x93x\x94\x81", "CP1252", "\u00b5\n\u201cx\u201d?");
	assert_decodes("// \xD1\xD3\xCA\xB1", "GB18030", "// \u5ef6\u65f6");
}

TEST(binary_data_is_refused)
{
	static const char png[] = "\x89PNG\r\n\x1A\n\0\0\0\rIHDR and more";
	struct error error;
	char *text;

	assert_int_equal(text_decode(png, sizeof(png) - 1, "CP1252", &text, &error),
			 PNL_ERROR_INVALID);
	assert_contains(error.message, "not a text file");
}

TEST(overlong_cut_and_surrogate_sequences_are_not_utf8)
{
	assert_true(text_is_utf8("\xF0\x9F\x98\x80", 4));
	assert_false(text_is_utf8("\xF0\x9F\x98\x80", 3));
	assert_false(text_is_utf8("\xC0\x80", 2));
	assert_false(text_is_utf8("\xED\xA0\x80", 3));
}

TEST(typography_is_made_plain)
{
	char text[] = "\u00a0cmd\u3000\uff15\uff11\uff0c\u200bst\u20111 \u00b5 ";

	text_make_plain(text);
	assert_string_equal(text, "cmd 51,st-1 \u00b5");
}

TEST(a_folder_a_big_file_and_a_lonely_pipe_do_not_hang)
{
	const char *path = test_write_file("pipe", "12345");
	struct error error;
	char *bytes = NULL;
	size_t length;

	assert_int_equal(text_read_file(path, 4, &bytes, &length, &error), PNL_ERROR_LIMIT);
	assert_int_equal(text_read_file(".", 4, &bytes, &length, &error), PNL_ERROR_INVALID);
	assert_contains(error.message, "directory");
	assert_int_equal(unlink(path), 0);
	assert_int_equal(text_read_file(path, 4, &bytes, &length, &error), PNL_ERROR_NOT_FOUND);
	assert_int_equal(mkfifo(path, 0600), 0);
	assert_ok(text_read_file(path, 4, &bytes, &length, &error), &error);
	assert_int_equal(length, 0);
	free(bytes);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(every_unicode_form_and_line_end_gives_the_same_text),
		cmocka_unit_test(only_lines_that_are_not_utf8_are_taken_as_legacy),
		cmocka_unit_test(binary_data_is_refused),
		cmocka_unit_test(overlong_cut_and_surrogate_sequences_are_not_utf8),
		cmocka_unit_test(typography_is_made_plain),
		cmocka_unit_test(a_folder_a_big_file_and_a_lonely_pipe_do_not_hang),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
