"""Runs the built programs as a user would."""
import json
import os
import random
import shutil
import signal
import subprocess
import tempfile
import threading
from pathlib import Path

from PIL import Image

SRCDIR = Path(os.environ["PANELD_SRCDIR"])
BUILDDIR = Path(os.environ["PANELD_BUILDDIR"])
SANITIZED = os.environ.get("PANELD_SANITIZERS", "no") != "no"
# Only a hung program reaches it.
TIMEOUT_S = 120


def program(name):
    return str(BUILDDIR / name)


def run(name, *arguments, status=0, **options):
    """Runs a built program and asserts its exit status (None: any)."""
    options.setdefault("text", True)
    result = subprocess.run([program(name), *map(str, arguments)], capture_output=True,
                            timeout=TIMEOUT_S, **options)
    assert status in (None, result.returncode), f"exit {result.returncode}: {result.stderr}"
    return result


def site(*panels, driver="ft232h", simulate=True):
    """Site text with a bridge for each panel, given as (name, profile[, more settings])."""
    bridges, entries = [], []
    for name, profile, *settings in panels:
        bridges.append(f'{{ name = "{name}-bridge"; driver = "{driver}"; '
                       f'simulate = {str(simulate).lower()}; }}')
        entries.append(f'{{ name = "{name}"; profile = "{profile}"; bridge = "{name}-bridge"; '
                       f'{" ".join(settings)} }}')
    separator = ",\n"
    return (f"version = 1;\nbridges = ({separator.join(bridges)});\n"
            f"panels = ({separator.join(entries)});\n")


def noise(size, seed=1, mono=False):
    """A picture in which any misplaced pixel shows."""
    picture = Image.frombytes("RGB", size, random.Random(seed).randbytes(size[0] * size[1] * 3))
    if mono:
        return picture.getchannel("R").point(lambda level: 255 * (level > 127)).convert("RGB")
    return picture


class Daemon:
    """A running paneld. `site_text` may be None if the arguments name a panel."""

    def __init__(self, folder, site_text, *arguments, env=None):
        self.folder = folder
        folder.mkdir(exist_ok=True)
        # Apart from `folder`, because a socket's path has room for 107 bytes only.
        self.socket_folder = tempfile.mkdtemp(prefix="paneld-")
        self.socket = f"{self.socket_folder}/socket"
        self.env = {**os.environ, **(env or {}), "PANELD_SOCKET": self.socket}
        self.site_path = folder / "site.cfg"
        self.arguments = ["--socket", self.socket, "--state-dir", folder / "state", *arguments]
        if site_text is not None:
            self.site_path.write_text(site_text)
            self.arguments += ["--config", self.site_path]
        self.expect_violations = False
        self.changed = threading.Condition()
        self.start()

    def start(self):
        self.log = ""
        self.log_ended = False
        self.process = subprocess.Popen([program("paneld"), *map(str, self.arguments)],
                                        stderr=subprocess.PIPE, text=True, env=self.env)
        self.reader = threading.Thread(target=self._read_log, daemon=True)
        self.reader.start()
        self.wait_for_log("listening on")

    def _read_log(self):
        for line in self.process.stderr:
            with self.changed:
                self.log += line
                self.changed.notify_all()
        with self.changed:
            self.log_ended = True
            self.changed.notify_all()

    def wait_for_log(self, text, count=1):
        with self.changed:
            self.changed.wait_for(lambda: self.log.count(text) >= count or self.log_ended,
                                  TIMEOUT_S)
            assert self.log.count(text) >= count, f"no {text!r} in:\n{self.log}"

    def ctl(self, *arguments, **options):
        return run("panelctl", *arguments, env=self.env, **options)

    def json(self, *arguments, **options):
        return json.loads(self.ctl("--json", *arguments, **options).stdout)

    def show(self, panel, picture, *arguments):
        path = self.folder / "picture.png"
        picture.save(path, compress_level=0)
        self.ctl("show", panel, path, *arguments)

    def glass(self, panel):
        path = self.folder / "glass.png"
        self.ctl("snapshot", panel, path)
        return Image.open(path).convert("RGB")

    def stop(self, signal_number=signal.SIGTERM):
        self.process.send_signal(signal_number)
        status = self.process.wait(TIMEOUT_S)
        self.reader.join()
        return status

    def finish(self):
        if self.process.returncode is None:
            assert self.stop() == 0, self.log
        # The log, unlike a query, also covers the power-down at exit.
        assert self.expect_violations or "violation" not in self.log, self.log

    def kill(self):
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self.socket_folder, ignore_errors=True)
