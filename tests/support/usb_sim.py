"""Simulated bridges under the unmodified libusb; see doc/simulator.md."""
import json
import os
import shlex
import subprocess

import pytest
from PIL import Image

from harness import TIMEOUT_S, program


class UsbSim:
    """A running usb-sim. Programs started with `env` added to their environment see its USB."""

    def __init__(self, folder, *arguments, site=None):
        self.folder = folder
        folder.mkdir(exist_ok=True)
        if site is not None:
            (folder / "wiring.cfg").write_text(site)
            arguments += ("--site", folder / "wiring.cfg")
        self.log_path = folder / "log"
        self.expect_violations = False
        with self.log_path.open("w") as log:
            self.process = subprocess.Popen([program("usb-sim"), *map(str, arguments)], text=True,
                                            stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                            stderr=log)
        self.env = self._answer()

    def _answer(self):
        line = self.process.stdout.readline()
        assert line, self.log_path.read_text()
        answer = json.loads(line)
        assert "error" not in answer, answer["error"]
        return answer

    def command(self, name, *words):
        """What `panelctl sim` does for a simulated panel; `name` may also be a bridge's."""
        print(shlex.join(map(str, (name, *words))), file=self.process.stdin, flush=True)
        return self._answer()

    def report(self, name):
        return self.command(name, "report")

    def violation_kinds(self, name):
        return {violation["kind"] for violation in self.report(name)["violations"]}

    def glass(self, panel):
        self.command(panel, "glass", self.folder / "glass.ppm")
        return Image.open(self.folder / "glass.ppm").convert("RGB")

    def run(self, *command, status=0):
        """Runs a program against these devices and asserts its exit status (None: any)."""
        result = subprocess.run(list(map(str, command)), env={**os.environ, **self.env},
                                capture_output=True, text=True, timeout=TIMEOUT_S)
        assert status in (None, result.returncode), result.stdout + result.stderr
        return result

    def finish(self):
        try:
            self.process.communicate(timeout=TIMEOUT_S)
        finally:
            self.process.kill()
        log = self.log_path.read_text()
        assert self.process.returncode == 0, log
        assert self.expect_violations or "violation" not in log, log


@pytest.fixture
def usb(tmp_path):
    """Starts usb-sim. Name it before `start`, so that it outlives the daemons."""
    started = []

    def start_usb(*arguments, **options):
        started.append(UsbSim(tmp_path / f"usb{len(started)}", *arguments, **options))
        return started[-1]

    yield start_usb
    for each in started:
        each.finish()
