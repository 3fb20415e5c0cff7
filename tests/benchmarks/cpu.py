"""What frames and idle panels cost the daemon in CPU time, and how soon it starts sending."""
import ctypes
import time

from PIL import ImageChops

import scenes
from client import FORMATS, NO_HEALTH_CHECKS, PANEL, running
from harness import noise, site
from report import ms, percentile, table, verdict
from usb_panels import TOQ

FULL_FRAMES = ((TOQ, (410, 502), 12, 1), ("kd065fpoin003-2400", (1080, 2400), 3, 10))
IDLE_GAP_S = 0.02


def cpu_ns(daemon):
    """User and system time of all its threads."""
    clock = ctypes.c_int()
    assert ctypes.CDLL(None).clock_getcpuclockid(daemon.process.pid, ctypes.byref(clock)) == 0
    return time.clock_gettime_ns(clock.value)


def full_frame_costs_ns(daemon, client, stream, frame):
    """The daemon's own CPU time, that of the models, and that of their pacing."""
    client.sim("counters")
    before_ns = cpu_ns(daemon)
    stream.submit(frame)
    stream.drain()
    total_ns = cpu_ns(daemon) - before_ns
    counters = client.sim("counters")["counters"]
    models_ns, pacing_ns = counters["cpu_ns"], counters["pacing_cpu_ns"]
    return total_ns - models_ns - pacing_ns, models_ns, pacing_ns


def full_frame_rows(profile, size, count, target_ms):
    pictures = [noise(size), ImageChops.invert(noise(size))]
    with running(site((PANEL, profile))) as (daemon, client):
        client.switch_on()
        client.sim("measure-cpu")
        for format_name in FORMATS:
            stream = client.stream(format_name)
            frames = [stream.encode(picture) for picture in pictures]
            # The first frame of a stream also pays for mapping its pages.
            costs = [full_frame_costs_ns(daemon, client, stream, frames[number % 2])
                     for number in range(count + 1)][1:]
            assert daemon.glass(PANEL) == pictures[count % 2]
            own_ns, models_ns, pacing_ns = (percentile(each, 50) for each in zip(*costs))
            name = f"{size[0]}x{size[1]}"
            yield (name, format_name, ms(models_ns), ms(pacing_ns), ms(own_ns), f"{target_ms} ms",
                   verdict(f"CPU for {name} {format_name}", own_ns, target_ms * 1e6))


def report_cpu():
    table("CPU per full frame (CPU time)",
          "The median user and system time of all of paneld's threads, for frames that come "
          "through shared memory, with the simulator's share set apart: its models, and "
          "the loop in which it keeps the wire's pace.",
          ("Glass", "Client's format", "Models", "Pacing", "paneld", "Target", ""),
          [row for each in FULL_FRAMES for row in full_frame_rows(*each)])


def first_byte_ns(client, stream, before, after, hinted):
    left, top, right, bottom = ImageChops.difference(before, after).getbbox()
    frame = stream.encode(after)
    client.sim("counters")
    time.sleep(IDLE_GAP_S)
    submitted_ns = stream.submit(frame, hinted and (left, top, right - left, bottom - top))
    stream.drain()
    return client.sim("counters")["counters"]["first_write_ns"] - submitted_ns


def report_latency():
    frames, rows = scenes.watch_face(scenes.COLOUR), []
    with running(site((PANEL, TOQ, NO_HEALTH_CHECKS))) as (daemon, client):
        client.switch_on()
        stream = client.stream("XRGB8888")
        for hinted in (False, True):
            stream.show(frames[0])
            times_ns = [first_byte_ns(client, stream, before, after, hinted)
                        for before, after in zip(frames, frames[1:])]
            assert daemon.glass(PANEL) == frames[-1]
            hint = "one rectangle" if hinted else "none"
            rows.append((hint, ms(percentile(times_ns, 50)),
                         ms(percentile(times_ns, 95)), ms(max(times_ns)), "1 ms",
                         verdict(f"first byte, hint {hint}", percentile(times_ns, 95), 1e6)))
    table("Submit to first USB byte (wall clock)",
          "The watch face in XRGB8888 on an idle 410x502 panel. The target is for the 95th "
          "percentile.", ("Damage hint", "Median", "95%", "Worst", "Target", ""), rows)
