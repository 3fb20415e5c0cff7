/* What the files of the simulator share. Every function here needs the board's lock held. */
#ifndef SIM_BOARD_H
#define SIM_BOARD_H

#include <pthread.h>
#include <stdarg.h>

#include "sim/bridges/chip.h"
#include "sim/i2c.h"
#include "sim/part.h"

#define SIM_NAME_BYTES 80
#define SIM_MAX_VIOLATION_KINDS 32
#define SIM_MAX_ARMED_FAULTS 16
#define PS_PER_NS UINT64_C(1000)
#define PS_PER_S (PS_PER_NS * NS_PER_S)

struct sim_socket_wire {
	char signal[SIM_NAME_BYTES];
	int pin;
	bool inverted, cut;
	bool is_rail;
	bool open_level; /* at the part, when the wire is cut or a rail's enable is not driven */
};

struct sim_socket {
	struct sim_socket *next;
	struct sim_board *board;
	struct sim_part *part;
	char name[SIM_NAME_BYTES];
	struct sim_socket_wire wires[SIM_MAX_WIRES];
	size_t wire_count;
	int cs_wire, miso_wire;
	uint32_t bus_pins, all_pins;
	bool bus_cut;
	bool had_wire_fault; /* since sim_part_forget_faults() */
	bool missed_address; /* the fault `nack` hid the latest one that was sent */
	unsigned int spi_mode;
	bool addressed; /* it acknowledged the latest I2C address */
};

/* One bit for each pin. */
struct sim_pins {
	uint32_t driven, driven_high;
	uint32_t stuck, stuck_high;
	uint32_t pulled_low, pulled_high; /* by the resistors that keep rails off */
	uint32_t levels;                  /* the outcome, leaving aside what parts drive */
	uint64_t edges[SIM_MAX_PINS];
};

/* The first violation of one kind by one part, and how many followed. */
struct sim_violation {
	char part[SIM_NAME_BYTES]; /* empty for the board's own */
	char kind[48];
	char text[256];
	uint64_t time_ns;
	size_t count;
};

struct sim_violations {
	struct sim_violation kinds[SIM_MAX_VIOLATION_KINDS];
	size_t kind_count, unlisted_count;
	uint64_t next_log_ns;
	bool excused; /* the wire carries what no software could have prevented */
};

struct sim_faults {
	struct {
		enum sim_fault fault;
		uint64_t transfers_left;
	} armed[SIM_MAX_ARMED_FAULTS];
	size_t armed_count;
	bool nack, nack_once, no_permission, busy, dead;
};

struct sim_board {
	pthread_mutex_t lock;
	struct clock *clock;
	struct usb_host host;
	const struct sim_chip *chip;
	void *chip_state;
	int channel;
	char serial[64], port[32];

	bool plugged;
	unsigned int plug_count;
	struct sim_claim *claim;
	struct sim_faults faults;

	/* How far the pins have been worked out; ahead of the clock while the chip is busy. */
	uint64_t wire_ns;
	struct sim_pins pins;
	struct sim_socket *sockets;
	bool has_spi_part, has_i2c_part;
	struct sim_i2c i2c;

	struct sim_violations violations;
	struct sim_counters counters;
	uint64_t clocking_ps;
	bool write_was_answered; /* the USB write that is being run */
	bool measures_cpu;       /* off unless asked for: it costs two system calls for each lock */
	uint64_t locked_at_cpu_ns;
	uint64_t locked_cpu_ns; /* as counters.cpu_ns, but never started again */
	struct vcd *recording;
	size_t burst_bits; /* recorded since a pin was last written */
};

static inline uint32_t sim_pin_bit(int pin)
{
	return pin == SIM_NO_PIN ? 0 : UINT32_C(1) << pin;
}

/* board.c. The lock can count the CPU time for which it is held. */
typedef int sim_part_builder(const struct sim_part_spec *spec, struct sim_socket *socket,
			     struct sim_part **part, struct error *error);

