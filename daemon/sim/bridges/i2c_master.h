/* An open-drain I2C master in hardware, at board->i2c.clock_hz. Each call moves the wire time. */
#ifndef SIM_BRIDGES_I2C_MASTER_H
#define SIM_BRIDGES_I2C_MASTER_H

#include "sim/board.h"

/* Also a repeated start. */
void sim_i2c_master_start(struct sim_board *board);
void sim_i2c_master_stop(struct sim_board *board);
/* Returns whether the byte was acknowledged. */
bool sim_i2c_master_write(struct sim_board *board, uint8_t byte);
uint8_t sim_i2c_master_read(struct sim_board *board, bool acknowledge);

#endif
