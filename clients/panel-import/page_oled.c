/*
 * A page OLED takes its arguments as command bytes, so vendor code sends each with a call of its
 * own. They are joined to their command: the wire is the same, but no rule or trace then takes an
 * argument of AE for "display off".
 */
#include <string.h>

#include "clients/panel-import/parser.h"

/* Of the SSD1306, SH1106 and their relatives. */
static size_t argument_count(uint8_t command)
{
	switch (command) {
	case 0x20:
	case 0x81:
	case 0x8D:
	case 0xA8:
	case 0xAD:
	case 0xD3:
	case 0xD5:
	case 0xD6:
	case 0xD8:
	case 0xD9:
	case 0xDA:
	case 0xDB:
	case 0xDC:
	case 0xFD:
		return 1;
	case 0x21:
	case 0x22:
	case 0xA3:
		return 2;
	case 0x29:
	case 0x2A:
		return 5;
	case 0x26:
	case 0x27:
		return 6;
	default:
		return 0;
	}
}

/* Display on or off, or contrast; and no parameters but those that such a chip takes. */
bool looks_like_page_oled(const struct import_step *steps)
{
	bool has_sign = false;

	for (const struct import_step *step = steps; step; step = step->next) {
		if (step->count > 1 && step->count != 1 + argument_count(step->bytes[0]))
			return false;
		has_sign |= step->count == 1 && (step->bytes[0] == 0xAE || step->bytes[0] == 0xAF ||
						 step->bytes[0] == 0x81 || step->bytes[0] == 0xA8);
	}
	return has_sign;
}

/* Other chips of this kind, such as the ST7565 and SH1107, use 20 to 2F without arguments. */
static size_t joined_count(const struct import_step *step, bool sets_com_pins)
{
	uint8_t command = step->bytes[0];

	if (step->count != 1 || (!sets_com_pins && (command < 0x30 || command == 0xA3) &&
				 !(command == 0x20 && step->next && step->next->count == 1 &&
				   step->next->bytes[0] <= 2)))
		return 0;
	return 1 + argument_count(command);
}

void join_page_oled_arguments(struct import *import)
{
	bool sets_com_pins = import_sends(import, 0xDA) || import_sends(import, 0x8D);

	for (struct import_step *step = import->steps; step; step = step->next) {
		size_t count = step->count ? joined_count(step, sets_com_pins) : 0;
		uint8_t *bytes = count > 1 ? import_alloc(import, count) : NULL;

		import->last_step = step;
		if (!bytes)
			continue;
		bytes[0] = step->bytes[0];
		step->bytes = bytes;
		for (; step->count < count && step->next && step->next->count == 1;
		     step->next = step->next->next)
			bytes[step->count++] = step->next->bytes[0];
		import->step_count -= step->count - 1;
		if (step->count < count)
			import_error(
				import, step->line,
				"a page OLED's command %02X lacks an argument; add it, or pass "
				"--controller dcs for another kind of chip",
				bytes[0]);
	}
}
