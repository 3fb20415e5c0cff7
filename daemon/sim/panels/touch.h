/* A touch chip on I2C: one finger, and reports that wait until the host has read them. */
#ifndef SIM_PANELS_TOUCH_H
#define SIM_PANELS_TOUCH_H

#include "sim/panels/model.h"

#define SIM_TOUCH_QUEUE 16
#define SIM_TOUCH_TRANSFER_BYTES 32

enum sim_touch_event {
	SIM_TOUCH_UP,
	SIM_TOUCH_DOWN,
	SIM_TOUCH_MOVE,
};

/* In the chip's own coordinates. */
struct sim_touch_report {
	enum sim_touch_event event;
	int x, y;
};

/* Everything that a reset puts back. */
struct sim_touch_state {
	struct sim_touch_report queue[SIM_TOUCH_QUEUE];
	size_t queued;
	struct sim_touch_report last_read;
	uint32_t seen; /* a bit for each byte of the present report that the host has read */
	bool dozing, never_dozes;
	bool asleep;    /* silent until a reset */
	bool suspended; /* answers, but does not scan */
	bool identifies;
	unsigned int address; /* the register pointer */
	uint8_t notice[8];    /* a packet that is no touch report */
	size_t notice_bytes;
};

struct sim_touch;

struct sim_touch_type {
	const char *model;
	uint8_t address;
	uint64_t boot_ns;
	uint64_t doze_after_ns; /* 0 if it does not doze by itself */
	bool announces_reset;   /* with an empty packet */
	/* Takes a whole write transfer. */
	void (*write)(struct sim_touch *touch, const uint8_t *bytes, size_t count);
	/*
	 * Fills what a read now would return, and returns where that begins in the report, or -1
	 * if it is something else. `needed` gets a bit for each byte without which it is unread.
	 */
	int (*read)(const struct sim_touch *touch, uint8_t *bytes, uint32_t *needed);
};

struct sim_touch {
	struct sim_model model;
	const struct sim_touch_type *type;
	int width, height; /* of the glass */
	bool swap_xy, mirror_x, mirror_y;
	uint8_t address;
	int reset_wire;
	bool in_reset, finger_down;
	int finger_x, finger_y;
	uint64_t started_ns, active_ns;
	struct sim_touch_state state;

	enum {
		SIM_TOUCH_IDLE,
		SIM_TOUCH_WRITING,
		SIM_TOUCH_READING
	} transfer;
	uint8_t bytes[SIM_TOUCH_TRANSFER_BYTES];
	size_t count;
	int report_offset;
	uint32_t needed;
};

const struct sim_touch_type *sim_touch_find_type(const char *model);

#endif
