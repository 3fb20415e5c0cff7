"""A running paneld, and a libpanel connection to it through ctypes."""
import contextlib
import ctypes
import json
import tempfile
import time
from ctypes import byref, c_char_p, c_void_p
from pathlib import Path

from harness import BUILDDIR, TIMEOUT_S, Daemon
from usb_sim import UsbSim

# enum pnl_format, and Pillow's name for the same bytes.
FORMATS = {"RGB888": (1, "RGB"), "XRGB8888": (2, "BGRX")}
STREAM_LOSSLESS = 1
EVENT_TOUCH_DOWN, EVENT_TOUCH_UP = 5, 7
PANEL = "panel"
NO_HEALTH_CHECKS = 'health_every = "off";'

lib = ctypes.CDLL(str(BUILDDIR / "libpanel/.libs/libpanel-1.so"))
lib.pnl_error_message.restype = c_char_p
lib.pnl_stream_stride.restype = ctypes.c_size_t


def check(code):
    assert code >= 0, lib.pnl_error_message().decode()


class Stream:
    """Whole frames through shared memory, none of them dropped."""

    def __init__(self, connection, format_name):
        number, self.raw_mode = FORMATS[format_name]
        self.handle = c_void_p()
        check(lib.pnl_stream_open(connection, PANEL.encode(), number, STREAM_LOSSLESS,
                                  byref(self.handle)))
        assert lib.pnl_stream_is_shared(self.handle) & 1

    def encode(self, picture):
        stride = lib.pnl_stream_stride(self.handle)
        return picture.convert("RGB").tobytes("raw", self.raw_mode, stride)

    def submit(self, encoded, damage=None):
        """Returns the time at which the frame was handed to the library."""
        pixels = c_void_p()
        check(lib.pnl_stream_acquire(self.handle, byref(pixels)))
        ctypes.memmove(pixels, encoded, len(encoded))
        if damage:
            lib.pnl_stream_damage(self.handle, *damage)
        submitted_ns = time.monotonic_ns()
        check(lib.pnl_stream_submit(self.handle, None))
        return submitted_ns

    def drain(self):
        check(lib.pnl_stream_drain(self.handle))

    def show(self, picture):
        self.submit(self.encode(picture))
        self.drain()


class Client:
    def __init__(self, daemon):
        self.handle = c_void_p()
        check(lib.pnl_connect(daemon.socket.encode(), byref(self.handle)))

    def close(self):
        lib.pnl_disconnect(self.handle)

    def switch_on(self, panel=PANEL):
        check(lib.pnl_set_power(self.handle, panel.encode(), True))

    def stream(self, format_name="RGB888"):
        return Stream(self.handle, format_name)

    def sim(self, *words):
        reply = c_char_p()
        check(lib.pnl_query(self.handle, PANEL.encode(), b"sim",
                            json.dumps({"words": words}).encode(), byref(reply)))
        answer = json.loads(reply.value)
        lib.pnl_free(reply)
        return answer

    def subscribe(self):
        check(lib.pnl_subscribe(self.handle, PANEL.encode()))

    def await_event(self, event_type):
        event = c_void_p()
        while not event or lib.pnl_event_get_type(event) != event_type:
            check(lib.pnl_next_event(self.handle, TIMEOUT_S * 1000, byref(event)))


@contextlib.contextmanager
def scratch_folder():
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


@contextlib.contextmanager
def simulated_usb(site_text):
    with scratch_folder() as folder:
        usb = UsbSim(folder, site=site_text)
        try:
            yield usb
            usb.finish()
        finally:
            usb.process.kill()


@contextlib.contextmanager
def running(site_text, env=None):
    """Yields a daemon and a client, and ends by asserting that no model saw a violation."""
    with scratch_folder() as folder:
        daemon = Daemon(folder, site_text, env=env)
        try:
            with contextlib.closing(Client(daemon)) as client:
                yield daemon, client
            daemon.finish()
        finally:
            daemon.kill()
