#!/usr/bin/env python3
"""ramp.py PANEL: shows a grey ramp, calling the installed libpanel through ctypes."""
import sys
from ctypes import CDLL, byref, c_char_p, c_size_t, c_void_p

PNL_FORMAT_GREY8 = 4

lib = CDLL("libpanel-1.so.0")
lib.pnl_error_message.restype = c_char_p


def check(code: int) -> None:
    if code < 0:
        sys.exit(f"ramp.py: {lib.pnl_error_message().decode(errors='replace')}")


def show_ramp(panel: bytes) -> None:
    paneld, status = c_void_p(), c_void_p()
    check(lib.pnl_connect(None, byref(paneld)))
    check(lib.pnl_get_status(paneld, panel, byref(status)))
    width: int = lib.pnl_status_width(status)
    height: int = lib.pnl_status_height(status)
    lib.pnl_status_free(status)

    pixels = bytes(x * 255 // (width - 1) for x in range(width)) * height
    check(lib.pnl_set_power(paneld, panel, True))
    check(lib.pnl_show(paneld, panel, PNL_FORMAT_GREY8, pixels, width, height, c_size_t(width)))
    lib.pnl_disconnect(paneld)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    show_ramp(sys.argv[1].encode())
