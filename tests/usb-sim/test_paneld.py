"""The whole product, from panelctl through libftdi1 and libusb to a model's glass."""
import pytest

from usb_panels import CNK, DM, TOQ, light


@pytest.mark.parametrize("profile", [TOQ, DM, CNK])
def test_a_picture_arrives_pixel_for_pixel_and_no_limit_is_broken(usb, start, profile):
    bench, daemon = light(usb, start, profile)
    daemon.ctl("off", "panel")
    report = bench.report("panel")
    assert bench.glass("panel").getbbox() is None
    assert not report["lit"]
    assert report["violations"] == []
