"""Allocations, memory, and what an idle daemon uses."""
import re
import struct
import time
from pathlib import Path

from client import FORMATS, NO_HEALTH_CHECKS, PANEL, running, scratch_folder, simulated_usb
from cpu import cpu_ns
from harness import noise, program, run, site
from report import table, verdict
from usb_panels import CNK, DM, SIZES, TOQ, real_site

MB = 1e6
FEW_FRAMES, MANY_FRAMES = 4, 12
COUNTS = struct.Struct("QQ")
# One round of health checks.
IDLE_S = 5


class AllocationCounter:
    def __init__(self, path, env):
        self.path = path
        path.write_bytes(bytes(COUNTS.size))
        preload = f"{program('tests/benchmarks/allocations.so')} {env.get('LD_PRELOAD', '')}"
        self.env = {**env, "ALLOCATION_COUNTS": str(path), "LD_PRELOAD": preload}

    def read(self):
        return COUNTS.unpack(self.path.read_bytes())


def allocations_per_frame(site_text, env):
    """Of all and of libusb in the daemon, then in the client: a long stream less a short one."""
    with scratch_folder() as folder:
        counters = [AllocationCounter(folder / "daemon", env)]
        with running(site_text, counters[0].env) as (daemon, client):
            counters.append(AllocationCounter(folder / "client", {"PANELD_SOCKET": daemon.socket}))
            client.switch_on()
            readings = []
            for count in (FEW_FRAMES, FEW_FRAMES, MANY_FRAMES):
                video = b"".join(noise(SIZES[TOQ], seed).tobytes() for seed in range(count))
                run("panelctl", "stream", PANEL, "--raw", "rgb24", "--lossless", input=video,
                    text=False, env=counters[1].env)
                # A round trip, so that the daemon has seen the other client go.
                client.switch_on()
                readings.append(counters[0].read() + counters[1].read())
    assert all(readings[0][::2]), "allocations are not being counted"
    return [((long - short) - (short - first)) / (MANY_FRAMES - FEW_FRAMES)
            for first, short, long in zip(*readings)]


def report_allocations():
    in_daemon, _, in_client, _ = allocations_per_frame(site((PANEL, TOQ, NO_HEALTH_CHECKS)), {})
    text = real_site(TOQ, NO_HEALTH_CHECKS)
    with simulated_usb(text) as usb:
        in_libusb = allocations_per_frame(text, usb.env)[1]
    table("Allocations per full frame (counted)",
          "Calls of malloc, calloc and realloc while panelctl streams to a 410x502 panel.",
          ("Where", "Allocations", "Target", ""),
          [(name, f"{count:.2g}", 0, verdict(f"allocations in {name}", count, 0)) for name, count in
           (("paneld and libevent", in_daemon), ("panelctl and libpanel", in_client),
            ("libusb, under paneld", in_libusb))])


def status_bytes(daemon, field):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(re.search(rf"{field}:\s*(\d+) kB", status)[1]) * 1024


def shared_buffer_bytes(daemon):
    """Whether or not the daemon has touched them yet."""
    maps = Path(f"/proc/{daemon.process.pid}/maps").read_text()
    return sum(int(end, 16) - int(start, 16)
               for start, end in re.findall(r"^(\w+)-(\w+) .*memfd:libpanel", maps, re.MULTILINE))


def baseline_bytes():
    """The daemon with only an 8 kB picture, and its bridge absent."""
    text = real_site(CNK)
    with simulated_usb(text) as usb:
        usb.command(PANEL, "unplug")
        with running(text, usb.env) as (daemon, _):
            return status_bytes(daemon, "RssAnon")


def panel_memory_rows(profile, size):
    text = real_site(profile)
    baseline = baseline_bytes()
    with simulated_usb(text) as usb, running(text, usb.env) as (daemon, client):
        client.switch_on()
        for seed, format_name in enumerate(FORMATS):
            others = shared_buffer_bytes(daemon)
            stream = client.stream(format_name)
            stream.show(noise(size, seed))
            frame_bytes = len(stream.encode(noise(size)))
            own = status_bytes(daemon, "RssAnon") - baseline
            shared = shared_buffer_bytes(daemon) - others
            name, limit = f"{size[0]}x{size[1]}", 4 * frame_bytes + MB
            yield (name, format_name, f"{own / MB:.2f} MB", f"{shared / MB:.2f} MB",
                   f"{(own + shared) / frame_bytes:.2f}", f"{limit / frame_bytes:.2f}",
                   verdict(f"memory for {name} {format_name}", own + shared, limit))


def report_memory():
    table("Memory per streaming panel",
          "Under the real libusb, so that the simulator's memory is in another process. The "
          "target is four of the client's frames plus 1 MB.",
          ("Glass", "Client's format", "In paneld", "Shared buffers", "Frames' worth", "Target",
           ""),
          [*panel_memory_rows(TOQ, SIZES[TOQ]),
           *panel_memory_rows("kd065fpoin003-2400", (1080, 2400))])


def idle_row(name, site_text, env):
    with running(site_text, env) as (daemon, _):
        for profile, size in SIZES.items():
            daemon.ctl("on", profile)
            daemon.show(profile, noise(size))
        before_ns = cpu_ns(daemon)
        time.sleep(IDLE_S)
        share = (cpu_ns(daemon) - before_ns) / 1e9 / IDLE_S
        resident = status_bytes(daemon, "VmRSS")
    return (name, f"{resident / MB:.1f} MB", "20 MB", verdict("idle memory", resident, 20 * MB),
            f"{share:.3%}", "0.5%", verdict("idle CPU", share, 0.005))


def report_idle():
    panels = [(profile, profile) for profile in (TOQ, DM, CNK)]
    text = site(*panels, simulate=False)
    for number, (profile, _) in enumerate(panels):
        text = text.replace(f'name = "{profile}-bridge";',
                            f'name = "{profile}-bridge"; serial = "BENCH{number}";')
    with simulated_usb(text) as usb:
        rows = [idle_row("real libusb", text, usb.env)]
    rows.append(idle_row("simulator inside paneld", site(*panels), None))
    table("Idle with three lit panels (CPU time)",
          f"Resident memory, and the share of one core over {IDLE_S} s with health checks on.",
          ("USB", "Memory", "Target", "", "CPU", "Target", ""), rows)
