"""`panelctl stream` against the real ffmpeg, which also says what each format should look like."""
import shutil
import subprocess

import pytest
from PIL import Image, ImageChops, ImageStat

from harness import TIMEOUT_S, noise
from viewer import difference, lit_daemon, middle, over

pytestmark = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")

FFMPEG = ["ffmpeg", "-v", "error"]
# A whole number of chroma samples, or ffmpeg would stretch them over the picture.
SIZE = (44, 22)
SOURCE = noise(SIZE)
SOURCE.putalpha(noise(SIZE, seed=2).getchannel("R"))
RAW_INPUT = ["-f", "rawvideo", "-s", "%dx%d" % SIZE, "-pix_fmt"]


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with lit_daemon(tmp_path_factory.mktemp("ffmpeg")) as lit:
        yield lit


def convert(data, input_options, *output_options):
    return subprocess.run([*FFMPEG, *input_options, "-i", "-", *output_options, "-"], input=data,
                          stdout=subprocess.PIPE, check=True, timeout=TIMEOUT_S).stdout


def source_as(name, *muxer):
    return convert(SOURCE.tobytes(), [*RAW_INPUT, "rgba"], "-pix_fmt", name, "-f", *muxer)


def assert_shown_as_ffmpeg_reads_it(daemon, data, input_options, tolerance, *arguments):
    rgba = convert(data, input_options, "-f", "rawvideo", "-pix_fmt", "rgba", "-sws_flags",
                   "neighbor+accurate_rnd+full_chroma_int")
    daemon.ctl("pattern", "colour", "black")
    daemon.ctl("stream", "colour", "--fit", "none", *arguments, input=data, text=False)
    expected = over(Image.frombytes("RGBA", SIZE, rgba), "black")
    assert difference(middle(daemon, SIZE), expected) <= tolerance


@pytest.mark.parametrize("name, tolerance", [
    *((name, 0) for name in "rgb24 bgr24 rgb0 bgr0 0rgb 0bgr rgba bgra argb abgr".split()),
    *((name, 0) for name in "gray monob monow rgb565le rgb565be".split()),
    *((name, 1) for name in "yuv444p yuvj444p yuva444p".split()),
    *((name, 1) for name in "yuv420p yuvj420p yuv422p nv12 nv21 yuyv422 uyvy422".split()),
])
def test_raw_formats_mean_what_they_mean_to_ffmpeg(daemon, name, tolerance):
    data = source_as(name, "rawvideo")
    assert_shown_as_ffmpeg_reads_it(daemon, data, [*RAW_INPUT, name], tolerance,
                                    "--raw", name, "--size", "%dx%d" % SIZE)


@pytest.mark.parametrize("name, tolerance", [
    ("yuv444p", 1), ("yuvj444p", 1), ("yuva444p", 1), ("gray", 0), ("gray16le", 1),
    ("yuv444p10le", 3), ("yuv420p", 1), ("yuvj420p", 1), ("yuv422p", 1), ("yuv411p", 1),
])
def test_yuv4mpeg2_layouts_and_ranges(daemon, name, tolerance):
    data = source_as(name, "yuv4mpegpipe", "-strict", "-1")
    assert_shown_as_ffmpeg_reads_it(daemon, data, [], tolerance)


@pytest.mark.parametrize("name", ["yuv420p", "yuv411p", "nv12", "yuyv422", "monob"])
def test_frames_of_odd_size_are_as_long_as_ffmpeg_makes_them(daemon, name):
    data = convert(bytes(37 * 21 * 3), ["-f", "rawvideo", "-s", "37x21", "-pix_fmt", "gray"],
                   "-f", "rawvideo", "-pix_fmt", name)
    assert daemon.json("stream", "mono", "--raw", name, "--size", "37x21", input=data,
                       text=False)["frames"] == 3


def test_a_video_of_another_size_plays_through_a_pipe_at_its_own_rate(daemon):
    source = ["-f", "lavfi", "-i", "testsrc2=size=820x1004:rate=10:duration=1"]
    with subprocess.Popen([*FFMPEG, *source, "-f", "yuv4mpegpipe", "-"],
                          stdout=subprocess.PIPE) as ffmpeg:
        summary = daemon.json("stream", "colour", stdin=ffmpeg.stdout)
    assert summary["frames"] == 10 and summary["elapsed_ms"] >= 900
    frames = subprocess.check_output([*FFMPEG, *source, "-f", "rawvideo", "-pix_fmt", "rgb24", "-"])
    last = Image.frombytes("RGB", (820, 1004), frames[-820 * 1004 * 3:]).reduce(2)
    assert max(ImageStat.Stat(ImageChops.difference(daemon.glass("colour"), last)).mean) < 2
