/*
 * The simulator from outside: a bridge channel with parts wired to it. It is told how things are
 * wired, never what a profile's sequences or rules say. Safe from any thread.
 */
#ifndef SIM_SIM_H
#define SIM_SIM_H

#include <jansson.h>

#include "base/clock.h"
#include "usb/usb.h"

#define SIM_MAX_WIRES 24

enum sim_wire_role {
	SIM_WIRE_OTHER,
	SIM_WIRE_RAIL,
	SIM_WIRE_LOGIC_RAIL,
	SIM_WIRE_RESET,
};

/* A signal without a wire is hard-wired to its working level, or absent. */
struct sim_wire {
	/* The profile's name; or cs, dc, miso, d2, d3, converter_reset; for touch: reset, int. */
	const char *signal;
	const char *pin; /* "AD3" */
	bool inverted;
	/* Only generic models may look at these two. */
	enum sim_wire_role role;
	bool active_low;
};

/* Strings are copied where they are kept. */
struct sim_part_spec {
	const char *name;
	/* A part, a touch chip, "spi-flash", or a generic "dcs", "page-oled" or "eve". */
	const char *model;
	const char *link; /* as strapped: "spi4", "spi3", "qspi", "i2c", "dsi" or "spi" */
	uint8_t address;  /* as strapped; 0 for the part's usual one */
	bool isolated;    /* a buffer keeps shared bus lines off the part while it has no power */
	uint32_t reference_hz; /* crystal of a DSI converter */
	struct sim_wire wires[SIM_MAX_WIRES];
	size_t wire_count;
	/* Only generic models and touch chips may look at these. */
	int width, height, memory_width, memory_height, column_offset, row_offset;
	int align_x, align_y;
	int page_command; /* -1 if none */
	bool round;
	bool swap_xy, mirror_x, mirror_y; /* how a touch chip is mounted */
};

/* Counted as doc/simulator.md defines bus time. */
struct sim_counters {
	uint64_t bus_time_ns;
	uint64_t clock_cycles, opcodes, usb_writes, replies;
	uint64_t usb_transfers;  /* what a fault's `after` counts */
	uint64_t cpu_ns;         /* spent inside the simulator, once "measure-cpu" was given */
	uint64_t pacing_cpu_ns;  /* and, besides that, in waiting for the wire */
	uint64_t first_write_ns; /* of the first USB write since the counters were last taken */
};

struct sim_board;

/* `chip` is a driver name such as "ft232h". `serial` and `port` may be NULL. */
int sim_board_new(const char *chip, int channel, const char *serial, const char *port,
		  struct clock *clock, struct sim_board **board, struct error *error);
void sim_board_free(struct sim_board *board);
int sim_board_attach(struct sim_board *board, const struct sim_part_spec *spec,
		     struct error *error);
void sim_board_detach(struct sim_board *board, const char *part);

/* Stands in for the machine's USB. It paces transfers by sleeping on the board's clock. */
struct usb_host *sim_board_host(struct sim_board *board);

/* What an eye would see, as packed RGB888 for the caller to free: black unless it is lit. */
int sim_board_glass(struct sim_board *board, const char *part, uint8_t **rgb, int *width,
		    int *height, struct error *error);

/* Returns how many there were on the board or `part` (NULL: all); `first` gets the first. */
size_t sim_board_violations(struct sim_board *board, const char *part, struct error *first);
/* Returns the counters and starts them again. */
struct sim_counters sim_board_take_counters(struct sim_board *board);

/*
 * What follows `panelctl sim NAME`: "report", "unplug", "touch 10 20" and so on. The board takes
 * its own words and hands the rest to the part. *reply is a new object.
 */
int sim_board_command(struct sim_board *board, const char *part, const char *const *words,
		      size_t word_count, json_t **reply, struct error *error);

#endif
