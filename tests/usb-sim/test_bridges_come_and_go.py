"""Choosing among bridges, a daemon that is killed and a cable that is pulled, under libusb."""
import signal

import pytest

from usb_panels import CNK, TOQ, light, picture_for, shows

RAILS = ["AC0", "AC1", "AC2"]
RAIL_PINS = 'pins = { cs = "AD3"; dc = "AD4"; reset = "AD6"; ' \
            'vddio = "AC0"; vci = "AC1"; vbat = "AC2"; };'


def oleds(*bridges):
    """Site text with an OLED on each bridge, which is given as (name, driver, how it is chosen)."""
    entries = ", ".join(f'{{ name = "{name}-bridge"; driver = "{driver}"; {choice} }}'
                        for name, driver, choice in bridges)
    panels = ", ".join(f'{{ name = "{name}"; profile = "{CNK}"; bridge = "{name}-bridge"; }}'
                       for name, _, _ in bridges)
    return f"version = 1; bridges = ({entries}); panels = ({panels});"


def test_serial_port_and_channel_each_lead_to_their_own_panel(usb, start):
    bench = usb(site=oleds(("a", "ft232h", 'serial = "LEFT"; port = "1-1";'),
                           ("b", "ft232h", 'serial = "RIGHT"; port = "2-4.2";'),
                           ("c", "ft2232h", 'channel = "A";'), ("d", "ft2232h", 'channel = "B";')))
    daemon = start(oleds(("b", "ft232h", 'port = "2-4.2";'), ("a", "ft232h", 'serial = "LEFT";'),
                         ("d", "ft2232h", 'channel = "B";'), ("c", "ft2232h", 'channel = "A";')),
                   env=bench.env)
    pictures = {name: picture_for(CNK, seed) for seed, name in enumerate("abcd")}
    for name, picture in pictures.items():
        daemon.ctl("on", name)
        daemon.show(name, picture)
    assert all(shows(bench, name, picture) for name, picture in pictures.items())


def rail_edges(bench):
    pins = bench.report("panel")["pins"]
    return [pins[name]["edges"] for name in RAILS]


@pytest.mark.parametrize("half_command", [False, True])
def test_a_new_daemon_takes_over_a_lit_panel_without_a_rail_glitch(usb, start, half_command):
    bench, daemon = light(usb, start, TOQ, RAIL_PINS)
    before = rail_edges(bench)
    daemon.stop(signal.SIGKILL)
    if half_command:
        bench.command("panel", "desync")
    assert shows(bench, "panel", picture_for(TOQ))

    daemon.start()
    daemon.ctl("on", "panel")
    daemon.show("panel", picture_for(TOQ, 2))
    assert shows(bench, "panel", picture_for(TOQ, 2))
    # One orderly power cycle, whose order and waits the model has checked.
    assert rail_edges(bench) == [edges + 2 for edges in before]


@pytest.mark.parametrize("profile", [TOQ, CNK])
def test_the_picture_returns_after_the_cable_was_pulled(usb, start, profile):
    bench, daemon = light(usb, start, profile)
    bench.command("panel", "unplug")
    daemon.wait_for_log("unplugged")
    assert daemon.json("status", "panel")["state"] == "disconnected"
    assert bench.glass("panel").getbbox() is None

    bench.command("panel", "plug")
    daemon.wait_for_log("recovered")
    assert shows(bench, "panel", picture_for(profile))


@pytest.mark.parametrize("fault", ["unplug", "stall", "timeout", "short"])
def test_a_fault_in_mid_frame_is_survived(usb, start, tmp_path, fault):
    # With no TE, MISO or health check, every transfer belongs to the frame.
    bench, daemon = light(usb, start, TOQ, RAIL_PINS)
    picture_for(TOQ, 2).save(tmp_path / "next.png", compress_level=0)
    bench.command("panel", fault, "after", 3)
    daemon.ctl("show", "panel", tmp_path / "next.png", status=1)
    bench.command("panel", "plug")
    daemon.wait_for_log("recovered")
    daemon.show("panel", picture_for(TOQ, 3))
    assert shows(bench, "panel", picture_for(TOQ, 3))
