/* The I2C stream command that the CH341A and the CH347 share. */
#ifndef SIM_BRIDGES_WCH_I2C_H
#define SIM_BRIDGES_WCH_I2C_H

#include "sim/board.h"

#define WCH_I2C_STREAM 0xAA
#define WCH_I2C_DEFAULT_HZ 100000

enum wch_dialect {
	WCH_CH341A, /* only a bare write is answered, with bit 7 set for a NACK */
	WCH_CH347,  /* every byte written is answered, with 01 for an ACK */
};

/* Runs a packet that starts with WCH_I2C_STREAM, and queues its reply if it has one. */
void sim_wch_i2c_run(struct sim_board *board, enum wch_dialect dialect, const uint8_t *packet,
		     size_t bytes);

#endif
