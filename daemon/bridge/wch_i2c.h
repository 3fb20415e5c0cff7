/* The I2C command stream that the CH341A and the CH347 have in common. */
#ifndef BRIDGE_WCH_I2C_H
#define BRIDGE_WCH_I2C_H

#include <stdint.h>

#define WCH_I2C_STREAM 0xAA
#define WCH_I2C_END 0x00
#define WCH_I2C_SPEED 0x60 /* plus a speed code */
#define WCH_I2C_START 0x74
#define WCH_I2C_STOP 0x75
#define WCH_I2C_WRITE 0x80 /* plus a count */
#define WCH_I2C_READ 0xC0  /* plus a count; alone it reads the last byte, and is required */

/* The fastest rate that is not above `asked_hz`, or 0. `code` may be NULL. */
static inline uint32_t wch_i2c_rate_hz(uint32_t asked_hz, uint8_t *code)
{
	static const uint32_t rates_hz[] = { 20000, 100000, 400000, 750000 };

	for (int i = 3; i >= 0; i--) {
		if (rates_hz[i] > asked_hz)
			continue;
		if (code)
			*code = (uint8_t)i;
		return rates_hz[i];
	}
	return 0;
}

#endif
