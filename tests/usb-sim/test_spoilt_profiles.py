"""The end-to-end test can fail: each mistake in a profile is caught by paneld or by a model."""
import re

import pytest

from harness import SRCDIR, run
from usb_panels import CNK, DM, TOQ, picture_for, real_site, shows


def spoil(folder, profile, changes, keep_rules=False):
    text = (SRCDIR / "conf/profiles" / f"{profile}.cfg").read_text()
    for old, new in changes.items():
        assert old in text
    text = re.sub("|".join(map(re.escape, changes)), lambda found: changes[found[0]], text)
    if not keep_rules:
        text, count = re.subn(r"^rules = \(.*?^\);", "", text, flags=re.S | re.M)
        assert count == 1
    (folder / "spoilt.cfg").write_text(text)
    return folder / "spoilt.cfg"


def swap(first, second):
    return {first: second, second: first}


# Each wait is cut by over 100 ms, so that a slow machine does not make up for it.
SPOILT = {
    "toq-wait": (TOQ, {'"set reset off", "wait 120ms"': '"set reset off", "wait 1ms"'}),
    "dm-wait": (DM, {'"wait 121ms",\n    "clear"': '"wait 6ms", "cmd 29", "clear"'}),
    "cnk-wait": (CNK, {'"set vcc on", "wait 100ms"': '"set vcc on", "wait 1ms"'}),
    "toq-rails": (TOQ, swap('"set vddio on",', '"set vci on",')),
    "dm-rails": (DM, swap('"set vci on",', '"set vbat on",')),
}


def show_with_spoilt_profile(usb, start, tmp_path, profile, changes):
    """The wiring and the model are the true panel's; only paneld is misled."""
    bench = usb(site=real_site(profile))
    bench.expect_violations = True
    daemon = start(real_site(spoil(tmp_path, profile, changes)), env=bench.env)
    daemon.ctl("on", "panel", status=None)
    picture_for(profile).save(tmp_path / "picture.png", compress_level=0)
    daemon.ctl("show", "panel", tmp_path / "picture.png", status=None)
    return bench


@pytest.mark.parametrize("case", SPOILT)
def test_paneld_refuses_a_profile_that_breaks_its_own_rules(tmp_path, case):
    (tmp_path / "site.cfg").write_text(real_site(spoil(tmp_path, *SPOILT[case], keep_rules=True)))
    result = run("paneld", "--check", "--config", tmp_path / "site.cfg", status=1)
    assert re.search(r"spoilt\.cfg:\d+.*rule", result.stdout + result.stderr)


# The CNKO01540-21446A3's datasheet states no wait, so its model has none.
@pytest.mark.parametrize("case, kind", [
    ("toq-wait", "command-too-early"), ("dm-wait", "command-too-early"),
    ("toq-rails", "power-order"), ("dm-rails", "power-order"),
])
def test_the_model_objects_once_the_rules_are_gone(usb, start, tmp_path, case, kind):
    bench = show_with_spoilt_profile(usb, start, tmp_path, *SPOILT[case])
    assert kind in bench.violation_kinds("panel")
    assert f"violation {kind}" in bench.log_path.read_text()


@pytest.mark.parametrize("profile, changes", [
    pytest.param(TOQ, {'"cmd C4 80"': '"cmd 00"'}, id="toq-c4"),
    pytest.param(DM, {'"cmd C4 80"': '"cmd 00"'}, id="dm-c4"),
    pytest.param(TOQ, {"column_offset = 22": "column_offset = 20"}, id="toq-offset"),
    pytest.param(DM, {"column_offset = 14": "column_offset = 16"}, id="dm-offset"),
    pytest.param(CNK, {"column_offset = 0": "column_offset = 2"}, id="cnk-offset"),
])
def test_a_wrong_init_or_offset_spoils_the_picture(usb, start, tmp_path, profile, changes):
    bench = show_with_spoilt_profile(usb, start, tmp_path, profile, changes)
    assert bench.report("panel")["lit"]
    assert not shows(bench, "panel", picture_for(profile))
