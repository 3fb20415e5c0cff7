"""Bus time of four scenes, for paneld and for luma, under the real libusb."""
import contextlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import mean

import scenes
from client import NO_HEALTH_CHECKS, PANEL, running, scratch_folder, simulated_usb
from harness import site
from report import ms, table, verdict
from usb_panels import CNK, TOQ, real_site, shows

LUMA_TFT = """version = 1; extends = "generic-tft"; width = 410; height = 500;
formats = [ "rgb888" ]; links = { spi4 = { max_clock_hz = 30000000; }; };"""


@dataclass(frozen=True)
class Setup:
    title: str
    glass: scenes.Glass
    profile: str
    bus: str
    luma_size: tuple
    luma_frames: slice
    targets_ms: dict


SETUPS = (
    Setup("410x502", scenes.COLOUR, TOQ, "spi", (410, 500), slice(None),
          {"every pixel": 169, "watch face": 2.2, "sprites": 2.4}),
    # luma sends this glass whole whatever has changed, in a thousand round trips.
    Setup("128x64", scenes.MONO, CNK, "i2c", (128, 64), slice(2),
          {"every pixel": 27, "watch face": 2.5, "sprites": 3.3}),
)


def play(usb, show, frames):
    """The bus time of each frame but the first."""
    times_ns = []
    for number, frame in enumerate(frames):
        show(frame)
        times_ns.append(usb.command(PANEL, "counters")["counters"]["bus_time_ns"])
        assert shows(usb, PANEL, frame), f"frame {number} is not on the glass: {usb.report(PANEL)}"
    return times_ns[1:]


def with_paneld(setup, films):
    text = real_site(setup.profile, NO_HEALTH_CHECKS)
    with simulated_usb(text) as usb, running(text, usb.env) as (_, client):
        client.switch_on()
        show = client.stream().show
        return [play(usb, show, frames) for frames in films]


def luma_site(bus, folder):
    if bus == "i2c":
        return site((PANEL, "sh1106", "pins = {};"), simulate=False)
    (folder / "tft.cfg").write_text(LUMA_TFT)
    return site((PANEL, folder / "tft.cfg", 'pins = { cs = "AD3"; dc = "AD4"; reset = "AD6"; };'),
                simulate=False)


@contextlib.contextmanager
def luma_display(bus, usb):
    with subprocess.Popen([sys.executable, "-B", Path(__file__).with_name("luma_client.py"), bus],
                          env={**os.environ, **usb.env}, text=True, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE) as luma:
        def show(frame):
            frame.save(usb.folder / "frame.ppm")
            print(usb.folder / "frame.ppm", file=luma.stdin, flush=True)
            assert luma.stdout.readline(), "luma failed"

        yield show


def with_luma(setup, films):
    with scratch_folder() as folder, simulated_usb(luma_site(setup.bus, folder)) as usb, \
            luma_display(setup.bus, usb) as show:
        # It keeps none of the panels' waits.
        usb.expect_violations = True
        return [play(usb, show, [frame.crop((0, 0, *setup.luma_size))
                                 for frame in frames[setup.luma_frames]]) for frames in films]


def rows(setup):
    films = [draw(setup.glass) for draw in scenes.SCENES.values()]
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(lambda player: player(setup, films), (with_paneld, with_luma)))
    for name, frames, ours, lumas in zip(scenes.SCENES, films, *results):
        changed = mean(map(scenes.changed_pixels, frames, frames[1:]))
        target_ms = setup.targets_ms.get(name)
        judged = (f"{target_ms} ms", verdict(f"{setup.title} {name}", mean(ours) / 1e6, target_ms)
                  ) if target_ms else ("", "")
        yield (setup.title, name, f"{changed:,.0f}", ms(mean(lumas)), ms(max(lumas)),
               ms(mean(ours)), ms(max(ours)), *judged)


def report_scenes():
    # Side by side, which cannot change what is counted.
    with ThreadPoolExecutor() as pool:
        all_rows = sum(pool.map(list, map(rows, SETUPS)), [])
    table("Bus time per frame (counted)",
          "A simulated FT232H under the real libusb: 410x502 RGB888 on SPI at 30 MHz, and 128x64 "
          "on I2C at 400 kHz. The glass is checked after every frame. Targets are for the mean.",
          ("Glass", "Scene", "Pixels changed", "luma mean", "worst", "paneld mean", "worst",
           "Target", ""), all_rows)
