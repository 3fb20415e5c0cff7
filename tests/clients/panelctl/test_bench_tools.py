"""wiring, doctor, trace, timing, raw access and touch-test, as their users run them."""
import json
import re
import subprocess
from xml.etree import ElementTree

import pytest

from harness import SRCDIR, TIMEOUT_S, program, run, site

OLED = ("oled", "cnko01540-21446a3")
WATCH = ("watch", "toq206xvt-01")


def offline(*arguments, **options):
    return run("panelctl", "--socket", "/nonexistent/socket", *arguments, **options)


def test_wiring_needs_no_daemon():
    assert "level shifter" in offline("wiring", "dm-oled14r-678").stdout
    assert re.search(r"^GPIO\d +vcc +1 +3.3 V", offline(
        "wiring", "--profile", OLED[1], "--driver", "ch347").stdout, re.M)
    rack = SRCDIR / "conf/sites/demo.cfg"
    assert json.loads(offline("--json", "wiring", "tft", "--config", rack).stdout)["link"] == "spi"
    assert "watch, round" in offline("wiring", "--config", rack, status=1).stderr
    assert "/nonexistent/socket" in offline("wiring", "no-such-thing", status=1).stderr


@pytest.mark.parametrize("arguments", [
    "wiring", "pin a b maybe", "i2c a", "i2c a scan 3C", "i2c a transfer", "i2c a transfer 13C",
    "spi a", "spi a 9F --read 0", "trace a run", "trace a pause", "trace a start --vcd x",
    "touch-test a --tolerance 0"])
def test_wrong_usage_is_found_without_a_daemon(arguments):
    assert "--help" in offline(*arguments.split(), status=2).stderr


def test_pins_and_buses_are_reached_by_name(start):
    daemon = start(site((*OLED, 'extra_pins = { led = "GPIO5"; };'), driver="ch347"))
    assert re.search(r"^GPIO5 +led", daemon.ctl("wiring", "oled").stdout, re.M)
    daemon.ctl("pin", "oled", "led", "on")
    assert daemon.ctl("pin", "oled", "led").stdout == "on\n"
    assert re.search(r"^vcc +rail +\w+ +off +low", daemon.ctl("pin", "oled").stdout, re.M)
    assert '"led"' in daemon.ctl("pin", "oled", "lde", status=1).stderr
    assert daemon.json("pin", "oled", "vcc", "on")["level"] == 1
    assert daemon.ctl("i2c", "oled", "scan").stdout == "3C\n"
    assert daemon.json("i2c", "oled", "transfer", "0x3C", "--read", 1)["bytes"][0] & 0x40
    assert daemon.ctl("spi", "oled", "--cs", "CS1", "9F", "--read", 2).stdout == "FF FF\n"


def test_doctor_tries_a_panel_that_is_off_and_leaves_it_off(start):
    daemon = start(site(OLED))
    pins = daemon.json("sim", "oled", "report")["pins"]
    assert "skipped  i2c" in daemon.ctl("doctor", "oled", "--no-power-up").stdout
    assert daemon.json("sim", "oled", "report")["pins"] == pins
    report = daemon.ctl("doctor", "oled").stdout
    assert "0x3C acknowledges" in report and report.endswith('Run "panelctl on oled".\n')
    assert not daemon.json("sim", "oled", "report")["powered"]

    daemon.ctl("sim", "oled", "nack")
    assert "Likeliest cause: no acknowledge" in daemon.ctl("doctor", "oled", status=1).stdout
    assert not daemon.json("sim", "oled", "report")["powered"]


def test_doctor_finds_a_stuck_rail_before_it_drives_the_panel(start):
    daemon = start(site(WATCH))
    daemon.ctl("sim", "watch", "stuck", "vddio", 0)
    report = daemon.json("doctor", "watch", status=1)
    assert (report["likeliest"], report["cause"]) == ("pins", "AC0 (vddio) is stuck low")


