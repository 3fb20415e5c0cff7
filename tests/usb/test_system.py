"""daemon/usb/system.c and the scan, under the unmodified libusb and libftdi1."""
import os
import shlex

import pytest

from harness import noise, program, site

OLED = ("oled", "cnko01540-21446a3")
TFT = ("tft", "st7735-128x160", 'format = "rgb565";')
# Root may open any device node unless it gives that right up.
AS_USER = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def real_site(panel, driver="ft232h"):
    return site(panel, driver=driver, simulate=False)


def refusal(daemon):
    return daemon.ctl("on", "oled", status=1).stderr


@pytest.mark.parametrize("driver, panel", [("ch347", TFT), ("ch347t", OLED), ("ch341a", OLED),
                                           ("mcp2221a", OLED)])
def test_each_other_bridge_carries_a_picture(usb, start, driver, panel):
    bench = usb(site=real_site(panel, driver))
    daemon = start(real_site(panel, driver), env=bench.env)
    daemon.ctl("on", panel[0])
    picture = noise(bench.glass(panel[0]).size, mono=True)
    daemon.show(panel[0], picture)
    lit = [any(pixel) for pixel in bench.glass(panel[0]).getdata()]
    assert lit == [any(pixel) for pixel in picture.getdata()]


def test_an_absent_bridge_is_named_with_the_remedy(usb, start):
    bench = usb("--chip", "ch341a")
    assert "no ft232h is attached; plug it in" in refusal(start(real_site(OLED), env=bench.env))


def test_two_bridges_that_fit_are_both_listed(usb, start):
    bench = usb(site="""version = 1; panels = ();
        bridges = ({ name = "a"; driver = "ft232h"; serial = "SIM1"; },
                   { name = "b"; driver = "ft232h"; serial = "SIM2"; });""")
    message = refusal(start(real_site(OLED), env=bench.env))
    assert '"SIM1"' in message and '"SIM2"' in message and "choose one" in message


@pytest.mark.parametrize("driver", ["ft232h", "ch347"])
def test_a_second_daemon_is_refused_and_the_first_carries_on(usb, start, driver):
    bench = usb(site=real_site(OLED, driver))
    first = start(real_site(OLED, driver), env=bench.env)
    first.ctl("on", "oled")
    assert "is busy" in refusal(start(real_site(OLED, driver), env=bench.env))
    assert "is busy" in bench.run(program("paneld"), "--scan").stdout
    first.ctl("pattern", "oled", "white")
    assert all(map(any, bench.glass("oled").getdata()))


def test_a_missing_permission_names_the_rules(usb, start, tmp_path, monkeypatch):
    bench = usb(site=real_site(OLED))
    bench.command("oled", "no-permission")
    as_user = tmp_path / "paneld"
    as_user.write_text(f'#!/bin/sh\nexec {shlex.join([*AS_USER, program("paneld")])} "$@"\n')
    as_user.chmod(0o755)
    assert "60-paneld.rules" in bench.run(as_user, "--scan").stdout

    with monkeypatch.context() as patch:
        patch.setattr("harness.BUILDDIR", tmp_path)
        daemon = start(real_site(OLED), env=bench.env)
    assert "60-paneld.rules" in refusal(daemon)


def test_a_scan_moves_no_pin_and_yields_a_sound_site_file(usb, tmp_path):
    bench = usb("--chip", "ch347t", "--chip", "mcp2221a", site=real_site(OLED, "ft2232h"))
    pins = bench.report("oled")["pins"]
    text = bench.run(program("paneld"), "--scan").stdout
    assert bench.report("oled")["pins"] == pins
    assert all(f'driver = "{name}"; serial = "SIM' in text
               for name in ("ft2232h", "ch347t", "mcp2221a"))

    filled = text.replace("# { name", "{ name").replace("PROFILE", OLED[1])
    (tmp_path / "site.cfg").write_text(filled)
    bench.run(program("paneld"), "--check", "--config", tmp_path / "site.cfg")


def test_the_messages_of_libusb_go_through_the_log(usb, start):
    bench = usb(site=real_site(OLED))
    daemon = start(real_site(OLED), env={**bench.env, "LIBUSB_DEBUG": "4"})
    daemon.wait_for_log("libusb: debug")
    assert all(line.startswith("paneld: ") for line in daemon.log.splitlines() if "libusb" in line)
