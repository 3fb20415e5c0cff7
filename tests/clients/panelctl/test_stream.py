"""`panelctl stream`, fed by hand. test_stream_ffmpeg.py has the pixel formats."""
import json
import os
import pty
import re
import select
import signal
import subprocess

import pytest

from harness import TIMEOUT_S, noise, program, site
from viewer import SIZE, difference, lit_daemon, middle, wait_until

RAW = ("--raw", "rgb24", "--size", "%dx%d" % SIZE, "--fit", "none")
FRAMES = [noise(SIZE, seed=seed) for seed in range(12)]
VIDEO = b"".join(frame.tobytes() for frame in FRAMES)


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with lit_daemon(tmp_path_factory.mktemp("stream")) as lit:
        yield lit


def stream(daemon, data, *arguments, panel="colour", **options):
    return daemon.json("stream", panel, *arguments, input=data, text=False, **options)


class Live:
    """A stream to a 128x64 mono panel that is fed frame by frame."""

    def __init__(self, daemon, *arguments, stderr=subprocess.PIPE):
        self.daemon = daemon
        self.process = subprocess.Popen(
            [program("panelctl"), "stream", "mono", "--raw", "rgb24", *arguments], bufsize=0,
            env=daemon.env, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=stderr)

    def send(self, seed):
        picture = noise((128, 64), seed=seed, mono=True)
        self.process.stdin.write(picture.tobytes())
        return picture

    def send_and_see(self, seed):
        picture = self.send(seed)
        wait_until(lambda: difference(self.daemon.glass("mono"), picture) == 0, self.process)

    def finish(self):
        output, errors = self.process.communicate(timeout=TIMEOUT_S)
        return self.process.returncode, output, errors


def test_the_last_frame_is_on_the_glass_and_every_frame_is_accounted_for(daemon):
    summary = stream(daemon, VIDEO * 5, *RAW)
    assert summary["frames"] == summary["frames_presented"] + summary["frames_dropped"] == 60
    assert difference(middle(daemon), FRAMES[-1]) == 0


def test_frames_left_out_to_keep_up_never_include_the_last(daemon):
    summary = stream(daemon, VIDEO * 5 + FRAMES[3].tobytes(), *RAW, "--fps", "10000")
    assert summary["frames"] == summary["frames_presented"] + summary["frames_dropped"] == 61
    assert difference(middle(daemon), FRAMES[3]) == 0


def test_lossless_shows_every_frame(daemon):
    assert stream(daemon, VIDEO, *RAW, "--lossless")["frames_presented"] == len(FRAMES)


def test_yuv4mpeg2_is_paced_by_its_header_unless_overridden(daemon):
    def video(rate):
        return (b"YUV4MPEG2 W2 H2 F%s Cmono\n" % rate
                + b"".join(b"FRAME\n" + bytes([level] * 4) for level in (9, 99, 199)))
    assert stream(daemon, video(b"10:1"), "--fit", "none", "--lossless")["elapsed_ms"] >= 200
    assert middle(daemon, (2, 2)).getcolors() == [(4, (199, 199, 199))]
    assert stream(daemon, video(b"1:3000"), "--fit", "none", "--fps", "0")["frames"] == 3


def test_a_torn_frame_is_an_error_and_is_not_shown(daemon):
    error = stream(daemon, VIDEO[:-1], *RAW, status=1)["error"]
    assert "frame 12" in error["message"] and "--size" in error["message"]
    assert difference(middle(daemon), FRAMES[-2]) == 0


def test_input_that_is_no_video_is_explained(daemon):
    assert "empty" in stream(daemon, b"", status=1)["error"]["message"]
    assert "no frame" in stream(daemon, b"", *RAW, status=1)["error"]["message"]
    assert "--raw" in stream(daemon, VIDEO, status=1)["error"]["message"]


def test_ctrl_c_ends_in_good_order_and_a_claim_ends_with_it(daemon):
    live = Live(daemon, "--claim", "--json")
    live.send_and_see(1)
    assert "panelctl" in daemon.ctl("pattern", "mono", "white", status=1).stderr
    live.process.send_signal(signal.SIGINT)
    status, output, _ = live.finish()
    assert (status, json.loads(output)["frames_presented"]) == (0, 1)
    daemon.ctl("pattern", "mono", "white")


def test_a_terminal_gets_live_figures(daemon):
    ours, theirs = pty.openpty()
    live = Live(daemon, stderr=theirs)
    wait_until(lambda: live.send(2) and select.select([ours], [], [], 0.1)[0], live.process)
    assert re.search(rb"mono: [\d.]+ fps, \d+ shown, \d+ dropped", os.read(ours, 1000))
    assert live.finish()[0] == 0
    os.close(ours)
    os.close(theirs)


def test_a_stream_outlasts_a_pulled_cable_but_not_off(start):
    daemon = start(site(("mono", "cnko01540-21446a3")))
    daemon.expect_violations = True
    daemon.ctl("on", "mono")
    live = Live(daemon)
    live.send_and_see(1)
    daemon.ctl("sim", "mono", "unplug")
    live.send(2)
    wait_until(lambda: daemon.json("status", "mono")["state"] == "disconnected", live.process)
    live.send(3)
    daemon.ctl("sim", "mono", "plug")
    wait_until(lambda: daemon.json("status", "mono")["state"] == "on", live.process)
    live.send_and_see(4)
    daemon.ctl("off", "mono")
    live.send(5)
    status, _, errors = live.finish()
    assert status == 1 and b"off" in errors
