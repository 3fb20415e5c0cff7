"""`panelctl show` with image files as people save them."""
import io
import json
import signal
import struct
import subprocess
import zlib

import pytest
from PIL import Image, ImageOps

from harness import TIMEOUT_S, noise, program, run
from viewer import SIZE, difference, lit_daemon, middle, over, wait_until


@pytest.fixture(scope="module")
def daemon(tmp_path_factory):
    with lit_daemon(tmp_path_factory.mktemp("show")) as lit:
        yield lit


def encode(picture, kind, **options):
    file = io.BytesIO()
    picture.save(file, kind, **options)
    return file.getvalue()


def png(size, depth, colour_type, rows, interlaced=False):
    """For what Pillow cannot write."""
    def chunk(name, body):
        return struct.pack(f">I4s{len(body)}sI", len(body), name, body, zlib.crc32(name + body))
    header = struct.pack(">IIBBBBB", *size, depth, colour_type, 0, 0, interlaced)
    pixels = zlib.compress(b"".join(b"\0" + row for row in rows))
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", header) + chunk(b"IDAT", pixels)
            + chunk(b"IEND", b""))


def rows_of(picture, left=0, top=0, step_x=1, step_y=1):
    return [b"".join(bytes(picture.getpixel((x, y))) for x in range(left, picture.width, step_x))
            for y in range(top, picture.height, step_y)]


def doubled(data):
    return bytes(byte for byte in data for _ in range(2))


def interlaced_png(picture):
    passes = [(0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2),
              (0, 1, 1, 2)]
    return png(SIZE, 8, 2, [row for each in passes for row in rows_of(picture, *each)], True)


def run_length_bmp(picture):
    grey = picture.convert("L")
    runs = b"".join(b"".join(bytes([1, grey.getpixel((x, y))]) for x in range(grey.width)) + b"\0\0"
                    for y in reversed(range(grey.height))) + b"\0\1"
    palette = b"".join(bytes([level] * 3 + [0]) for level in range(256))
    return (b"BM" + struct.pack("<IIIIiiHHIIiiII", 1078 + len(runs), 0, 1078, 40, *SIZE, 1, 8, 1,
                                len(runs), 0, 0, 256, 0) + palette + runs)


def with_alpha(picture):
    picture = picture.copy()
    picture.putalpha(noise(SIZE, seed=99).getchannel("R"))
    return picture


WRITERS = {
    "png": lambda picture: encode(picture, "PNG"),
    "png-16-bit": lambda picture: png(SIZE, 16, 2, map(doubled, rows_of(picture))),
    "png-palette": lambda picture: encode(picture.quantize(16), "PNG", transparency=3),
    "png-interlaced": interlaced_png,
    "png-alpha": lambda picture: encode(with_alpha(picture), "PNG"),
    "png-grey-alpha": lambda picture: encode(with_alpha(picture.convert("L")), "PNG"),
    "jpeg": lambda picture: encode(picture, "JPEG", subsampling=0),
    "jpeg-progressive": lambda picture: encode(picture, "JPEG", subsampling=0, progressive=True),
    "jpeg-cmyk": lambda picture: encode(picture.convert("CMYK"), "JPEG"),
    "gif": lambda picture: encode(picture, "GIF"),
    "bmp": lambda picture: encode(picture, "BMP"),
    "bmp-1-bit": lambda picture: encode(picture.convert("1"), "BMP"),
    "bmp-run-length": run_length_bmp,
    "ppm": lambda picture: encode(picture, "PPM"),
    "ppm-16-bit": lambda picture: b"P6 %d %d 65535\n" % SIZE + doubled(picture.tobytes()),
    "pgm-10-bit": lambda picture: b"P5 %d %d 1020\n" % SIZE + b"".join(
        struct.pack(">H", 4 * level) for level in picture.convert("L").tobytes()),
    "ppm-text": lambda picture: (b"P3\n# note\n%d %d\n255\n" % SIZE
                                 + " ".join(map(str, picture.tobytes())).encode()),
    "pbm": lambda picture: encode(picture.convert("1"), "PPM"),
}


def show(daemon, data, *arguments, panel="colour", **options):
    return daemon.ctl("show", panel, "-", "--fit", "none", *arguments, input=data, text=False,
                      **options)


def refusal(data):
    """With no daemon to ask, a refusal of the file proves that no panel could have changed."""
    result = run("panelctl", "--json", "--socket", "/nonexistent/socket", "show", "a", "-",
                 input=data, text=False, status=1)
    return json.loads(result.stdout)["error"]


@pytest.mark.parametrize("kind", WRITERS)
def test_the_glass_is_what_another_decoder_sees(daemon, kind):
    data = WRITERS[kind](noise(SIZE, seed=kind))
    show(daemon, data)
    expected = over(Image.open(io.BytesIO(data)), "black")
    if kind == "pgm-10-bit":  # Pillow clips it to 8 bits instead of scaling.
        expected = noise(SIZE, seed=kind).convert("L")
    assert difference(middle(daemon), expected) <= (2 if "jpeg" in kind else 0)


