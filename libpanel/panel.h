/*
 * libpanel: the client library of paneld. Build with `pkg-config --cflags --libs libpanel-1`.
 *
 * Errors    A call that can fail returns 0 or a negative enum pnl_error, and pnl_error_message()
 *           then gives the cause and the next step. The library never prints, exits or raises
 *           SIGPIPE, and signals do not interrupt its calls.
 * Threads   A connection, with its streams and events, is for one thread at a time.
 * Memory    Arguments are borrowed for the call only. Results are set to NULL on failure, and
 *           every close and free function accepts NULL.
 */
#ifndef LIBPANEL_PANEL_H
#define LIBPANEL_PANEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct pnl_connection;
struct pnl_event;
struct pnl_list;
struct pnl_status;
struct pnl_stream;

/* Calls return 0 or one of these. Later releases may add codes. */
enum pnl_error {
	PNL_OK = 0,
	PNL_ERROR_FAILED = -1,
	PNL_ERROR_INVALID = -2, /* an argument, step or file is wrong */
	PNL_ERROR_NO_MEMORY = -3,
	PNL_ERROR_TIMEOUT = -4,
	PNL_ERROR_NO_DAEMON = -5, /* nothing listens, or the daemon went away */
	PNL_ERROR_PROTOCOL = -6,
	PNL_ERROR_NOT_FOUND = -7, /* no such panel, sequence, signal or file */
	PNL_ERROR_BUSY = -8,      /* another client or program holds it */
	PNL_ERROR_PERMISSION = -9,
	PNL_ERROR_DISCONNECTED = -10, /* the bridge is absent or unplugged */
	PNL_ERROR_STATE = -11,        /* not possible in the panel's present state */
	PNL_ERROR_RULE = -12,         /* it would break a datasheet rule */
	PNL_ERROR_UNSUPPORTED = -13,  /* not with this panel, wiring or daemon */
	PNL_ERROR_USB = -14,          /* a USB transfer failed or stalled */
	PNL_ERROR_NO_ANSWER = -15,    /* the panel gave no acknowledge, or a wrong reply */
	PNL_ERROR_LIMIT = -16,        /* beyond a stated limit */
	PNL_ERROR_CANCELLED = -17,    /* overtaken by off, a reload or shutdown */
};

/* Describes this thread's last failed call. Valid until the thread's next call that fails. */
const char *pnl_error_message(void);
/* A fixed word for a code, such as "busy" or "not_found". */
const char *pnl_error_name(int code);
/* The library's release, such as "1.0.0". */
const char *pnl_version(void);
/* Frees text or pixels that a call handed over. */
void pnl_free(void *memory);

/* ---- Connections ---- */

#define PNL_DEFAULT_TIMEOUT_MS 120000
#define PNL_FOREVER (-1)

/*
 * With a NULL path: $PANELD_SOCKET if it is set, else $XDG_RUNTIME_DIR/paneld/socket, then
 * /run/paneld/socket. End the connection with pnl_disconnect().
 */
int pnl_connect(const char *socket_path, struct pnl_connection **connection);
/* The same, waiting timeout_ms instead of 30 s. That is then the time-out of later calls too. */
int pnl_connect_timeout(const char *socket_path, int timeout_ms,
			struct pnl_connection **connection);
/* Ends its claims, and closes and frees its streams. Panels stay as they are. */
void pnl_disconnect(struct pnl_connection *connection);
/*
 * How long later calls wait for the daemon, or PNL_FOREVER. After PNL_ERROR_TIMEOUT the daemon may
 * still carry the request out; its late reply is discarded.
 */
void pnl_set_timeout(struct pnl_connection *connection, int timeout_ms);
/* Both texts live as long as the connection. */
const char *pnl_socket_path(const struct pnl_connection *connection);
const char *pnl_daemon_version(const struct pnl_connection *connection);

/* ---- Status ---- */

/* Every panel, in the order of the site file. Free the list with pnl_list_free(). */
int pnl_get_list(struct pnl_connection *connection, struct pnl_list **list);
void pnl_list_free(struct pnl_list *list);
size_t pnl_list_count(const struct pnl_list *list);
/* Belongs to the list. NULL past its end. */
const struct pnl_status *pnl_list_status(const struct pnl_list *list, size_t index);

/* A copy that never changes. Free it with pnl_status_free(); its texts live until then. */
int pnl_get_status(struct pnl_connection *connection, const char *panel,
		   struct pnl_status **status);
void pnl_status_free(struct pnl_status *status);
const char *pnl_status_name(const struct pnl_status *status);
const char *pnl_status_profile(const struct pnl_status *status);
/*
 * off, starting, on, asleep, standby, stopping, manual, disconnected or failed; more may be added.
 * manual: typed steps have changed the panel, so the daemon does not know whether it is lit.
 * stopping lasts, with a reason, for as long as a power-down cannot be confirmed.
 */
