"""The three directly driven panels on usb-sim, for the tests that run paneld against it."""
from PIL import Image, ImageChops, ImageDraw

from harness import noise, site

TOQ, DM, CNK = "toq206xvt-01", "dm-oled14r-678", "cnko01540-21446a3"
SIZES = {TOQ: (410, 502), DM: (454, 454), CNK: (128, 64)}


def real_site(profile, settings=""):
    return site(("panel", profile, settings), simulate=False)


def picture_for(profile, seed=1):
    return noise(SIZES[profile], seed, mono=profile == CNK)


def shows(bench, name, picture):
    difference = ImageChops.difference(bench.glass(name), picture)
    if picture.size == SIZES[DM]:
        inside = Image.new("RGB", picture.size)
        ImageDraw.Draw(inside).ellipse((1, 1, picture.width - 2, picture.height - 2), "white")
        difference = ImageChops.multiply(difference, inside)
    return difference.getbbox() is None


def light(usb, start, profile, settings=""):
    text = real_site(profile, settings)
    bench = usb(site=text)
    daemon = start(text, env=bench.env)
    daemon.ctl("on", "panel")
    daemon.show("panel", picture_for(profile))
    assert shows(bench, "panel", picture_for(profile))
    return bench, daemon