@pytest.mark.parametrize("kind", WRITERS)
def test_a_truncated_file_is_refused(kind):
    data = WRITERS[kind](noise(SIZE))
    for length in (9, len(data) - 5):
        assert "truncated" in refusal(data[:length])["message"]


@pytest.mark.parametrize("data", [
    png((30000, 30000), 8, 2, [b""]),
    b"\xff\xd8\xff\xc0\x00\x0b\x08\xea\x60\xea\x60\x01\x01\x11\x00\xff\xd9",
    b"GIF89a\x01\0\x01\0\0\0\0,\0\0\0\0\xff\xff\xff\xff\0\x02\0;",
    b"BM" + struct.pack("<IIIIiiHHI", 0, 0, 54, 40, 20000, -20000, 1, 24, 0),
    b"P6 999999999999 999999999999 255\n",
], ids="png jpeg gif bmp pnm".split())
def test_an_enormous_picture_is_refused_from_its_header(data):
    assert refusal(data)["code"] == "limit"


def test_what_is_no_whole_image_is_named():
    assert "empty" in refusal(b"")["message"]
    assert "not a PNG" in refusal(b"<svg/>")["message"]
    assert "damaged" in refusal(png(SIZE, 8, 2, rows_of(noise(SIZE))[:5]))["message"]


def test_the_extension_does_not_matter_and_alpha_goes_over_the_background(daemon, tmp_path):
    picture = with_alpha(noise(SIZE))
    picture.save(tmp_path / "really-png.jpg", "PNG")
    daemon.ctl("show", "colour", tmp_path / "really-png.jpg", "--fit=none", "--background", "#048")
    assert difference(middle(daemon), over(picture, "#004488")) == 0
    assert daemon.glass("colour").getpixel((0, 0)) == (0, 0x44, 0x88)


@pytest.mark.parametrize("kind, orientation", [("JPEG", 6), ("JPEG", 7), ("PNG", 8)])
def test_exif_orientation_is_honoured(daemon, kind, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    data = encode(noise(SIZE), kind, exif=exif, subsampling=0)
    show(daemon, data)
    expected = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
    assert difference(middle(daemon, SIZE[::-1]), expected) <= 2


def test_mono_is_exact_for_black_and_white_and_dithered_otherwise(daemon):
    picture = noise((128, 64), mono=True)
    daemon.show("mono", picture)
    assert difference(daemon.glass("mono"), picture) == 0
    daemon.show("mono", Image.new("L", (256, 128), 64))
    assert daemon.glass("mono").convert("L").histogram()[255] == pytest.approx(2048, abs=60)


def animation(**options):
    frames = [noise(SIZE, seed=seed).quantize(64).convert("RGB") for seed in range(4)]
    return frames, encode(frames[0], "GIF", save_all=True, append_images=frames[1:], **options)


@pytest.mark.parametrize("options", [{}, {"loop": 0}])
def test_a_gif_plays_once_in_its_own_time_and_ends_on_its_last_frame(daemon, options):
    frames, data = animation(duration=[20, 60, 30, 20], **options)
    summary = json.loads(show(daemon, data, "--json", "--lossless").stdout)
    assert summary["frames_presented"] == 4
    assert summary["elapsed_ms"] >= 110
    assert difference(middle(daemon), frames[-1]) == 0


@pytest.mark.parametrize("disposal, lit_pixels", [(1, 3), (2, 1)], ids=["kept", "cleared"])
def test_transparent_gif_frames_build_on_each_other_as_told(daemon, disposal, lit_pixels):
    frames = [Image.new("P", SIZE) for _ in range(3)]
    for index, frame in enumerate(frames):
        frame.putpalette([0, 255, 0, 255, 0, 0])
        frame.putpixel((5 * index, 3), 1)
    # Pillow would rework the frames, so each is written alone and they are joined here.
    parts = [encode(frame, "GIF", transparency=0, disposal=disposal, duration=20, optimize=False)
             for frame in frames]
    later = b"".join(part[part.index(b"!\xf9"):-1] for part in parts[1:])
    show(daemon, parts[0][:-1] + later + b";")
    assert (lit_pixels, (255, 0, 0)) in middle(daemon).getcolors()


def test_a_gif_loops_until_interrupted(daemon, tmp_path):
    frames, data = animation(duration=20)
    (tmp_path / "loop.gif").write_bytes(data)
    before = daemon.json("status", "colour")["frames_presented"]
    with subprocess.Popen([program("panelctl"), "show", "colour", tmp_path / "loop.gif", "--loop",
                           "--fit=none"], env=daemon.env) as player:
        wait_until(lambda: daemon.json("status", "colour")["frames_presented"] > before + 8, player)
        wait_until(lambda: difference(middle(daemon), frames[1]) == 0, player)
        player.send_signal(signal.SIGINT)
        assert player.wait(TIMEOUT_S) == 0