const char *pnl_status_state(const struct pnl_status *status);
/* Why the panel is dark, or "". */
const char *pnl_status_reason(const struct pnl_status *status);
/* Who has claimed the panel, as "name (pid 123)", or "". */
const char *pnl_status_holder(const struct pnl_status *status);
/* The size of the picture, after rotation. */
int pnl_status_width(const struct pnl_status *status);
int pnl_status_height(const struct pnl_status *status);
/* What the panel is sent: 1 (mono), 16 or 24. */
int pnl_status_bits_per_pixel(const struct pnl_status *status);
bool pnl_status_is_round(const struct pnl_status *status);
bool pnl_status_is_simulated(const struct pnl_status *status);
unsigned int pnl_status_brightness(const struct pnl_status *status);
/* 0 if the brightness cannot be set. */
unsigned int pnl_status_brightness_max(const struct pnl_status *status);
uint64_t pnl_status_frames_presented(const struct pnl_status *status);
uint64_t pnl_status_frames_dropped(const struct pnl_status *status);
/* All of the above and more, as one JSON object. */
const char *pnl_status_json(const struct pnl_status *status);

/* ---- Control: each call returns when the panel has done it ---- */

/* Safe to repeat. Switching off interrupts a frame that is on the wire. */
int pnl_set_power(struct pnl_connection *connection, const char *panel, bool on);
int pnl_sleep(struct pnl_connection *connection, const char *panel);
int pnl_wake(struct pnl_connection *connection, const char *panel);
/* The panel's own level, from 0 to pnl_status_brightness_max(). */
int pnl_set_brightness(struct pnl_connection *connection, const char *panel, unsigned int level);
/* Runs a named sequence of the panel's profile. */
int pnl_run(struct pnl_connection *connection, const char *panel, const char *sequence);

#define PNL_STEP_MAX_BYTES 256

enum pnl_step_flag {
	PNL_STEP_FORCE = 1 << 0, /* even against a datasheet rule */
};

/* One raw command: its code, then its parameters. */
int pnl_command(struct pnl_connection *connection, const char *panel, const uint8_t *bytes,
		size_t count);
/* Reads `count` bytes from a register. */
int pnl_read(struct pnl_connection *connection, const char *panel, uint8_t code, uint8_t *bytes,
	     size_t count);
/*
 * Any step, written as in a profile: "cmd 51 80", "set vci on", "read 0A". What it reads goes to
 * `bytes`, cut to `capacity`, and the number stored to *count. Both pointers may be NULL.
 */
int pnl_step(struct pnl_connection *connection, const char *panel, const char *step,
	     unsigned int flags, uint8_t *bytes, size_t capacity, size_t *count);
/*
 * A named query, such as "doctor" or "timing". The arguments are a JSON object, or NULL. Free
 * *json_reply with pnl_free(); pass NULL if it is not wanted.
 */
int pnl_query(struct pnl_connection *connection, const char *panel, const char *name,
	      const char *json_arguments, char **json_reply);
/*
 * Makes the daemon read its files again; a bad file changes nothing. *json_summary lists panel
 * names under "added", "changed", "removed" and "unchanged". Free it with pnl_free(), or pass NULL.
 * If a reload is under way, this one follows it.
 */
int pnl_reload(struct pnl_connection *connection, char **json_summary);

/*
 * Until pnl_release() or the end of the connection, other connections can only look at the panel:
 * their changes fail with PNL_ERROR_BUSY, naming `holder` (NULL: this program) and its process.
 */
int pnl_claim(struct pnl_connection *connection, const char *panel, const char *holder);
int pnl_release(struct pnl_connection *connection, const char *panel);

/* ---- Pictures ---- */

enum pnl_format {
	PNL_FORMAT_RGB888 = 1,   /* bytes R, G, B */
	PNL_FORMAT_XRGB8888 = 2, /* bytes B, G, R, unused: cairo's RGB24 on a little-endian host */
	PNL_FORMAT_RGB565 = 3,   /* red in the top bits, low byte first */
	PNL_FORMAT_GREY8 = 4,
};

/*
 * Shows a picture from the top left corner, pixel for pixel, and returns once it is on the wire.
 * It must fit on the panel. A stride of 0 means that rows follow each other with no gap.
 */
int pnl_show(struct pnl_connection *connection, const char *panel, enum pnl_format format,
	     const void *pixels, int width, int height, size_t stride_bytes);
/* The same at x, y. The rest of the panel keeps its picture. */
int pnl_show_rect(struct pnl_connection *connection, const char *panel, enum pnl_format format,
		  const void *pixels, int x, int y, int width, int height, size_t stride_bytes);
/*
 * Simulated: the model's glass. Real: the last frame sent. *rgb is RGB888 with no gap between
 * rows; free it with pnl_free().
 */
int pnl_snapshot(struct pnl_connection *connection, const char *panel, uint8_t **rgb, int *width,
		 int *height);

/* ---- Streams: acquire a buffer, draw, submit, and again ---- */

enum pnl_stream_flag {
	/* Show every frame: acquiring waits for the panel. By default the newest frame wins. */
	PNL_STREAM_LOSSLESS = 1 << 0,
	/* Queue a PRESENTED or DROPPED event for each frame. */
	PNL_STREAM_EVENTS = 1 << 1,
	/* An acquired buffer holds the previous frame, so that only changes need drawing. */
	PNL_STREAM_PRESERVE = 1 << 2,
	/* Send pixels through the socket even where memory could be shared. */
	PNL_STREAM_INLINE = 1 << 3,
};

