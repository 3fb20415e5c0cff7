"""panel-mirror under Xvfb."""
import ctypes
import ctypes.util
import json
import shutil
import signal
import subprocess

import pytest

from harness import TIMEOUT_S, program, run
from viewer import lit_daemon, middle, wait_until

pytestmark = pytest.mark.skipif(not shutil.which("Xvfb"), reason="needs Xvfb")

RED, GREEN, BLUE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)
Id = ctypes.c_ulong


class Screen:
    """An X server of 320x240 with plain-coloured windows."""

    def __init__(self, depth=24, *arguments):
        self.depth = depth
        self.server = subprocess.Popen(
            ["Xvfb", "-displayfd", "1", "-screen", "0", f"320x240x{depth}", "-noreset", "-br",
             "-nolisten", "tcp", *arguments], stdout=subprocess.PIPE, text=True)
        self.name = ":" + self.server.stdout.readline().strip()
        self.xlib = ctypes.CDLL(ctypes.util.find_library("X11"))
        self.xlib.XOpenDisplay.restype = ctypes.c_void_p
        self.display = ctypes.c_void_p(self.xlib.XOpenDisplay(self.name.encode()))
        assert self.display

    def call(self, function, *arguments):
        result = getattr(self.xlib, function)(self.display, *arguments)
        self.xlib.XSync(self.display, 0)
        return result

    def window(self, title, x, y, width, height, colour):
        root = Id(self.call("XDefaultRootWindow"))
        window = Id(self.call("XCreateSimpleWindow", root, x, y, width, height, 0, Id(0), Id(0)))
        self.call("XStoreName", window, title.encode())
        self.call("XMapWindow", window)
        self.paint(window, colour)
        return window

    def paint(self, window, colour):
        masks = (0xFF0000, 0xFF00, 0xFF) if self.depth == 24 else (0xF800, 0x7E0, 0x1F)
        self.call("XSetWindowBackground", window,
                  Id(sum(mask for mask, level in zip(masks, colour) if level)))
        self.call("XClearWindow", window)

    def close(self):
        if self.server.returncode is None:
            self.xlib.XCloseDisplay(self.display)
            self.server.terminate()
            self.server.communicate(timeout=TIMEOUT_S)


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with lit_daemon(tmp_path_factory.mktemp("mirror")) as lit:
        yield lit


@pytest.fixture
def screen(request):
    started = Screen(*getattr(request, "param", ()))
    yield started
    started.close()


def start_mirror(daemon, screen, *arguments):
    mirror = subprocess.Popen([program("panel-mirror"), "colour", "--fit", "none", *arguments],
                              env={**daemon.env, "DISPLAY": screen.name}, text=True,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    assert "mirroring" in mirror.stderr.readline()
    return mirror


def wait_for_colours(daemon, mirror, size, colours):
    wait_until(lambda: {colour: n for n, colour in middle(daemon, size).getcolors()} == colours,
               mirror)


@pytest.mark.parametrize("screen", [(24,), (16,), (24, "-extension", "MIT-SHM")], indirect=True,
                         ids=["24-bit", "16-bit", "no shared memory"])
def test_a_region_follows_what_is_drawn_in_it_and_nothing_else(daemon, screen):
    inside = screen.window("inside", 100, 50, 20, 10, RED)
    outside = screen.window("outside", 0, 0, 20, 10, RED)
    mirror = start_mirror(daemon, screen, "--region", "41x30+100+50", "--json")
    assert middle(daemon, (41, 30)).getbbox() == (0, 0, 20, 10)
    screen.paint(outside, BLUE)
    wait_for_colours(daemon, mirror, (41, 30), {RED: 200, BLACK: 1030})
    screen.paint(inside, GREEN)
    wait_for_colours(daemon, mirror, (41, 30), {GREEN: 200, BLACK: 1030})
    mirror.send_signal(signal.SIGTERM)
    # One more than was drawn: X reports all of a window as damaged when watching starts.
    assert json.loads(mirror.communicate(timeout=TIMEOUT_S)[0])["frames"] <= 3
    assert mirror.returncode == 0


def test_a_window_is_followed_through_resizing_hiding_and_the_edge_until_it_closes(daemon, screen):
    window = screen.window("My Clock", 10, 10, 30, 20, BLUE)
    mirror = start_mirror(daemon, screen, "--window", "clock")
    wait_for_colours(daemon, mirror, (50, 40), {BLUE: 600, BLACK: 1400})
    screen.call("XResizeWindow", window, 50, 40)
    wait_for_colours(daemon, mirror, (50, 40), {BLUE: 2000})
    screen.call("XUnmapWindow", window)
    screen.paint(window, RED)
    screen.call("XMoveWindow", window, -10, 220)
    screen.call("XMapWindow", window)
    wait_for_colours(daemon, mirror, (50, 40), {RED: 800, BLACK: 1200})
    screen.call("XDestroyWindow", window)
    mirror.communicate(timeout=TIMEOUT_S)
    assert mirror.returncode == 0


def test_losing_the_x_server_is_reported(daemon, screen):
    mirror = start_mirror(daemon, screen)
    screen.close()
    assert "X server" in mirror.communicate(timeout=TIMEOUT_S)[1]
    assert mirror.returncode == 1


def test_choosing_what_to_mirror(daemon, screen):
    def once(*arguments, status=1):
        return run("panel-mirror", "colour", "--once", "--display", screen.name, *arguments,
                   env=daemon.env, status=status).stderr
    first = screen.window("term 1", 0, 0, 41, 50, GREEN)
    screen.window("term 2", 50, 0, 41, 50, RED)
    assert hex(first.value) in once("--window", "term")
    assert "no window" in once("--window", "editor")
    assert "320x240" in once("--region", "10x10+400+0")
    assert "WxH+X+Y" in once("--region", "10x10+4", status=2)
    assert "DISPLAY" in once("--display", "no display")
    once("--window", hex(first.value), "--fit", "stretch", status=0)
    assert daemon.glass("colour").getcolors() == [(410 * 502, GREEN)]
