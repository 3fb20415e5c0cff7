"""The examples, run as their readers would."""
import os
import subprocess
import sys

import pytest

from harness import BUILDDIR, SANITIZED, SRCDIR, TIMEOUT_S, program, run, site
from protocol import Forwarder

WATCH = site(("watch", "toq206xvt-01"))


def test_show_is_under_25_lines_and_shows_its_ramp(start):
    assert len((SRCDIR / "clients/examples/show.c").read_text().splitlines()) < 25
    daemon = start(WATCH)
    run("clients/examples/show", "watch", env=daemon.env)
    glass = daemon.glass("watch")
    assert glass.getbbox() == (0, 0, 64, 32) and glass.getpixel((63, 31)) == (252, 248, 0)
    assert '"left"' in run("clients/examples/show", "left", env=daemon.env, status=1).stderr


@pytest.mark.skipif(not os.path.exists(program("clients/examples/clock")), reason="needs cairo")
def test_the_clock_streams_also_through_a_socket_that_passes_no_descriptors(start):
    daemon = start(WATCH)
    path = f"{daemon.socket_folder}/forwarded"
    forwarder = Forwarder(path, daemon.socket)
    run("clients/examples/clock", "watch", 3, env={**daemon.env, "PANELD_SOCKET": path})
    assert forwarder.bytes_to_daemon // (410 * 502 * 4) == 3
    glass = daemon.glass("watch")
    assert glass.getpixel((205, 251)) == (255, 128, 0)  # the second hand's axle
    assert glass.getpixel((205, 251 - 185)) == (255, 255, 255)  # the mark at 12


@pytest.mark.skipif(SANITIZED, reason="Python cannot load a sanitized library")
def test_the_python_script_shows_its_ramp_through_the_shared_library(start):
    daemon = start(WATCH)
    subprocess.run([sys.executable, SRCDIR / "clients/examples/ramp.py", "watch"], check=True,
                   env={**daemon.env, "LD_LIBRARY_PATH": str(BUILDDIR / "libpanel/.libs")},
                   timeout=TIMEOUT_S)
    row = daemon.glass("watch").crop((0, 250, 410, 251)).convert("L").tobytes()
    assert row == bytes(x * 255 // 409 for x in range(410))
