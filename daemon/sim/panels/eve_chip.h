/* The FT812: power states, memory, registers and the swap of display lists. */
#ifndef SIM_PANELS_EVE_CHIP_H
#define SIM_PANELS_EVE_CHIP_H

#include "sim/panels/eve_list.h"
#include "sim/panels/rgb_panel.h"

#define SIM_EVE_RAM_DL 0x300000
#define SIM_EVE_REGISTERS 0x302000
#define SIM_EVE_RAM_CMD 0x308000
#define SIM_EVE_REGISTER_BYTES 0x1000
#define SIM_EVE_FIFO_BYTES 0x1000

/* Offsets of the registers that the coprocessor shares with the rest of the chip. */
enum {
	SIM_EVE_CPURESET = 0x020,
	SIM_EVE_DLSWAP = 0x054,
	SIM_EVE_INT_FLAGS = 0x0A8,
	SIM_EVE_CMD_READ = 0x0F8,
	SIM_EVE_CMD_WRITE = 0x0FC,
	SIM_EVE_CMD_DL = 0x100,
	SIM_EVE_CMDB_SPACE = 0x574,
	SIM_EVE_CMDB_WRITE = 0x578,
};

/* Everything that a reset puts back. */
struct sim_eve_core {
	uint8_t registers[SIM_EVE_REGISTER_BYTES];
	uint8_t lists[2][SIM_EVE_LIST_BYTES];
	int shown_list;
	struct sim_eve_scene scene;
	uint64_t swap_ns; /* when the requested swap falls due, or CLOCK_NEVER */
	uint64_t scan_start_ns, frames_before;

	uint8_t fifo[SIM_EVE_FIFO_BYTES];
	uint32_t memwrite_address, memwrite_bytes; /* of a MEMWRITE whose data is still coming */
};

struct sim_eve {
	struct sim_model model;
	struct sim_rgb_panel panel;
	uint8_t *ram;
	bool ram_in_use; /* noise is put in only when it first runs */
	bool active, booted;
	uint64_t boot_ns, silent_since_ns;
	uint32_t system_hz;
	struct sim_eve_core core;
};

uint32_t sim_eve_register(const struct sim_eve *eve, uint32_t offset);
void sim_eve_set_register(struct sim_eve *eve, uint32_t offset, uint32_t value);

/* As PD_N low does. */
void sim_eve_power_down(struct sim_eve *eve, uint64_t now_ns, bool by_host);
void sim_eve_host_command(struct sim_eve *eve, uint8_t code, uint8_t parameter, uint64_t now_ns);
/* Lets the boot, the swap and the coprocessor catch up with the time. */
void sim_eve_advance(struct sim_eve *eve, uint64_t now_ns);
uint8_t sim_eve_read(struct sim_eve *eve, uint32_t address, uint64_t now_ns);
void sim_eve_write(struct sim_eve *eve, uint32_t address, const uint8_t *bytes, size_t count,
		   uint64_t now_ns);
/* Acts on what has been written to the registers. */
void sim_eve_apply_registers(struct sim_eve *eve, uint64_t now_ns);
/* Draws what the next frame will show. */
void sim_eve_draw(const struct sim_eve *eve, uint8_t *rgba);

uint32_t sim_eve_fifo_space(const struct sim_eve *eve);
void sim_eve_fifo_append(struct sim_eve *eve, const uint8_t *bytes, size_t count, uint64_t now_ns);
/* Runs commands until the FIFO is empty or one must wait for the swap. */
void sim_eve_fifo_run(struct sim_eve *eve, uint64_t now_ns);

#endif
