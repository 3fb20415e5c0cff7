"""Dwell accuracy, time and memory of panel-burnin on simulated racks. Prints Markdown."""
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import Daemon, program, site
from report import missed, percentile, table, verdict

PROFILES = ["toq206xvt-01", "dm-oled14r-678", "cnko01540-21446a3", "tx11d201vm0baa",
            "kd065fpoin003"]
RACK_SIZES = (6, 64)
DWELL_MS, ROUNDS, TARGET_MS = 2000, 5, 50
MB = 1e6


class Cost:
    """Runs panel-burnin under GNU time, since a child of Python inherits its peak memory."""

    def __init__(self, daemon, *arguments):
        figures = daemon.folder / "time"
        subprocess.run(["time", "-o", figures, "-f", "%e %U %S %M", program("panel-burnin"),
                        *arguments], env=daemon.env, check=True, capture_output=True)
        self.wall_s, user_s, system_s, peak_kib = map(float, figures.read_text().split())
        self.cpu_s = user_s + system_s
        self.peak_mb = peak_kib * 1024 / MB

    def cells(self):
        return [f"{self.wall_s:.2f}", f"{self.cpu_s:.2f}", f"{self.peak_mb:.1f}"]


def on_rack(profiles, count, measure):
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(Path(folder), site(*[(f"p{number}", profiles[number % len(profiles)])
                                             for number in range(count)]))
        try:
            row = [count, *measure(daemon, count)]
            daemon.finish()
            return row
        finally:
            daemon.kill()


def run_recipe(daemon, steps, *arguments):
    recipe = daemon.folder / "recipe.cfg"
    recipe.write_text(f"version = 1; steps = ({steps});")
    return Cost(daemon, "run", recipe, "--out", daemon.folder / "out", *arguments)


def dwell_errors_ms(events):
    """A dwell lies between a brightness of 100 and the 101 that follows it."""
    began_ns, errors = {}, []
    for event in events:
        if event.get("brightness") == 100:
            began_ns[event["panel"]] = event["time_ns"]
        elif event.get("brightness") == 101:
            errors.append(abs((event["time_ns"] - began_ns[event["panel"]]) / 1e6 - DWELL_MS))
    return errors


def measure_dwells(daemon, count):
    one_round = ",".join(f'{{ pattern = "{pattern}"; brightness = 100; dwell = "{DWELL_MS} ms"; }},'
                         "{ brightness = 101; }" for pattern in ("white", "checkerboard"))
    with tempfile.TemporaryFile("w+") as log, subprocess.Popen(
            [program("panelctl"), "events", "--json"], env=daemon.env, stdout=log,
            stderr=subprocess.PIPE) as listener:
        try:
            listener.stderr.readline()
            # The first level is set ahead of the power-up, so it marks no dwell.
            cost = run_recipe(daemon, "{ brightness = 99; },"
                              f"{{ repeat = {ROUNDS}; steps = ({one_round}); }}")
        finally:
            listener.terminate()
        listener.wait()
        log.seek(0)
        errors = dwell_errors_ms(map(json.loads, log))
    assert len(errors) == count * ROUNDS * 2
    return [len(errors), *(f"{percentile(errors, percent):.1f}" for percent in (50, 99, 100)),
            verdict(f"dwells of {count} panels", max(errors), TARGET_MS), *cost.cells()]


def measure_journal(hours):
    def measure(daemon, count):
        out = daemon.folder / "out"
        # A check writes two records, so this gives the one a minute of a real run.
        cost = run_recipe(daemon, f'{{ repeat = "{hours} h"; steps = ('
                          '{ pattern = "white"; dwell = "2 min"; check = "health"; }); }',
                          "--speed", "1e9")
        return [hours, f"{(out / 'journal.jsonl').stat().st_size / MB:.1f}", *cost.cells(),
                *Cost(daemon, "report", out).cells()]
    return measure


def dwells():
    table("Dwell times",
          f"The five datasheet panels in turn, each on its own simulated FT232H, change the whole "
          f"picture every {DWELL_MS} ms. Each dwell is timed by the daemon, between two "
          f"brightness events. The target is {TARGET_MS} ms. Time and memory are the runner's.",
          ["Panels", "Dwells", "Median error, ms", "99th, ms", "Worst, ms", "Target", "Wall, s",
           "CPU, s", "Peak, MB"],
          [on_rack(PROFILES, count, measure_dwells) for count in RACK_SIZES])


def journals():
    table("Journals",
          "AMOLEDs with a record a minute each, as in a real run, at the highest --speed. The "
          "run's figures include its final report.",
          ["Panels", "Hours", "Journal, MB", "Run, s", "CPU, s", "Peak, MB", "Report, s", "CPU, s",
           "Peak, MB"],
          [on_rack(PROFILES[:1], count, measure_journal(hours))
           for count in RACK_SIZES for hours in (50, 500)])


if __name__ == "__main__":
    sections = {"dwells": dwells, "journals": journals}
    for name in sys.argv[1:] or sections:
        print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f} before:\n")
        sections[name]()
    if missed:
        sys.exit(f"Missed: {', '.join(missed)}")
