#ifndef BASE_HEX_H
#define BASE_HEX_H

#include <stddef.h>
#include <stdint.h>

#define HEX_MAX_BYTES 256
#define HEX_TEXT_BYTES (3 * HEX_MAX_BYTES + 1)

/* "2A 00 0E", of up to HEX_MAX_BYTES bytes. Returns `text`. */
char *hex_format(const uint8_t *bytes, size_t count, char text[HEX_TEXT_BYTES]);

#endif
