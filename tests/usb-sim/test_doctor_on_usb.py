"""The doctor under the unmodified libusb, where the daemon has no simulator to look at."""
from harness import site


def oled(settings=""):
    return site(("oled", "cnko01540-21446a3", settings), simulate=False)


def test_doctor_finds_the_address_that_the_panel_really_has(usb, start):
    bench = usb(site=oled("address = 0x3D;"))
    report = start(oled(), env=bench.env).json("doctor", "oled", status=1)
    assert report["likeliest"] == "i2c" and "address = 0x3D" in report["advice"]
    assert not bench.report("oled")["powered"]


def test_doctor_sees_a_sound_panel_and_then_a_pulled_cable(usb, start):
    bench = usb(site=oled())
    daemon = start(oled(), env=bench.env)
    assert daemon.json("doctor", "oled")["likeliest"] == "power"
    assert "cmd AF" in daemon.ctl("trace", "oled").stdout
    bench.command("oled", "unplug")
    assert daemon.json("doctor", "oled", status=1)["likeliest"] == "usb"