/* A stream that covers the panel. End it with pnl_stream_close() or pnl_disconnect(). */
int pnl_stream_open(struct pnl_connection *connection, const char *panel, enum pnl_format format,
		    unsigned int flags, struct pnl_stream **stream);
int pnl_stream_open_rect(struct pnl_connection *connection, const char *panel,
			 enum pnl_format format, unsigned int flags, int x, int y, int width,
			 int height, struct pnl_stream **stream);
/* Does not wait, and frames not yet begun are dropped: call pnl_stream_drain() to see them. */
void pnl_stream_close(struct pnl_stream *stream);
int pnl_stream_width(const struct pnl_stream *stream);
int pnl_stream_height(const struct pnl_stream *stream);
/* The bytes of a row, rounded up to a multiple of 4, as cairo and gdk-pixbuf lay them out. */
size_t pnl_stream_stride(const struct pnl_stream *stream);
/* False if pixels go through the socket, as they do when it is forwarded by SSH. */
bool pnl_stream_is_shared(const struct pnl_stream *stream);

/*
 * A buffer to draw the next frame in, yours until pnl_stream_submit(). Without PNL_STREAM_PRESERVE
 * it holds some older frame, so draw all of it. Asking again gives the same buffer.
 */
int pnl_stream_acquire(struct pnl_stream *stream, void **pixels);
/*
 * Optional, and repeatable: promises that the next frame differs from the previous one only in
 * these rectangles, which saves the daemon from comparing the rest.
 */
void pnl_stream_damage(struct pnl_stream *stream, int x, int y, int width, int height);
/*
 * Hands the buffer over without waiting for the panel. Frames are numbered from 1; `frame` may be
 * NULL. If an earlier frame has failed since the last call, say because the panel is off, this
 * frame is submitted all the same and that error is returned. The stream stays usable.
 */
int pnl_stream_submit(struct pnl_stream *stream, uint64_t *frame);
/* Waits until every frame is presented or dropped. Reports a failed frame as submitting does. */
int pnl_stream_drain(struct pnl_stream *stream);
/* Counts so far, as of the last call on the connection. Failed frames count as dropped. */
uint64_t pnl_stream_presented(const struct pnl_stream *stream);
uint64_t pnl_stream_dropped(const struct pnl_stream *stream);

/* ---- Events ---- */

/* Ignore types that you do not know: later releases may add some. */
enum pnl_event_type {
	PNL_EVENT_STATE = 1,      /* state, reason */
	PNL_EVENT_BRIGHTNESS = 2, /* brightness */
	PNL_EVENT_FAULT = 3,      /* state, reason */
	PNL_EVENT_RECOVERED = 4,  /* state */
	PNL_EVENT_TOUCH_DOWN = 5, /* finger, x, y */
	PNL_EVENT_TOUCH_MOVE = 6,
	PNL_EVENT_TOUCH_UP = 7,
	PNL_EVENT_ADDED = 8, /* by a reload */
	PNL_EVENT_REMOVED = 9,
	PNL_EVENT_PRESENTED = 10, /* stream, frame */
	PNL_EVENT_DROPPED = 11,   /* stream, frame; reason if it failed rather than was overtaken */
	PNL_EVENT_LOST = 12,      /* events were not read in time: ask for the status afresh */
};

/* Asks for the events of one panel or, with NULL, of all. Calls add up. */
int pnl_subscribe(struct pnl_connection *connection, const char *panel);
/*
 * For poll() or any event loop: readable whenever pnl_next_event() has work to do, also for events
 * that came in during another call. Do not read or close it.
 */
int pnl_fd(const struct pnl_connection *connection);
/*
 * Waits up to timeout_ms (0: not at all; or PNL_FOREVER), and gives PNL_ERROR_TIMEOUT if there is
 * no event. The event and its texts belong to the connection, until the next call of this function.
 */
int pnl_next_event(struct pnl_connection *connection, int timeout_ms,
		   const struct pnl_event **event);

/* What an event does not carry reads as 0, "" or NULL. */
enum pnl_event_type pnl_event_get_type(const struct pnl_event *event);
/* A fixed word for a type, such as "touch_down". */
const char *pnl_event_type_name(enum pnl_event_type type);
const char *pnl_event_panel(const struct pnl_event *event);
/* CLOCK_MONOTONIC of the daemon's host. */
uint64_t pnl_event_time_ns(const struct pnl_event *event);
const char *pnl_event_state(const struct pnl_event *event);
const char *pnl_event_reason(const struct pnl_event *event);
unsigned int pnl_event_brightness(const struct pnl_event *event);
int pnl_event_finger(const struct pnl_event *event);
/* In the picture, after rotation. */
int pnl_event_x(const struct pnl_event *event);
int pnl_event_y(const struct pnl_event *event);
/* NULL once the stream is closed. */
struct pnl_stream *pnl_event_stream(const struct pnl_event *event);
uint64_t pnl_event_frame(const struct pnl_event *event);

#ifdef __cplusplus
}
#endif

#endif
