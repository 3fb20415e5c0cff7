"""Bash completion offers what the programs and the running daemon really have."""
import os
import subprocess

import pytest

from harness import BUILDDIR, SRCDIR, TIMEOUT_S, site

SCRIPT = """
source "$1"; shift
COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
read -r _ _ function _ < <(complete -p "$1")
"$function" && printf '%s\\n' "${COMPREPLY[@]}"
"""


def offers(line, env=os.environ, cwd=None):
    """For a line that ends at the cursor. Bash makes a word of each "=", as this does."""
    words = line.replace("=", " = ").split() + [""] * line.endswith(" ")
    if not (BUILDDIR / words[0]).exists():
        pytest.skip(f"built without {words[0]}")
    result = subprocess.run(["bash", "-uc", SCRIPT, "bash", SRCDIR / "conf/completion/paneld",
                             *words], env={**env, "PATH": f"{BUILDDIR}:{env['PATH']}"}, cwd=cwd,
                            capture_output=True, text=True, timeout=TIMEOUT_S)
    assert (result.returncode, result.stderr) == (0, "")
    return sorted(result.stdout.split())


@pytest.mark.parametrize("line, expected", [
    ("paneld --s", "--scan --simulate --socket --state-dir"),
    ("paneld --ver", "--verbose --version"),
    ("paneld --panel toq", "toq206xvt-01"),
    ("paneld --simulate -p dm-", "dm-oled14r-678"),
    ("panelctl --json sn", "snapshot"),
    ("panelctl res", "restart"),
    ("panelctl help bri", "brightness"),
    ("panelctl show watch --lo", "--loop --lossless"),
    ("panelctl show --fit ", "contain cover none stretch"),
    ("panelctl show --fit=co", "contain cover"),
    ("panelctl show --dither=", "diffusion none ordered"),
    ("panelctl --timeout 5s pattern watch test-", "test-card"),
    ("panelctl wiring --profile cnko", "cnko01540-21446a3"),
    ("panelctl pin watch vci ", "off on"),
    ("panelctl trace watch st", "start stop"),
    ("panelctl --socket /nonexistent/socket on ", ""),
    ("panelctl no-such-command ", ""),
    ("panel-burnin run quick", "quick-check"),
    ("panel-burnin res", "resume"),
    ("panel-import --export ", "c mipi-dbi"),
    ("panel-mirror --reg", "--region"),
])
def test_commands_options_and_installed_names_are_offered(line, expected):
    assert offers(line) == expected.split()


def test_panels_and_sequences_come_from_the_daemon(start):
    daemon = start(site(("left", "cnko01540-21446a3"), ("right", "cnko01540-21446a3")))
    assert offers("panelctl on ", daemon.env) == ["left", "right"]
    assert offers("panelctl on left ", daemon.env) == []
    assert offers(f"panelctl --socket={daemon.socket} show --fit cover r") == ["right"]
    assert offers("panelctl run left o", daemon.env) == ["off", "on"]
    assert offers("panelctl trace left run sleep wa", daemon.env) == ["wake"]
    assert offers("panel-burnin run quick-check left r", daemon.env) == ["right"]
    assert offers("panel-import --name ", daemon.env) == []


def test_files_are_offered_where_one_is_read(tmp_path):
    (tmp_path / "mine.cfg").touch()
    (tmp_path / "more").mkdir()
    for line in ("paneld -c m", "paneld --panel m", "panelctl show watch m", "panel-import m"):
        assert offers(line, cwd=tmp_path) == ["mine.cfg", "more"]
    assert offers("paneld --state-dir m", cwd=tmp_path) == ["more"]


def test_a_name_is_quoted_and_never_run(tmp_path):
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles/x$(>ran).cfg").touch()
    env = {**os.environ, "PANELD_DATA_DIR": str(tmp_path)}
    assert offers("paneld --panel x", env, tmp_path) == [r"x\$\(\>ran\)"]
    assert not (tmp_path / "ran").exists()
