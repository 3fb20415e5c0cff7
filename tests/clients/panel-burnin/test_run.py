"""panel-burnin run: steps, commands, the operator and the meter."""
import json

import pytest
from burnin import FAIL, INCOMPLETE, PASS, UNREADABLE, UNVERIFIED, USAGE, Rack, checks
from harness import TIMEOUT_S, noise, program, site
from PIL import Image


def snapshot(name):
    return f'command = ["{program("panelctl")}", "snapshot", "a", "{name}.png"];'


def shell(script):
    return f'command = ["sh", "-c", {json.dumps(script)}];'


def test_steps_reach_the_glass_and_only_lit_time_counts(start, tmp_path):
    rack = Rack(start, tmp_path, "a", "spared")
    noise((48, 48)).save(tmp_path / "photo.png")
    recipe = rack.recipe(f'''
        {{ image = "photo.png"; dwell = "1 h"; {snapshot("photo")} }},
        {{ pattern = "grey:200"; mode = "idle"; {snapshot("idle")} }},
        {{ mode = "normal"; {snapshot("normal")} }},
        {{ brightness = 0; dwell = "2 h"; }},
        {{ power = "off"; dwell = "4 h"; {snapshot("off")} }},
        {{ repeat = 3; steps = ({{ pattern = "red"; brightness = "50%"; dwell = "8 h"; }}); }}''')
    result = rack.run(recipe, "A*", "--speed", "1e6")

    def seen(name):
        return Image.open(rack.out / f"{name}.png").convert("RGB")

    assert seen("photo").tobytes() == noise((48, 48)).tobytes()
    assert [seen(name).getpixel((9, 9))[0] for name in ("idle", "normal", "off")] == [255, 200, 0]
    assert rack.verdicts() == {"a": "pass"}
    assert rack.panels()["a"]["lit_ms"] == 25 * 3600_000
    assert "31 h" not in result.stdout and "speed 1e+06" in result.stdout
    status = rack.daemon.json("status", "a")
    assert (status["state"], status["brightness"], status["holder"]) == ("off", 255, None)


def test_each_panel_gets_its_own_verdict(start, tmp_path):
    rack = Rack(start, tmp_path, "good", ("mute", UNREADABLE), "picky", "slow")
    script = ('echo "$PANEL_SERIAL $PANEL_PICTURE $PANEL_WIDTH $PANEL_LIT_MS"; '
              'case $PANEL_NAME in picky) echo no >&2; exit 3;; esac')
    (tmp_path / "serials.csv").write_bytes('Panel;Serial\r\n"mute";"M 1"\r\n'.encode("utf-16"))
    recipe = rack.recipe(f'{{ pattern = "red"; dwell = "50 ms"; {shell(script)} }}',
                         'stagger = "100 ms";')
    rack.run(recipe, "--serial", "good=$(G1)", "--serials", tmp_path / "serials.csv", status=FAIL)

    assert rack.verdicts() == {"good": "pass", "mute": "unverified", "picky": "fail",
                               "slow": "pass"}
    panels = rack.panels()
    assert panels["good"]["checks"][-1]["detail"] == "$(G1) red 48 50"
    assert panels["mute"]["serial"] == "M 1"
    assert "nothing can be read" in panels["mute"]["reason"]
    assert "exited with 3: no" in panels["picky"]["reason"]
    last_to_begin = max(rack.records(type="progress", panel=name)[0]["t_ms"] for name in panels)
    assert last_to_begin >= 3 * 100 + 120


