"""The shipped recipes from end to end, and a wall clock that jumps."""
import json
from pathlib import Path

import pytest
from burnin import PASS, UNVERIFIED, Rack
from harness import SANITIZED, SRCDIR, TIMEOUT_S, run, site

SLOW = {"power-cycle", "sticking-medium"}
RECIPES = sorted({path.stem for path in (SRCDIR / "conf/recipes").glob("*.cfg")} - SLOW)
FAKETIME = next(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"), None)


@pytest.mark.parametrize("recipe", RECIPES)
def test_a_good_panel_gets_through(start, tmp_path, recipe):
    rack = Rack(start, tmp_path, "a")
    # The datasheet gives no limit for image sticking.
    status = UNVERIFIED if recipe.startswith("sticking") else PASS
    rack.run(recipe, "--speed", "1e9", "--meter", "simulated", input="pass\n" * 7, status=status)
    panel = rack.panels()["a"]
    assert panel["finished"] and panel["done_ms"] == panel["planned_ms"]


def test_the_datasheet_panels_meet_their_own_limits(start, tmp_path):
    profiles = ("toq206xvt-01", "dm-oled14r-678", "cnko01540-21446a3", "tx11d201vm0baa")
    daemon = start(site(*[(profile, profile) for profile in profiles]))
    result = run("panel-burnin", "run", "optical-acceptance", "--out", tmp_path / "out", "--json",
                 "--speed", "1e6", "--meter", "simulated", env=daemon.env)
    assert json.loads(result.stdout)["counts"]["pass"] == len(profiles)


@pytest.mark.skipif(SANITIZED or not FAKETIME, reason="needs libfaketime, and no sanitizer")
def test_a_clock_that_is_set_changes_no_duration(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    offset = tmp_path / "offset"
    offset.write_text("+0")
    rack.daemon.env.update(LD_PRELOAD=str(FAKETIME), FAKETIME_TIMESTAMP_FILE=str(offset),
                           FAKETIME_NO_CACHE="1", FAKETIME_DONT_FAKE_MONOTONIC="1")
    runner = rack.launch(rack.recipe('{ pattern = "white"; dwell = "500 h"; }'))
    rack.wait_until_lit("a")
    offset.write_text("+800d")
    jumped_at = rack.records()[-1]["seq"]
    rack.wait_for(lambda record: record["seq"] > jumped_at + 5)
    runner.terminate()
    runner.communicate(timeout=TIMEOUT_S)

    first, last = rack.records()[0], rack.records()[-1]
    assert last["time"][:4] > first["time"][:4]
    assert rack.panels()["a"]["lit_ms"] <= last["t_ms"] < 3 * TIMEOUT_S * 1000
