#include "base/hex.h"

#include <stdio.h>

#include "base/util.h"

char *hex_format(const uint8_t *bytes, size_t count, char text[HEX_TEXT_BYTES])
{
	count = MIN(count, HEX_MAX_BYTES);
	for (size_t i = 0; i < count; i++)
		snprintf(text + 3 * i, 4, "%02X ", bytes[i]);
	text[count ? 3 * count - 1 : 0] = '\0';
	return text;
}
