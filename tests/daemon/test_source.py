"""paneld without a site file, under the real libusb."""
import pytest

from harness import program, run
from usb_panels import CNK, picture_for, shows


def wiring(*drivers):
    """An OLED on each bridge. The first is at USB port 1-1, with the serial SIM1."""
    bridges = ", ".join(f'{{ name = "bridge{number}"; driver = "{driver}"; '
                        f'serial = "SIM{number}"; port = "1-{number}"; }}'
                        for number, driver in enumerate(drivers, 1))
    panels = ", ".join(f'{{ name = "oled{number}"; profile = "{CNK}"; bridge = "bridge{number}"; }}'
                       for number in range(1, len(drivers) + 1))
    return f"version = 1; bridges = ({bridges}); panels = ({panels});"


def test_a_scan_with_its_sample_panel_filled_in_is_a_site_file_that_works(usb, start):
    bench = usb(site=wiring("ft232h", "ch347"))
    scan = bench.run(program("paneld"), "--scan").stdout
    assert 'driver = "ft232h"; serial = "SIM1";' in scan and 'driver = "ch347"' in scan

    daemon = start(scan.replace("# { name", "{ name").replace("PROFILE", CNK), env=bench.env)
    assert "Sound" in run("paneld", "--check", "--config", daemon.site_path).stdout
    daemon.ctl("on", "panel1")
    daemon.show("panel1", picture_for(CNK))
    assert shows(bench, "oled1", picture_for(CNK))


def test_a_scan_that_finds_nothing_says_what_to_try(usb):
    bench = usb(site=wiring("ft232h"))
    bench.command("oled1", "unplug")
    scan = bench.run(program("paneld"), "--scan").stdout
    assert "No usable bridge" in scan and "--simulate" in scan


@pytest.mark.parametrize("drivers, arguments, chosen", [
    (["ft232h", "ft232h"], [], 1),
    (["ch347", "ft232h"], [], 1),
    (["ch347", "ft232h", "ft232h"], ["--driver", "ft232h"], 2),
])
def test_a_lone_profile_takes_the_first_bridge_and_leaves_the_others(usb, start, drivers,
                                                                     arguments, chosen):
    bench = usb(site=wiring(*drivers))
    daemon = start(None, "--panel", CNK, *arguments, env=bench.env)
    assert f"using the {drivers[chosen - 1]} at USB port 1-{chosen}" in daemon.log
    daemon.ctl("on", CNK)
    daemon.show(CNK, picture_for(CNK))
    assert shows(bench, f"oled{chosen}", picture_for(CNK))
    assert [n for n in range(1, len(drivers) + 1) if bench.report(f"oled{n}")["lit"]] == [chosen]


def test_a_lone_profile_waits_for_a_bridge(usb, start):
    bench = usb(site=wiring("ft232h"))
    bench.command("oled1", "unplug")
    daemon = start(None, "--panel", CNK, env=bench.env)
    assert "no bridge found" in daemon.log
    bench.command("oled1", "plug")
    daemon.wait_for_log(f'"{CNK}": off')
    daemon.ctl("on", CNK)
    assert bench.report("oled1")["lit"]
