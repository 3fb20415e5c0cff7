"""The wall's picture of a panel that paneld takes for real."""
import pytest

from harness import noise
from usb_panels import CNK, SIZES, TOQ, real_site
from wall import Wall


@pytest.mark.parametrize("profile, settings", [(CNK, ""), (TOQ, 'format = "rgb565";')])
def test_it_is_the_last_frame_sent_and_upright(usb, start, profile, settings):
    text = real_site(profile, settings + "rotate = 90;")
    daemon = start(text, "--http", "0", env=usb(site=text).env)
    picture = noise(SIZES[profile][::-1], mono=profile == CNK).point(lambda v: 255 * (v > 127))
    daemon.ctl("on", "panel")
    daemon.show("panel", picture)
    assert Wall(daemon).picture("panel").tobytes() == picture.tobytes()
