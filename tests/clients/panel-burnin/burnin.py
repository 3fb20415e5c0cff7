"""Runs panel-burnin on a rack of small simulated panels."""
import json
import subprocess
import time

from harness import TIMEOUT_S, program, run, site

PASS, FAIL, USAGE, UNVERIFIED, INCOMPLETE = range(5)

# So few pixels and such short waits that a whole recipe takes a moment.
PROFILE = """
version = 1;
controller = "dcs";
width = 48;
height = 48;
formats = [ "rgb888" ];
brightness = { command = 0x51; max = 255; };
links = { spi4 = { max_clock_hz = 30000000; clock_hz = 30000000; }; };
signals = { reset = { kind = "reset"; }; };
sequences = {
  on = [ "set reset on", "wait 1ms", "set reset off", "wait 120ms", "cmd 3A 77", "cmd 11",
         "wait 5ms", "clear", "cmd 29", "brightness" ];
  off = [ "cmd 28", "set reset on" ];
  health = [ "expect 0A 14 mask 14" ];
  idle = [ "cmd 39" ];
  idle-off = [ "cmd 38" ];
};
optical = {
  luminance_cd_m2 = { min = 300.0; typical = 400.0; points = 5; };
  uniformity_percent = { min = 80.0; points = 9; };
  contrast = { min = 1000.0; };
  gamma = { min = 1.9; max = 2.5; };
  crosstalk = { formula = "percent"; max = 2.0; };
  white = { x = [ 0.29, 0.35 ]; y = [ 0.30, 0.36 ]; };
  luminance_kept_percent = { min = 95.0; };
};
"""
UNREADABLE = 'pins = { cs = "AD3"; dc = "AD4"; reset = "AD6"; };'


def checks(panel):
    return {check["check"]: check for check in panel["checks"]}


class Rack:
    """A daemon and a run's folder. Each panel is a name, or (name, settings)."""

    def __init__(self, start, folder, *panels):
        self.folder = folder
        self.out = folder / "out"
        profile = folder / "small.cfg"
        profile.write_text(PROFILE)
        entries = [(panel,) if isinstance(panel, str) else panel for panel in panels]
        self.daemon = start(site(*[(name, profile, *more) for name, *more in entries]))

    def recipe(self, steps, settings=""):
        path = self.folder / "recipe.cfg"
        if "stagger" not in settings:
            settings += 'stagger = "off";'
        path.write_text(f'version = 1; check_every = "20 ms"; {settings}\nsteps = ({steps});')
        return path

    def burnin(self, *arguments, **options):
        if "input" not in options:
            options["stdin"] = subprocess.DEVNULL
        return run("panel-burnin", *arguments, env=self.daemon.env, **options)

    def run(self, recipe, *arguments, **options):
        return self.burnin("run", recipe, "--out", self.out, *arguments, **options)

    def launch(self, recipe, *arguments):
        return subprocess.Popen(
            [program("panel-burnin"), "run", recipe, "--out", self.out, *arguments],
            env=self.daemon.env, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, text=True)

    def records(self, **fields):
        path = self.out / "journal.jsonl"
        lines = path.read_text().splitlines() if path.exists() else []
        whole = [json.loads(line) for line in lines if line.endswith('"}') and '"sum"' in line]
        return [record for record in whole if fields.items() <= record.items()]

    def wait_for(self, condition=lambda record: True, **fields):
        deadline = time.monotonic() + TIMEOUT_S
        while not any(map(condition, self.records(**fields))):
            assert time.monotonic() < deadline, f"no record with {fields}"
            time.sleep(0.01)

    def wait_until_lit(self, panel):
        self.wait_for(lambda record: record["lit_ms"] > 0, type="progress", panel=panel)

    def panels(self):
        report = json.loads((self.out / "report.json").read_text())
        return {panel["name"]: panel for panel in report["panels"]}

    def verdicts(self):
        return {name: panel["verdict"] for name, panel in self.panels().items()}

    def states(self):
        return {status["state"] for status in self.daemon.json("list")}
