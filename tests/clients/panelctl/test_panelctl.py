"""panelctl's commands and conventions."""
import json
import re
import resource
import subprocess

import pytest
from PIL import Image

from harness import TIMEOUT_S, program, run, site

WATCH = ("watch", "toq206xvt-01")
OLED = ("oled", "cnko01540-21446a3")


def offline(*arguments, **options):
    return run("panelctl", "--socket", "/nonexistent/socket", *arguments, **options)


def test_every_command_has_help():
    listing = offline("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    commands = re.findall(r"^  (\S+)", listing, re.M)
    assert {"list", "show", "stream"} <= set(commands)
    for command in commands:
        assert offline(command, "--help").stdout.startswith(f"Usage: panelctl {command} ")


@pytest.mark.parametrize("arguments, cause", [
    ("", "no command"),
    ("frobnicate", "frobnicate"),
    ("on", "NAME"),
    ("on a b", '"b"'),
    ("on a --loop", "--loop"),
    ("--loop on a", "--loop"),
    ("list --timeout", "needs a value"),
    ("list --timeout soon", "soon"),
    ("show a b --fit zoom", "contain, cover"),
    ("show a b --background 12", "colour"),
    ("pattern a plaid", "--list"),
    ("brightness a 101%", "100%"),
    ("brightness a -1", "-1"),
    ("cmd a 51 180", "180"),
    ("read a 0A 0", "COUNT"),
    ("stream a --raw rgb25", "rgb24"),
    ("stream a --raw rgb24 --size 10", "WIDTHxHEIGHT"),
    ("stream a --raw rgb24 --size 99999x99999", "too large"),
    ("stream a --fps fast", "fast"),
])
def test_wrong_usage_is_found_without_a_daemon(arguments, cause):
    result = offline("--json", *arguments.split(), status=2)
    assert cause in result.stderr
    assert json.loads(result.stdout)["error"]["code"] == "usage"


def test_a_failure_is_json_too_whatever_bytes_it_quotes():
    assert json.loads(offline("list", "--json", status=1).stdout)["error"]["code"] == "no_daemon"
    result = offline("--json", "show", "a", "caf\udce9.png", status=1, text=False)
    assert "caf?.png" in json.loads(result.stdout)["error"]["message"]


def test_patterns_are_listed_without_a_daemon():
    names = [entry["name"] for entry in json.loads(offline("pattern", "--list", "--json").stdout)]
    assert "test-card" in names
    assert [line.split()[0] for line in offline("pattern", "--list").stdout.splitlines()] == names


def test_a_session_at_the_bench(start):
    daemon = start(site(WATCH, OLED))
    assert [status["name"] for status in daemon.json("list")] == ["watch", "oled"]
    assert daemon.ctl("list", "--names").stdout == "watch\noled\n"
    assert re.search(r"watch +toq206xvt-01 +410x502 +off", daemon.ctl("list").stdout)
    assert daemon.json("status", "nobody", status=1)["error"]["code"] == "not_found"
    assert daemon.json("pattern", "watch", "white", status=1)["error"]["code"] == "state"

    assert daemon.json("on", "watch")["state"] == "on"
    assert re.search(r"^state +on$", daemon.ctl("status", "watch").stdout, re.M)
    assert len(daemon.json("pattern", "watch", "uniformity-5")["points"]) == 5
    daemon.ctl("pattern", "watch", "grey", "64")
    assert daemon.glass("watch").getcolors() == [(410 * 502, (64, 64, 64))]

    daemon.ctl("brightness", "watch", "50%")
    assert daemon.ctl("brightness", "watch").stdout == "128 of 255 (50%)\n"
    assert daemon.json("brightness", "watch", "0.1%")["brightness"] == 1
    daemon.ctl("brightness", "watch", "256", status=1)

    assert {"on", "off", "sleep"} <= set(daemon.ctl("run", "watch").stdout.split())
    assert daemon.json("run", "watch", "sleep")["state"] == "asleep"
    assert daemon.json("wake", "watch")["state"] == "on"
    assert daemon.json("sim", "watch", "report")["violation_count"] == 0
    assert daemon.json("reload")["unchanged"] == ["watch", "oled"]


def test_raw_commands_reach_the_chip_and_reads_come_back(start):
    pins = ('pins = { cs = "AD3"; dc = "AD4"; reset = "AD6"; miso = "AD2"; '
            'vddio = "AC0"; vci = "AC1"; vbat = "AC2"; };')
    daemon = start(site((*WATCH, pins)))
    daemon.ctl("on", "watch")
    daemon.ctl("cmd", "watch", "0x51, 8ah")
    assert daemon.ctl("read", "watch", "52").stdout == "8A\n"
    assert daemon.json("read", "watch", "52", "1")["bytes"] == [0x8A]


def test_events_can_be_awaited_by_a_script(start):
    daemon = start(site(OLED))
    with subprocess.Popen([program("panelctl"), "events", "oled", "--count", "2", "--json"],
                          env=daemon.env, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE) as listener:
        assert "listening" in listener.stderr.readline()
        daemon.ctl("on", "oled")
        lines = listener.communicate(timeout=TIMEOUT_S)[0].splitlines()
    assert listener.returncode == 0
    assert [json.loads(line)["state"] for line in lines] == ["starting", "on"]
    assert daemon.json("events", "--timeout", "50ms", status=1)["error"]["code"] == "timeout"


def test_a_failed_snapshot_leaves_the_old_file_and_nothing_else(start, tmp_path):
    daemon = start(site(WATCH))
    path = tmp_path / "pictures" / "glass.png"
    assert str(path) in daemon.ctl("snapshot", "watch", path, status=1).stderr
    path.parent.mkdir()
    path.write_text("old")
    daemon.ctl("snapshot", "watch", path, status=1,
               preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)))
    assert [(each.name, each.read_text()) for each in path.parent.iterdir()] == [(path.name, "old")]
    daemon.ctl("snapshot", "watch", path)
    assert Image.open(path).size == (410, 502)
    assert daemon.ctl("snapshot", "watch", "-", text=False).stdout == path.read_bytes()
