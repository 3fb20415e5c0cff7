/* The simulator from inside: what a model of a panel or other part sees of the board. */
#ifndef SIM_PART_H
#define SIM_PART_H

#include "sim/sim.h"

/* Times are wire times, and never run backwards. The board's lock is held during every call. */
struct sim_part {
	const struct sim_part_ops *ops;
	struct sim_socket *socket; /* the board's side */
};

/* A run of SPI clocks during which no other pin changes. */
struct sim_shift {
	uint64_t start_ns;
	uint32_t clock_hz;
	unsigned int mode;   /* 0 or 3, by the clock's level when the chip was selected */
	size_t bits;         /* from the top bit of the first byte; one for a pin-written clock */
	const uint8_t *mosi; /* never NULL */
	uint8_t *miso;       /* NULL unless the host reads over a wire; arrives as all ones */
};

struct sim_part_ops {
	/*
	 * Some wire or bus line changed: look with sim_part_level(). `by_host` is false for what
	 * software cannot prevent, such as the state of the pins at plug-in or a pulled cable.
	 */
	void (*wires_changed)(struct sim_part *part, uint64_t now_ns, bool by_host);
	/* Every shift on the bus, selected or not. NULL on an I2C part. */
	void (*spi_shift)(struct sim_part *part, const struct sim_shift *shift);

	/* NULL on an SPI part. Every part sees each start and stop; true means acknowledge. */
	bool (*i2c_start)(struct sim_part *part, uint8_t address, bool is_read, uint32_t clock_hz,
			  uint64_t now_ns);
	bool (*i2c_write)(struct sim_part *part, uint8_t byte, uint64_t now_ns);
	uint8_t (*i2c_read)(struct sim_part *part, uint64_t now_ns);
	void (*i2c_stop)(struct sim_part *part, uint64_t now_ns);

	/* Optional: an output such as "te" or "int". Returns 0, 1, or -1 if it is not driven. */
	int (*output)(struct sim_part *part, const char *signal, uint64_t now_ns,
		      uint64_t *next_change_ns);
	/* Optional; see sim_board_glass(). */
	int (*glass)(struct sim_part *part, uint64_t now_ns, uint8_t **rgb, int *width, int *height,
		     struct error *error);
	/* Optional: adds its state to the reply to "report". */
	void (*report)(struct sim_part *part, uint64_t now_ns, json_t *report);
	/* Optional; PNL_ERROR_NOT_FOUND for words it does not know. */
	int (*command)(struct sim_part *part, uint64_t now_ns, const char *const *words,
		       size_t word_count, json_t *reply, struct error *error);
	void (*free)(struct sim_part *part);
};

#define SIM_NO_WIRE (-1)

/* Builds a panel or touch model. Its first call from the board is wires_changed(). */
int sim_part_new(const struct sim_part_spec *spec, struct sim_socket *socket,
		 struct sim_part **part, struct error *error);

/* A handle for sim_part_level(), or SIM_NO_WIRE. Usable while the part is being built. */
int sim_part_wire(const struct sim_part *part, const char *signal);
/* The level at the part, after any inverter. The board pulls undriven rail enables to off. */
bool sim_part_level(const struct sim_part *part, int wire);
/* Whether the bridge drives that wire high; a pull-up does not count. */
bool sim_part_driven_high(const struct sim_part *part, int wire);
/* The same for the clock and data lines of the part's bus. */
bool sim_part_bus_driven_high(const struct sim_part *part);

/* Whether an injected fault may have kept commands from the part, whatever the host did. */
bool sim_part_was_cut_off(const struct sim_part *part);
/* The part starts afresh, so only faults that still last can matter to it. */
void sim_part_forget_faults(struct sim_part *part);

/* `kind` is a fixed name such as "odd-window"; the text gives the limit and what happened. */
void sim_part_violation(struct sim_part *part, uint64_t now_ns, const char *kind,
			const char *format, ...) PRINTF_LIKE(4);

#endif