void sim_board_lock(struct sim_board *board);
void sim_board_unlock(struct sim_board *board);
/* Round a wait for the wire, to count its CPU time. Call them without the lock. */
int64_t sim_board_begin_pacing(struct sim_board *board);
void sim_board_end_pacing(struct sim_board *board, int64_t mark_ns);
/* sim_board_attach() with the model given; it takes the lock itself. */
int sim_board_fit(struct sim_board *board, const struct sim_part_spec *spec,
		  sim_part_builder *build, struct error *error);
/* For a NULL name, the first part. */
int sim_board_socket(struct sim_board *board, const char *name, struct sim_socket **socket,
		     struct error *error);
/* Counts clock cycles; the caller moves the wire time. */
void sim_board_count_clocks(struct sim_board *board, uint64_t cycles, uint64_t duration_ps);
struct sim_counters sim_board_counters(const struct sim_board *board);
void sim_board_reset_counters(struct sim_board *board);

/* port.c. Runs the transfers up to the clock's time, and brings the wire time up to it. */
void sim_port_catch_up(struct sim_board *board);
void sim_port_plug(struct sim_board *board);
void sim_port_unplug(struct sim_board *board);

/* faults.c. With `after` 0 it strikes at once, or at the next transfer if it needs one. */
int sim_faults_arm(struct sim_board *board, enum sim_fault fault, uint64_t after,
		   struct error *error);
/* Counts a transfer, and returns the fault that it is to suffer. */
enum sim_fault sim_faults_count_transfer(struct sim_board *board);
void sim_faults_clear(struct sim_board *board);

/* host.c */
int sim_host_open(struct usb_host *host, const struct usb_match *match, struct usb_device **device,
		  struct error *error);

/* pins.c. All act at the wire time. */
void sim_pins_drive(struct sim_board *board, uint32_t driven, uint32_t high, bool by_host);
/* The same for the pins in `mask` alone. */
void sim_pins_change(struct sim_board *board, uint32_t mask, uint32_t driven, uint32_t high,
		     bool by_host);
/* Where a shift has left the data line. Parts are not told: they have seen the shift. */
void sim_pins_rest(struct sim_board *board, uint32_t driven, uint32_t high);
/* After a change of wiring or faults: works out the levels again and tells every part. */
void sim_pins_refresh(struct sim_board *board);
/* With what the parts drive. *next_change_ns, unless NULL, is for the pins in `mask`. */
uint32_t sim_pins_read(struct sim_board *board, uint32_t mask, uint64_t *next_change_ns);

/* spi.c */
struct sim_spi_run {
	size_t bits; /* at most SIM_MAX_PACKET_BYTES' worth */
	uint32_t clock_hz;
	uint64_t duration_ps;
	const uint8_t *mosi; /* NULL: the line keeps its level */
	uint8_t *miso;       /* NULL: nothing is read */
	/* Why parts that sample on the rising edge cannot rely on the data, or NULL. */
	const char *flaw;
};

/* Clocks a run from the wire time on, which the caller then moves. */
void sim_spi_shift(struct sim_board *board, const struct sim_spi_run *run);
/* The same, and counts it and moves the wire time. */
void sim_spi_transfer(struct sim_board *board, const struct sim_spi_run *run);
/* Called before the pins take the levels `next`. */
void sim_spi_pins_changing(struct sim_board *board, uint32_t next, bool by_host);
void sim_spi_reverse_bits(uint8_t *to, const uint8_t *from, size_t bytes);

/* violations.c */
void sim_board_violation(struct sim_board *board, const char *kind, const char *format, ...)
	PRINTF_LIKE(3);
size_t sim_violations_count(const struct sim_board *board, const char *part, struct error *first);
json_t *sim_violations_report(const struct sim_board *board, const char *part);

/* record.c */
int sim_record_start(struct sim_board *board, const struct sim_socket *socket, struct error *error);
int sim_record_stop(struct sim_board *board, json_t *reply, struct error *error);
void sim_record_pins(struct sim_board *board, uint64_t time_ns);
void sim_record_spi(struct sim_board *board, const struct sim_spi_run *run, const uint8_t *mosi);

/* flash.c */
sim_part_builder sim_flash_new;

#endif