def test_a_hung_command_is_ended_with_its_children(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    recipe = rack.recipe(f'{{ {shell("flock held sleep 600; true")} timeout = "100 ms";'
                         f'optional = true; }}, {{ command = ["flock", "held", "true"]; }}')
    rack.run(recipe, status=UNVERIFIED)
    assert "time-out of 100 ms" in rack.panels()["a"]["reason"]


def test_a_rack_command_runs_once_when_all_have_come_and_its_failure_stops_the_run(start, tmp_path):
    rack = Rack(start, tmp_path, "a", "b", "c")
    recipe = rack.recipe(f'''{{ repeat = 2; steps = (
        {{ {shell("echo panel >> log")} }},
        {{ {shell("test -e warm && echo $BURNIN_PANELS >> log")} scope = "rack"; }}); }}''')
    assert "rack command sh failed" in rack.run(recipe, status=INCOMPLETE).stderr
    assert rack.states() == {"off"}
    (rack.out / "warm").touch()
    rack.burnin("resume", rack.out, status=None)
    assert (rack.out / "log").read_text().splitlines() == (["panel"] * 3 + ["a b c"]) * 2
    assert set(rack.verdicts().values()) == {"pass-with-gaps"}


def test_the_operator_judges_and_an_absent_one_judges_nothing(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    recipe = rack.recipe(",".join(f'{{ pattern = "{colour}"; inspect = "Any dot?"; }}'
                                  for colour in ("red", "green", "blue")))
    result = rack.run(recipe, input="\nfail\nfail pass\nP\nskip\n", status=INCOMPLETE)
    assert result.stderr.count("a shows red. Any dot?") == 4
    rack.burnin("resume", rack.out, input="fail Major line at the top", status=FAIL)

    found = checks(rack.panels()["a"])
    assert found["inspection of red"]["verdict"] == "pass"
    assert found["inspection of green"]["verdict"] == "unverified"
    assert found["inspection of blue"]["defect_class"] == "major"
    assert found["inspection of blue"]["detail"] == "major defect: line at the top"


def test_the_simulated_meter_passes_a_good_panel_and_fails_each_flaw(start, tmp_path):
    rack = Rack(start, tmp_path, "good", ("bad", "rotate = 90;"))
    recipe = rack.recipe(
        ",".join(f'{{ measure = "{name}"; }}' for name in (
            "luminance", "uniformity", "contrast", "colour", "gamma", "crosstalk"))
        + ', { measure = "sticking"; readings = 2; hold = "off"; every = "off"; }',
        'meters = "each"; settle = "off"; limits = { sticking_jnd = { max = 3.0; }; };')
    rack.run(recipe, "--meter", "simulated --only bad --luminance 70 --tilt 30 --black 0.3 "
             "--gamma 2.6 --shift-x 0.04 --crosstalk 5 --sticking 900", status=FAIL)

    good, bad = (checks(rack.panels()[name]) for name in ("good", "bad"))
    assert rack.verdicts()["good"] == "pass"
    assert good["luminance_cd_m2"]["value"] == 400
    assert good["gamma"]["value"] == pytest.approx(2.2, abs=0.001)
    assert len(good["gamma"]["curve"]) == 31
    assert {name for name in bad if bad[name]["verdict"] == "fail"} == {
        "luminance_cd_m2", "uniformity_percent", "contrast", "white_x", "gamma", "gamma_lowest",
        "gamma_highest", "crosstalk_percent", "sticking_jnd"}
    # The outer points are 7 and 39 of 48 pixels from the left of the glass.
    assert bad["uniformity_percent"]["value"] == pytest.approx(79.1, abs=0.1)


@pytest.mark.parametrize("meter, reason", [("none", "had no meter"), ("echo busy", '"busy"')])
def test_a_panel_that_was_not_measured_is_unverified(start, tmp_path, meter, reason):
    rack = Rack(start, tmp_path, "a")
    rack.run(rack.recipe('{ measure = "contrast"; }', 'settle = "off";'), "--meter", meter,
             status=UNVERIFIED)
    assert reason in rack.panels()["a"]["reason"]


def test_what_cannot_work_is_refused_before_anything_is_made(start, tmp_path):
    rack = Rack(start, tmp_path, "a", "b")
    plain = '{ dwell = "1 s"; }'
    rack.daemon.ctl("brightness", "b", "0")
    for steps, arguments, status, message in [
        (plain, ["c*"], FAIL, 'no panel matches "c*"'),
        (plain, ["b"], FAIL, "would stay dark"),
        (plain, ["--speed", "0.5"], USAGE, "--speed must be"),
        (plain, ["a", "--serial", "b=1"], FAIL, 'no panel of this run is called "b"'),
        ("{ brightness = 9; }", ["--serial", "a=1", "--serial", "b=1"], FAIL, "already"),
        ('{ mode = "aod"; }', [], FAIL, 'recipe.cfg:2: panel "a": it has no mode "aod"'),
        ("{ brightness = 256; }", [], FAIL, "goes up to 255"),
        ('{ power = "standby"; }', [], FAIL, "deep-standby"),
        ('{ command = ["./chamber"]; }', [], FAIL, 'recipe.cfg:2: there is no program'),
        ('{ image = "recipe.cfg"; }', [], FAIL, "recipe.cfg:2: "),
        ('{ measure = "gamma"; }', [], USAGE, "--meter"),
    ]:
        assert message in rack.run(rack.recipe(steps), *arguments, status=status).stderr
        assert not rack.out.exists()


def test_real_panels_are_never_hurried(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    recipe = rack.recipe('{ dwell = "1 h"; }', 'give_up_after = "1 ms";')
    rack.run(recipe, "--speed", "1e6", "--prepare")
    real = site(("a", tmp_path / "small.cfg"), simulate=False)
    rack.daemon = start(real.replace("simulate = false", 'serial = "no-such-bridge"'))

    assert "no longer the simulated" in rack.burnin("resume", rack.out, status=INCOMPLETE).stdout
    rack.out = tmp_path / "other"
    assert "simulated panels only" in rack.run(recipe, "--speed", "2", status=FAIL).stderr


def test_a_run_keeps_others_out_and_is_never_overwritten(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    recipe = rack.recipe('{ inspect = "?"; }')
    runner = rack.launch(recipe)
    rack.wait_for(type="progress")
    assert "claimed by panel-burnin" in rack.daemon.ctl("off", "a", status=1).stderr
    assert "claimed" in rack.burnin("run", recipe, "--out", tmp_path / "b", status=FAIL).stderr
    assert "another panel-burnin" in rack.burnin("resume", rack.out, status=FAIL).stderr
    assert "running" in rack.burnin("report", rack.out, status=INCOMPLETE).stdout
    runner.communicate("pass\n", timeout=TIMEOUT_S)
    assert runner.returncode == PASS

    journal = (rack.out / "journal.jsonl").read_bytes()
    assert "holds an earlier run" in rack.run(recipe, status=FAIL).stderr
    rack.burnin("resume", rack.out)
    assert (rack.out / "journal.jsonl").read_bytes() == journal
