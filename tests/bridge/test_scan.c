#include <stdio.h>
#include <stdlib.h>

#include "bridge/scan.h"
#include "config/site.h"
#include "tests/support/test.h"

static char *written(struct found_bridge *bridges, size_t count)
{
	const struct bridge_scan scan = { bridges, count };
	char *text;
	size_t bytes;
	FILE *out = open_memstream(&text, &bytes);

	assert_non_null(out);
	bridge_scan_write(&scan, out);
	fclose(out);
	return text;
}

TEST(test_the_list_is_a_site_file_that_tells_the_bridges_apart)
{
	struct found_bridge bridges[] = {
		{ .usb.port = "1-1", .obstacles = { { PNL_ERROR_INVALID, "an FT2232D" } } },
		{ .driver = bridge_driver_find("ft2232h"),
		  .usb = { .port = "1-2", .serial = "FT1" },
		  .obstacles = { { PNL_ERROR_BUSY, "it is busy" } } },
		{ .driver = bridge_driver_find("ch347t"),
		  .usb = { .port = "1-3", .serial = "01" } },
		{ .driver = bridge_driver_find("ch347t"),
		  .usb = { .port = "1-4", .serial = "01" } },
		{ .driver = bridge_driver_find("ch341a"), .usb.port = "2-1.3" },
	};
	char *text = written(bridges, ARRAY_LENGTH(bridges));
	struct error error;
	struct site *site;

	assert_contains(text, "an FT2232D");
	assert_contains(text, "channel A: it is busy\n#     channel B: ready\n");
	assert_contains(text, "bridge = \"bridge3\"");
	assert_ok(site_load(test_write_file("scan.cfg", text), &site, &error), &error);
	assert_int_equal(site->bridge_count, 4);
	assert_string_equal(site->bridges[0].bridge.serial, "FT1");
	assert_string_equal(site->bridges[2].bridge.port, "1-4");
	assert_string_equal(site->bridges[3].bridge.port, "2-1.3");
	site_unref(site);
	free(text);
}

TEST(test_an_empty_list_says_what_to_try)
{
	char *text = written(NULL, 0);

	assert_contains(text, "No usable bridge");
	assert_contains(text, "mcp2221a");
	assert_contains(text, "--simulate");
	free(text);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_the_list_is_a_site_file_that_tells_the_bridges_apart),
		cmocka_unit_test(test_an_empty_list_says_what_to_try),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
