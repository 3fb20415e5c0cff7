/* What a display chip understands. Calls that return nothing only queue. */
#ifndef CONTROLLER_CONTROLLER_H
#define CONTROLLER_CONTROLLER_H

#include "base/image.h"
#include "link/link.h"

/* One axis of a video mode, in clocks or lines. The back porch includes the sync pulse. */
struct video_axis {
	int total, sync, back_porch;
};

struct video_range {
	int64_t min, max; /* 0 where the datasheet states none */
};

struct video_axis_limits {
	struct video_range total, sync, back_porch, front_porch, active;
};

struct video_limits {
	struct video_range clock_hz, frame_hz, line_ns, pwm_hz;
	struct video_axis_limits horizontal, vertical;
};

/* For parallel RGB panels: the mode to run, and the datasheet's table to hold it against. */
struct video_settings {
	uint32_t clock_hz;
	struct video_axis horizontal, vertical;
	bool change_on_falling_edge;
	bool crystal;
	uint32_t pwm_hz;
	struct video_limits limits;
};

struct controller_config {
	const struct controller_driver *driver;
	int width, height; /* of the glass, before any rotation */
	int memory_width, memory_height;
	int column_offset, row_offset;
	int align_x, align_y; /* 1 if the profile states none */
	bool full_rows;
	enum pixel_format format; /* PIXEL_RGB888, PIXEL_RGB565_BE or PIXEL_MONO */
	struct video_settings video;
};

struct controller {
	const struct controller_config *config;
	struct link *link;
};

/* A step `do NAME`. It may wait briefly; one that a rule gives a maximum only queues. */
struct controller_action {
	const char *name;
	int (*run)(struct controller *controller, struct error *error);
};

/* One command as the chip takes it. A register write counts as one. */
struct command {
	uint8_t code;
	uint8_t parameters[2]; /* the first ones */
	size_t parameter_count;
	size_t missing_count; /* arguments that the chip takes from the command bytes to come */
	bool may_be_whole;    /* some chips of the family give this code no arguments */
	const char *hazard;   /* why it must not be typed, with what to do; NULL if it may be */
};

/* It holds if the one byte read with `code` equals `value` under `mask`. */
struct controller_check {
	uint8_t code, value, mask;
};

struct controller_driver {
	const char *name;     /* "dcs", "page-oled" or "eve" */
	unsigned int formats; /* mask of 1 << enum pixel_format */
	size_t state_bytes;   /* of the driver's struct, which starts with struct controller */
	const struct controller_action *actions; /* ends with a NULL name; may be NULL */
	const char *converter_stop; /* the action after which a converter drives nothing; or NULL */
	const struct controller_check *lit_check; /* holds while it is lit; may be NULL */
	/* Optional: what reads so once a profile has set the chip up, and not after a reset. */
	const struct controller_check *set_up_check;
	bool read_sends_code;    /* the chip gets a read's code as it gets a command */
	uint8_t brightness_code; /* the register that set_brightness writes */

	/* Refuses a link or settings that cannot work, without hardware. */
	int (*check)(const struct controller_config *config, const struct link_config *link,
		     struct error *error);
	struct window_rules (*window_rules)(const struct controller_config *config,
					    const struct link_config *link);
	/* For logs and traces; NULL for a code without a standard meaning. */
	const char *(*command_name)(uint8_t code);
	/*
	 * Takes the command at *offset, which is below `count`, out of the bytes of a step `cmd`.
	 * *command holds the one before. False if the rest is nothing that has a code.
	 */
	bool (*next_command)(const uint8_t *bytes, size_t count, size_t *offset,
			     struct command *command);

	/* The bytes of a step `cmd`. */
	int (*command)(struct controller *controller, const uint8_t *bytes, size_t count,
		       struct error *error);
	/* Waits for the reply. */
	int (*read)(struct controller *controller, uint8_t code, uint8_t *reply, size_t bytes,
		    struct error *error);
	/* Optional: for chips whose brightness is no plain command. */
	void (*set_brightness)(struct controller *controller, unsigned int level);
	/* Optional: without it, black windows are written over the whole glass. */
	int (*clear)(struct controller *controller, struct error *error);

	/*
	 * An update: frame_begin, its windows (long ones cut into aligned bands), frame_end. Other
	 * calls and other panels may come between any two. An update that is given up gets no
	 * frame_end, and the next one then covers the whole glass. Begin and end are optional.
	 */
	int (*frame_begin)(struct controller *controller, const struct rect *windows, size_t count,
			   struct error *error);
	/* `frame` is the whole glass in the panel's format; its stride may be 0. */
	void (*write_window)(struct controller *controller, const struct image *frame,
			     struct rect window);
	int (*frame_end)(struct controller *controller, struct error *error);
};

/* NULL-terminated. */
extern const struct controller_driver *const controller_drivers[];
const struct controller_driver *controller_driver_find(const char *name);

/* Queues nothing. NULL if out of memory; release it with free(). */
struct controller *controller_new(const struct controller_config *config, struct link *link);

#endif
