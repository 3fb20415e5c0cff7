#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "tests/support/test.h"
#include "usb/attached.h"

static const struct usb_id ft2232h = { 0x0403, 0x6010, 0x0700, 0 };
static const struct usb_id ft2232d = { 0x0403, 0x6010, 0x0500, 0 };
static const struct usb_id mouse = { 0x046D, 0xC077, 0x7200, 0 };

static char folder[64];
static struct usb_attached chosen;
static struct error error;

static int make_folder(void **state)
{
	(void)state;
	snprintf(folder, sizeof(folder), "/tmp/paneld-sysfs-XXXXXX");
	return mkdtemp(folder) ? 0 : -1;
}

static int remove_folder(void **state)
{
	(void)state;
	return test_remove_folder(folder);
}

static void write_attribute(const char *port, const char *name, const void *data, size_t bytes)
{
	char path[160];
	FILE *file;

	snprintf(path, sizeof(path), "%s/%s", folder, port);
	mkdir(path, 0700);
	snprintf(path, sizeof(path), "%s/%s/%s", folder, port, name);
	file = fopen(path, "w");
	assert_non_null(file);
	fwrite(data, 1, bytes, file);
	fclose(file);
}

static void attach(const char *port, const struct usb_id *id, const char *serial)
{
	const uint8_t descriptor[18] = { [8] = id->vendor & 0xFF, id->vendor >> 8,
					 id->product & 0xFF,      id->product >> 8,
					 id->release & 0xFF,      id->release >> 8 };

	write_attribute(port, "descriptors", descriptor, sizeof(descriptor));
	write_attribute(port, "busnum", "1\n", 2);
	write_attribute(port, "devnum", "12\n", 3);
	if (serial)
		write_attribute(port, "serial", serial, strlen(serial));
}

static int choose(const char *serial, const char *port)
{
	const struct usb_match match = { .chip_name = "ft2232h",
					 .ids = &ft2232h,
					 .id_count = 1,
					 .serial = serial,
					 .port = port };

	return usb_choose(folder, &match, &chosen, &error);
}

TEST(test_the_only_one_needs_no_name)
{
	attach("1-1", &mouse, NULL);
	attach("1-2", &ft2232d, NULL);
	attach("1-4.2", &ft2232h, "FT1\n");
	attach("1-4.2:1.0", &ft2232h, NULL);
	write_attribute("1-5", "descriptors", "cut", 3);
	assert_ok(choose(NULL, NULL), &error);
	assert_string_equal(chosen.port, "1-4.2");
	assert_string_equal(chosen.serial, "FT1");
	assert_int_equal(chosen.address, 12);
}

TEST(test_of_several_one_must_be_named_and_the_error_lists_them)
{
	attach("1-1", &ft2232h, "FT1\n");
	attach("1-2", &ft2232h, NULL);
	assert_int_equal(choose(NULL, NULL), PNL_ERROR_INVALID);
	assert_contains(error.message, "port \"1-1\" (serial \"FT1\")");
	assert_contains(error.message, "port \"1-2\" (no serial)");
	assert_ok(choose("FT1", NULL), &error);
	assert_string_equal(chosen.port, "1-1");
	assert_ok(choose(NULL, "1-2"), &error);
	assert_string_equal(chosen.port, "1-2");
}

TEST(test_an_absent_bridge_is_told_from_a_misnamed_one)
{
	assert_int_equal(choose(NULL, NULL), PNL_ERROR_DISCONNECTED);
	assert_contains(error.message, "no ft2232h is attached; plug it in");
	attach("1-1", &ft2232h, "FT1\n");
	assert_int_equal(choose("FT2", NULL), PNL_ERROR_DISCONNECTED);
	assert_contains(error.message, "with serial \"FT2\"");
	assert_contains(error.message, "\"FT1\"");
	assert_int_equal(choose("FT1", "1-2"), PNL_ERROR_DISCONNECTED);
}

TEST(test_an_ft2232d_is_named)
{
	attach("1-2", &ft2232d, NULL);
	assert_int_equal(choose(NULL, NULL), PNL_ERROR_INVALID);
	assert_contains(error.message, "port 1-2 is an FT2232D");
	assert_int_equal(choose(NULL, "1-3"), PNL_ERROR_DISCONNECTED);
}

TEST(test_a_serial_stays_plain_text)
{
	attach("1-1", &ft2232h, "a\"b\\c\nd\033[\xC3\n");
	assert_ok(choose(NULL, NULL), &error);
	assert_string_equal(chosen.serial, "a_b_c_d_[_");
}

TEST(test_a_device_back_at_a_new_address_is_not_the_one_that_was_opened)
{
	attach("1-1", &ft2232h, NULL);
	assert_ok(choose(NULL, NULL), &error);
	assert_true(usb_is_still_attached(folder, &chosen));
	write_attribute("1-1", "devnum", "13\n", 3);
	assert_false(usb_is_still_attached(folder, &chosen));
}

#define IN_FOLDER(test) cmocka_unit_test_setup_teardown(test, make_folder, remove_folder)

int main(void)
{
	const struct CMUnitTest tests[] = {
		IN_FOLDER(test_the_only_one_needs_no_name),
		IN_FOLDER(test_of_several_one_must_be_named_and_the_error_lists_them),
		IN_FOLDER(test_an_absent_bridge_is_told_from_a_misnamed_one),
		IN_FOLDER(test_an_ft2232d_is_named),
		IN_FOLDER(test_a_serial_stays_plain_text),
		IN_FOLDER(test_a_device_back_at_a_new_address_is_not_the_one_that_was_opened),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
