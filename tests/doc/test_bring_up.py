"""Follows doc/bring-up.md: its files, its commands and the output that it shows."""
import os
import re
import shlex
import subprocess
from pathlib import Path

from PIL import Image

from harness import BUILDDIR, SRCDIR, TIMEOUT_S

PAGE = (SRCDIR / "doc/bring-up.md").read_text()


def commands():
    """Each with the lines shown below it, of which "..." stands for any."""
    for block in re.findall(r"^```console\n(.*?)^```", PAGE, re.M | re.S):
        for entry in re.split(r"^\$ ", block, flags=re.M)[1:]:
            command, *shown = entry.splitlines()
            yield command, [line for line in shown if line != "..."]


def check(command, shown, env):
    path = f"{BUILDDIR}{os.pathsep}{env['PATH']}"
    result = subprocess.run(command, shell=True, env={**env, "PATH": path}, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=TIMEOUT_S)
    assert result.returncode == command.endswith("# fails"), f"{command}\n{result.stdout}"
    rest = result.stdout
    for line in shown:
        assert line in rest, f"{command}\n{result.stdout}"
        rest = rest[rest.index(line) + len(line):]


def test_tutorial_leads_to_first_light(start, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"as `(\S+)`[^\n]*\n\n```c\n(.*?)^```", PAGE, re.M | re.S):
        Path(name).write_text(text)
    env = {**os.environ, "PANELD_SOCKET": str(tmp_path / "no-daemon-yet")}
    for command, shown in commands():
        if command.endswith("&"):
            env = start(None, *shlex.split(command)[1:-1]).env
        else:
            check(command, shown, env)

    glass = Image.open("first-light.png").convert("RGB")
    assert glass.size == (172, 320)
    assert {(255, 0, 0), (0, 255, 0), (0, 0, 255)} <= set(glass.getdata())
    assert "0x21" in Path("panel_init.c").read_text()
