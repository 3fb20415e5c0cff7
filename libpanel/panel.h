#ifndef LIBPANEL_PANEL_H
#define LIBPANEL_PANEL_H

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

#endif
