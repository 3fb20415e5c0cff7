/* Sites for test_mix.c: every bridge, shared buses, hard-wired rails, no reset, no miso, touch. */
#ifndef TESTS_FAULTS_MIX_SITES_H
#define TESTS_FAULTS_MIX_SITES_H

#include "tests/faults/mix.h"

#define PROFILE(name) "profile = \"" name "\"; "
#define WATCH PROFILE("toq206xvt-01") "format = \"rgb565\"; "
#define DIAL PROFILE("dm-oled14r-678") "format = \"rgb565\"; "
#define MONO PROFILE("cnko01540-21446a3")
#define SMALL_TFT PROFILE("st7735-128x160")
#define LEFT_PINS                                                                                 \
	"pins = { cs = \"AD3\"; dc = \"AD4\"; miso = \"AD2\"; reset = \"AD6\"; vddio = \"AC0\"; " \
	"vci = \"AC1\"; vbat = \"AC2\"; };"
#define RIGHT_PINS                                                                                \
	"pins = { cs = \"AD5\"; dc = \"AD4\"; miso = \"AD2\"; reset = \"AD7\"; vddio = \"AC3\"; " \
	"vci = \"AC4\"; vbat = \"AC5\"; };"

static const struct mix_site mix_sites[] = {
	{ "ft232h", { WATCH LEFT_PINS, DIAL RIGHT_PINS } },
	{ "ft232h", { WATCH "isolated = true;" LEFT_PINS, DIAL "isolated = true;" RIGHT_PINS } },
	{ "ft232h",
	  { MONO "address = 0x3C; pins = { vcc = \"AC0\"; };",
	    MONO "address = 0x3D; pins = { vcc = \"AC1\"; };" } },
	{ "ft232h",
	  { MONO "address = 0x3C; pins = { vcc = \"AC0\"; };",
	    MONO "address = 0x3D; pins = {};" } },
	{ "mcp2221a", { MONO "address = 0x3C; pins = {};", MONO "address = 0x3D; pins = {};" } },
	{ "ft232h",
	  { SMALL_TFT "pins = { cs = \"AD3\"; dc = \"AD4\"; backlight = \"AC0\"; };",
	    SMALL_TFT "pins = { cs = \"AD5\"; dc = \"AD4\"; reset = \"AD7\"; "
		      "vcc = \"AC1\"; backlight = \"AC2\"; };" } },
	{ "ft232h", { WATCH "pins = { cs = \"AD3\"; dc = \"AD4\"; te = \"AD5\"; };" } },
	{ "ft232h", { WATCH "pins = { cs = \"AD3\"; dc = \"AD4\"; miso = \"AD2\"; };" } },
	{ "ft232h",
	  { WATCH "pins = { cs = \"AD3\"; dc = \"AD4\"; vddio = \"AC0\"; vci = \"AC1\"; };" } },
	{ "ft232h", { DIAL "pins = { cs = \"AD3\"; dc = \"AD4\"; reset = \"AD6\"; };" } },
	{ "ft232h", { DIAL "touch = { bridge = \"b\"; pins = { reset = \"AD6\"; }; };" } },
	{ "ft232h", { PROFILE("tx11d201vm0baa") } },
	{ "ft232h", { WATCH "link = \"dsi\";" } },
	{ "ft232h",
	  { DIAL "link = \"dsi\"; pins = { cs = \"AD3\"; dc = \"AD4\"; miso = \"AD2\"; };" } },
	{ "ft4232h", { SMALL_TFT } },
	{ "ch347", { WATCH "touch = { bridge = \"a\"; pins = {}; };" } },
	{ "ch347",
	  { PROFILE("st7789-135x240") "pins = { cs = \"CS0\"; dc = \"GPIO6\"; reset = \"GPIO4\"; "
				      "backlight = \"GPIO5\"; };",
	    MONO "pins = { vcc = \"GPIO7\"; };" } },
	{ "ch341a", { SMALL_TFT } },
	{ "ch341a", { MONO } },
	{ "mcp2221a", { MONO } },
	{ "ft232h", { PROFILE("ssd1306-128x64") } },
};

#endif
