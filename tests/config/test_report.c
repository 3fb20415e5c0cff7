#include "config/report.h"

#include <stdio.h>

#include "tests/config/fixture.h"

TEST(the_report_gives_margins_and_what_cannot_be_enforced)
{
	const struct site *site = fixture_site(
		FT232H,
		PANEL("p", "clock_hz = 20000000; pins = { dc = \"AD4\"; reset = \"AD6\"; };"),
		"rules = ({ symbol = \"tR\"; text = \"rise time\"; analogue = true; });");
	char text[2048] = "";
	FILE *out = fmemopen(text, sizeof(text), "w");
	struct error error;

	assert_ok(site_report(site, out, &error), &error);
	fclose(out);
	assert_contains(text, "spi4 at 15 MHz (20 MHz asked)");
	assert_contains(text, "at least 50 ms; gets 60 ms in \"on\", margin 10 ms");
	assert_contains(strstr(text, "Cannot be enforced"), "\"vddio\" is hard-wired");
	assert_contains(strstr(text, "Cannot be enforced"), "rise time: it is analogue");
	assert_contains(text, "Sound: 1 panel on 1 bridge; 2 rules proven, 2 left to the board.");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_report_gives_margins_and_what_cannot_be_enforced),
	};

	return cmocka_run_group_tests(tests, NULL, fixture_release);
}
