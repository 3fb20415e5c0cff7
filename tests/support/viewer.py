"""A lit simulated panel for tests of the clients that send pictures."""
import contextlib
import time

from PIL import Image, ImageChops

from harness import TIMEOUT_S, Daemon, site

# Odd, to catch padding mistakes; small, because the simulator runs at the wire's pace.
SIZE = (37, 21)


@contextlib.contextmanager
def lit_daemon(folder):
    """A daemon with the panels "colour" and "mono" on, to share among a module's tests."""
    daemon = Daemon(folder, site(("colour", "toq206xvt-01"), ("mono", "cnko01540-21446a3")))
    try:
        daemon.ctl("on", "colour")
        daemon.ctl("on", "mono")
        yield daemon
        daemon.finish()
    finally:
        daemon.kill()


def wait_until(condition, client):
    """Asks again and again, for as long as the client's process lives."""
    deadline = time.monotonic() + TIMEOUT_S
    while not condition():
        if client.poll() is not None or time.monotonic() > deadline:
            client.kill()
            raise AssertionError(f"it never happened; the client's status is {client.wait()}")


def middle(daemon, size=SIZE):
    """Where `--fit none` puts a picture on the colour panel."""
    glass = daemon.glass("colour")
    left, top = (glass.width - size[0]) // 2, (glass.height - size[1]) // 2
    return glass.crop((left, top, left + size[0], top + size[1]))


def difference(one, other):
    """The largest difference in any channel of any pixel."""
    assert one.size == other.size
    extrema = ImageChops.difference(one.convert("RGB"), other.convert("RGB")).getextrema()
    return max(high for _, high in extrema)


def over(picture, colour):
    return Image.alpha_composite(Image.new("RGBA", picture.size, colour), picture.convert("RGBA"))
