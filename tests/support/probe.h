/* A simulated bridge driven by raw USB bytes, with a part that notes what reaches it. */
#ifndef TESTS_SUPPORT_PROBE_H
#define TESTS_SUPPORT_PROBE_H

#include "sim/board.h"
#include "tests/support/test.h"

#define PROBE_I2C_ADDRESS 0x3C
#define PROBE_LOG_BYTES 1024

struct probe {
	struct virtual_clock virtual_clock;
	struct clock *clock;
	struct sim_board *board;
	struct usb_device *device;
	struct usb_transfer out, in;
	uint8_t out_bytes[1 << 17], in_bytes[1 << 13];
	struct error error;

	struct sim_part part;
	/* "[ 2A 00 ]" for SPI, with the brackets at the chip select; "<78 00 >" for I2C. */
	char log[PROBE_LOG_BYTES];
	size_t bits;
	uint8_t byte;
	uint8_t next_answer; /* it counts up */
	bool selected, by_host;
	struct sim_shift last_shift;
	uint64_t changed_ns;
	uint64_t te_rises_ns;
};

/* cmocka's set-up and tear-down. The latter fails if a violation is left unclaimed. */
int probe_setup(void **state);
int probe_teardown(void **state);
#define PROBE_TEST(name) cmocka_unit_test_setup_teardown(name, probe_setup, probe_teardown)

/* `wires` is "cs=AD3 vci=!AC0"; a signal whose name starts with v is a rail. */
struct probe *probe_build(void **state, const char *chip, bool is_i2c, const char *wires);
/* The same, opened; an FTDI chip is left in MPSSE mode. */
struct probe *probe_start(void **state, const char *chip, bool is_i2c, const char *wires);
int probe_open(struct probe *probe);
void probe_close(struct probe *probe);
int probe_request(struct probe *probe, enum usb_ftdi_request request, unsigned int value);

/* Fills `out` from text such as "11 FF 00 AA*256", where the star repeats a byte. */
void probe_submit(struct probe *probe, const char *hex);
/* Gives the transfer a second to end, and returns its status. */
enum usb_transfer_status probe_wait(struct probe *probe, struct usb_transfer *transfer);
void probe_write(struct probe *probe, const char *hex);
void probe_submit_read(struct probe *probe, size_t bytes);
/* The start of the next IN packet, in hex. The text lives until the next call. */
const char *probe_read(struct probe *probe);

/* Words split at spaces. The reply lives until the next call. */
int probe_try(struct probe *probe, const char *line, json_t **reply);
json_t *probe_command(struct probe *probe, const char *line);
bool probe_level(struct probe *probe, const char *signal);

/* Asserts that there were violations, all of this kind, and forgets them. */
#define assert_violation(probe, kind) assert_string_equal(probe_take_violation(probe), kind)
const char *probe_take_violation(struct probe *probe);

#endif
