"""The time from a touch to its event in a client, while full frames stream."""
import contextlib
import itertools
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from PIL import ImageChops

from client import EVENT_TOUCH_DOWN, EVENT_TOUCH_UP, Client, running
from report import ms, percentile, table, verdict
from usb_panels import DM, picture_for

TOUCHES = 60
MAX_PAUSE_S = 0.04
FT2232H = ('{ name = "display"; driver = "ft2232h"; simulate = true; },'
           '{ name = "touch"; driver = "ft2232h"; channel = "B"; simulate = true; }')
CH347 = '{ name = "display"; driver = "ch347"; simulate = true; }'
SETUPS = (
    ("FT2232H, own channel", FT2232H, 'bridge = "touch";', "BD5", 20),
    ("CH347, shared", CH347, "", "GPIO7", 40),
)


def touch_site(bridges, touch_settings):
    return (f'version = 1; bridges = ({bridges}); panels = ({{ name = "panel"; profile = "{DM}"; '
            f'bridge = "display"; touch = {{ {touch_settings} }}; }});')


def stream_until(daemon, stop):
    """Returns the frames a second."""
    with contextlib.closing(Client(daemon)) as client:
        stream = client.stream()
        frames = [stream.encode(each) for each in (picture_for(DM),
                                                   ImageChops.invert(picture_for(DM)))]
        start_s = time.monotonic()
        for count in itertools.count(1):
            stream.submit(frames[count % 2])
            if stop.is_set():
                stream.drain()
                return count / (time.monotonic() - start_s)


def tap(client, pause_s):
    time.sleep(pause_s)
    touched_ns = time.monotonic_ns()
    client.sim("touch-down", "200", "200")
    client.await_event(EVENT_TOUCH_DOWN)
    latency_ns = time.monotonic_ns() - touched_ns
    client.sim("touch-up")
    client.await_event(EVENT_TOUCH_UP)
    return latency_ns


def measure(site_text):
    pauses, stop = random.Random(1), threading.Event()
    with running(site_text) as (daemon, client), ThreadPoolExecutor() as pool:
        client.switch_on()
        client.subscribe()
        daemon.wait_for_log("touch chip")
        rate = pool.submit(stream_until, daemon, stop)
        try:
            latencies_ns = [tap(client, pauses.uniform(0, MAX_PAUSE_S)) for _ in range(TOUCHES)]
        finally:
            stop.set()
        return latencies_ns, rate.result()


def report_touch():
    rows = []
    for (name, bridges, settings, pin, target_ms), wired in itertools.product(SETUPS, (1, 0)):
        pins = f'pins = {{ int = "{pin}"; }};' if wired else ""
        latencies_ns, rate = measure(touch_site(bridges, settings + pins))
        rows.append((name, "wired" if wired else "none", f"{rate:.1f}",
                     ms(percentile(latencies_ns, 50)), ms(max(latencies_ns)), f"{target_ms} ms",
                     verdict(f"touch on {name}", max(latencies_ns), target_ms * 1e6)))
    table("Touch to client (wall clock)",
          f"{TOUCHES} touches at random moments on a {DM}, while full frames stream to it.",
          ("Bridge", "Interrupt pin", "Frames a second", "Median", "Worst", "Target", ""), rows)
