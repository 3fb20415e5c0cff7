/*
 * A board's USB socket, at the level of the kernel's transfers. sim_board_host() is built on it,
 * and so is the device that the tests put under libusb. No call sleeps; all are thread-safe.
 */
#ifndef SIM_PORT_H
#define SIM_PORT_H

#include "sim/sim.h"

/* One high-speed microframe: how long a transfer or a reply is under way. */
#define SIM_USB_DELAY_NS (125 * NS_PER_US)

/* What the descriptors say. Each further channel adds 1 to the interface and 2 to an endpoint. */
struct sim_usb_facts {
	struct usb_id id;
	const char *maker, *product;
	int interface_count;
	uint8_t out_endpoint, in_endpoint;
	size_t packet_bytes;
	bool is_hid;
};

struct sim_setup {
	uint8_t request_type, request;
	uint16_t value, index, length;
};

enum sim_fault {
	SIM_FAULT_NONE,
	SIM_FAULT_UNPLUG,
	SIM_FAULT_STALL,
	SIM_FAULT_TIMEOUT,
	SIM_FAULT_SHORT,
	SIM_FAULT_NACK,
	SIM_FAULT_NACK_ONCE,
	SIM_FAULT_NO_PERMISSION,
	SIM_FAULT_BUSY,
	SIM_FAULT_DESYNC,
	SIM_FAULT_DEAD,
};

/* The caller fills in the first three, and reads the next two once it is reaped or cancelled. */
struct sim_urb {
	bool is_in;
	uint8_t *buffer;
	size_t length_bytes;
	size_t actual_bytes;
	enum usb_transfer_status status;

	struct sim_urb *next;
	enum sim_fault fault;
	uint64_t time_ns; /* of its latest packet */
};

struct sim_endpoint {
	struct sim_urb *first;
	uint64_t latest_ns;
	bool halted;
	bool hung; /* until its transfers are cancelled */
};

/* A program's hold on the interface. The caller owns the memory, the board the contents. */
struct sim_claim {
	struct sim_board *board;
	struct sim_endpoint out, in;
	bool gone;
};

struct sim_port_state {
	const struct sim_usb_facts *usb;
	bool plugged, permitted;
	unsigned int plug_count;
};

struct sim_port_state sim_port_state(struct sim_board *board);

int sim_port_claim(struct sim_board *board, struct sim_claim *claim, struct error *error);
/* Drops its transfers. Pins and half-received commands stay as they are. */
void sim_port_release(struct sim_claim *claim);
bool sim_port_is_gone(struct sim_claim *claim);

/* A vendor request. Returns the bytes put in `data`; PNL_ERROR_USB is a stall. */
int sim_port_control(struct sim_board *board, const struct sim_setup *setup, uint8_t *data,
		     struct error *error);
int sim_port_submit(struct sim_claim *claim, struct sim_urb *urb, struct error *error);
/* A transfer that has ended; or NULL, and in *next_ns when to ask again (or CLOCK_NEVER). */
struct sim_urb *sim_port_reap(struct sim_claim *claim, uint64_t *next_ns);
/* Takes back one transfer, or all for NULL. One that had not ended becomes USB_TRANSFER_IDLE. */
void sim_port_cancel(struct sim_claim *claim, struct sim_urb *urb);
void sim_port_clear_halt(struct sim_claim *claim, bool is_in);

#endif
