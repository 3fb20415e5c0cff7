"""Whatever stops a run or a panel, no dark time counts and nothing recorded is lost."""
import os
import resource
import signal

import pytest
from burnin import FAIL, INCOMPLETE, PASS, Rack, checks
from harness import TIMEOUT_S, noise, site

# The operator's question keeps the run going for as long as a test needs.
DWELL_THEN_ASK = '{ pattern = "white"; dwell = "300 ms"; }, { inspect = "?"; }'


def finish(runner):
    runner.communicate("pass\n" * 9, timeout=TIMEOUT_S)
    return runner.returncode


def test_a_killed_run_goes_on_with_its_own_recipe_images_and_first_reading(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    noise((48, 48)).save(tmp_path / "photo.png")
    recipe = rack.recipe('''{ measure = "luminance-kept"; }, { command = ["mktemp", "once.XXX"]; },
        { dwell = "100 h"; }, { inspect = "?"; }, { image = "photo.png"; },
        { measure = "luminance-kept"; }''')
    runner = rack.launch(recipe, "--speed", "1e6", "--meter", "simulated --fade 4")
    rack.wait_until_lit("a")
    runner.kill()
    runner.communicate()
    recipe.unlink()
    (tmp_path / "photo.png").unlink()
    journal = rack.out / "journal.jsonl"
    before = journal.read_bytes() + b'{"type":"progress","panel":"a","st'
    journal.write_bytes(before)

    rack.burnin("resume", rack.out, input="pass\n", status=PASS)
    assert set(rack.verdicts().values()) == {"pass-with-gaps"}
    assert journal.read_bytes().startswith(before)
    lit = [record["lit_ms"] for record in rack.records(type="progress")]
    assert lit == sorted(lit) and lit[-1] == 100 * 3600_000
    assert checks(rack.panels()["a"])["luminance_kept_percent"]["value"] == pytest.approx(96)
    assert len(list(rack.out.glob("once.*"))) == 1


@pytest.mark.parametrize("signal_number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_switches_the_panels_off(start, tmp_path, signal_number):
    rack = Rack(start, tmp_path, "a", "b")
    runner = rack.launch(rack.recipe('{ pattern = "white"; dwell = "500 h"; }'))
    rack.wait_until_lit("b")
    runner.send_signal(signal_number)
    runner.send_signal(signal_number)
    assert finish(runner) == INCOMPLETE
    assert rack.states() == {"off"}

    with open(rack.out / "journal.recipe", "a") as recipe:
        recipe.write("\n")
    assert "has changed" in rack.burnin("resume", rack.out, status=FAIL).stderr
    rack.burnin("resume", rack.out, "--abandon", "a", "--abandon", "b", status=FAIL)
    assert "abandoned" in rack.panels()["a"]["reason"]


def test_the_run_outlasts_its_daemon(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    runner = rack.launch(rack.recipe('''{ pattern = "grey:200"; mode = "idle"; brightness = 77;
        dwell = "1 ms"; }, { inspect = "?"; }, { inspect = "?"; }'''))
    rack.wait_for(type="progress", step=1)
    rack.daemon.stop(signal.SIGKILL)
    rack.daemon.start()
    runner.stdin.write("pass\n")
    runner.stdin.flush()
    rack.wait_for(type="back")
    model = rack.daemon.json("sim", "a", "report")
    assert (model["lit"], model["mode"], model["brightness"]) == (True, "idle", 77)
    assert rack.daemon.glass("a").getpixel((9, 9)) == (255, 255, 255)
    assert finish(runner) == PASS
    assert set(rack.verdicts().values()) == {"pass-with-gaps"}


def test_unplugged_time_does_not_count_and_holds_no_other_panel_up(start, tmp_path):
    rack = Rack(start, tmp_path, "a", "b")
    runner = rack.launch(rack.recipe('{ pattern = "white"; dwell = "500 h"; }'))
    rack.wait_until_lit("a")
    rack.daemon.ctl("sim", "a", "unplug")
    rack.wait_for(type="lost", panel="a")
    lost = rack.records(type="lost")[0]
    rack.wait_for(lambda record: record["t_ms"] > lost["t_ms"] + 200, type="progress", panel="b")
    rack.daemon.ctl("sim", "a", "plug")
    rack.wait_for(type="back")
    back = rack.records(type="back")[0]
    rack.wait_for(lambda record: record["seq"] > back["seq"], type="progress", panel="a")
    runner.terminate()
    assert finish(runner) == INCOMPLETE

    progress = rack.records(type="progress", panel="a")
    away_ms = back["t_ms"] - lost["t_ms"]
    assert progress[-1]["lit_ms"] <= progress[-1]["t_ms"] - away_ms
    a, b = rack.panels()["a"], rack.panels()["b"]
    assert (a["gaps"], b["gaps"]) == (1, 0)
    assert a["lost_ms"] >= away_ms - 1 and "panel faults" not in checks(a)
    assert "lost" in {stretch["state"] for stretch in a["timeline"]}
    rack.daemon.expect_violations = True


def test_a_panel_that_resets_itself_fails_though_it_comes_back(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    runner = rack.launch(rack.recipe(DWELL_THEN_ASK))
    rack.wait_until_lit("a")
    rack.daemon.ctl("sim", "a", "self-reset")
    assert finish(runner) == FAIL
    found = checks(rack.panels()["a"])
    assert (found["panel faults"]["verdict"], found["duration"]["verdict"]) == ("fail", "pass")


def test_a_dead_panel_is_taken_out_and_the_rest_go_on(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    rack.daemon = start(site(("good", "cnko01540-21446a3"), ("dead", "cnko01540-21446a3")))
    rack.daemon.ctl("sim", "dead", "no-answer")
    rack.run(rack.recipe('{ command = ["true"]; scope = "rack"; }'), status=FAIL)
    assert rack.verdicts() == {"good": "pass", "dead": "fail"}
    assert "no acknowledge" in rack.panels()["dead"]["reason"]


def test_a_panel_that_cannot_be_switched_off_is_taken_out_while_others_work(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    rack.daemon = start(site(("good", "cnko01540-21446a3"),
                             ("dead", "cnko01540-21446a3", "pins = {};")))
    rack.daemon.ctl("sim", "dead", "nack")
    runner = rack.launch(rack.recipe('{ dwell = "500 h"; }', 'give_up_after = "1 ms";'))
    rack.wait_for(type="finish", panel="dead")
    rack.daemon.ctl("sim", "dead", "clear-faults")
    runner.send_signal(signal.SIGTERM)
    finish(runner)
    assert rack.verdicts() == {"good": "incomplete", "dead": "fail"}


def test_an_absent_panel_is_left_for_later_once_the_rest_are_done(start, tmp_path):
    rack = Rack(start, tmp_path, "a", "absent")
    rack.daemon.ctl("sim", "absent", "unplug")
    recipe = rack.recipe('{ dwell = "50 ms"; }', 'give_up_after = "1 ms";')
    assert "panel-burnin resume" in rack.run(recipe, status=INCOMPLETE).stdout
    assert rack.verdicts() == {"a": "pass", "absent": "incomplete"}
    assert "bridge" in rack.panels()["absent"]["reason"]


@pytest.mark.skipif("thread" in os.environ.get("PANELD_SANITIZERS", ""),
                    reason="ThreadSanitizer cannot start under a file size limit")
def test_a_full_disk_stops_the_run_safely(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    recipe = rack.recipe('{ repeat = 20; steps = ({ dwell = "5 ms"; check = "health"; }); }')

    def disk_of(size):
        return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))}

    assert "cannot write" in rack.run(recipe, status=FAIL, **disk_of(300)).stderr
    assert "nothing recorded is lost" in rack.run(recipe, status=INCOMPLETE, **disk_of(3000)).stderr
    assert rack.states() == {"off"}
    rack.burnin("resume", rack.out, status=INCOMPLETE, **disk_of(3000))
    rack.burnin("resume", rack.out, status=PASS)
    assert set(rack.verdicts().values()) == {"pass-with-gaps"}
    assert rack.panels()["a"]["lit_ms"] == 100