def test_doctor_finds_why_a_panel_keeps_failing(start):
    daemon = start(site((*WATCH, 'health_every = "50ms"; format = "rgb565";')))
    daemon.expect_violations = True
    daemon.ctl("on", "watch")
    assert daemon.json("doctor", "watch")["likeliest"] == "picture"
    daemon.ctl("sim", "watch", "stuck", "reset", 0)
    daemon.wait_for_log("the panel answered")
    assert "(reset) is stuck low" in daemon.json("doctor", "watch", status=1)["cause"]
    assert daemon.json("status", "watch")["state"] != "off"


def test_trace_of_a_sequence_is_shown_even_if_it_fails(start, tmp_path):
    daemon = start(site(OLED))
    log = daemon.ctl("trace", "oled", "run", "on", "off", "--vcd", tmp_path / "on.vcd").stdout
    assert re.search(r"cmd AF +display on\n.*set vcc off", log, re.S)
    assert "sda $end" in (tmp_path / "on.vcd").read_text()
    daemon.ctl("sim", "oled", "nack")
    assert "cmd AE FAILED" in daemon.ctl("trace", "oled", "run", "on", status=1).stdout


def test_timing_is_a_table_and_a_diagram_in_which_text_stays_text(start, tmp_path):
    profile = tmp_path / "mine.cfg"
    profile.write_text(r'''version = 1; extends = "cnko01540-21446a3";
        rules = ({ symbol = "t<1>"; text = "</text><script>&\x01µ"; from = "set vcc on";
                   to = "cmd AF"; min = "50ms"; });''')
    daemon = start(site(("oled", profile)))
    daemon.ctl("on", "oled")
    table = daemon.ctl("timing", "oled", "--svg", tmp_path / "on.svg").stdout
    actual, margin = re.search(r"^t<1> +>= 50 ms +(\S+) ms +\+(\S+) ms", table, re.M).groups()
    assert float(actual) - float(margin) == pytest.approx(50, abs=0.002)
    diagram = ElementTree.parse(tmp_path / "on.svg").getroot()
    assert "t<1> </text><script>& µ" in "".join(diagram.itertext())
    assert f"{actual} ms" in "".join(diagram.itertext())


def touch_test(daemon, aim):
    """Touches each target where `aim` says, and returns the exit status and the report."""
    with subprocess.Popen([program("panelctl"), "--json", "--timeout", str(TIMEOUT_S),
                           "touch-test", "dial"], env=daemon.env, text=True,
                          stdout=subprocess.PIPE, stderr=subprocess.PIPE) as test:
        for prompt in test.stderr:
            daemon.ctl("sim", "dial", "touch", *aim(*map(int, prompt.split()[-2:])))
        report = json.load(test.stdout)
    return test.returncode, report


def test_touch_test_passes_and_fails_on_a_rotated_panel(start):
    daemon = start(site(("dial", "toq206xvt-01", 'rotate = 90; format = "rgb565"; '
                         'touch = { chip = "cst816"; }; pins = { cs = "CS0"; dc = "GPIO6"; '
                         'reset = "GPIO7"; };'), driver="ch347"))
    assert "panelctl on dial" in daemon.ctl("touch-test", "dial", status=1).stderr
    daemon.ctl("on", "dial")

    def at_the_drawn_target(x, y):
        if x < 200 and y < 200:
            assert daemon.glass("dial").rotate(90, expand=True).getpixel((x, y)) == (255, 255, 255)
        return x + 3, y - 4

    status, report = touch_test(daemon, at_the_drawn_target)
    assert status == 0 and [each["touch"]["miss_pixels"] for each in report["targets"]] == [5] * 5
    status, report = touch_test(daemon, lambda x, y: (501 - x, y))
    assert status == 1 and "mirror_y" in report["reason"]


def test_touch_test_needs_a_touch_chip(start):
    assert "touch group" in start(site(OLED)).ctl("touch-test", "oled", status=1).stderr
