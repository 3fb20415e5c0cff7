"""The four reports, and what needs no daemon."""
import csv
import json
import shutil
from html.parser import HTMLParser
from xml.etree import ElementTree

from burnin import FAIL, INCOMPLETE, USAGE, Rack, checks
from harness import SRCDIR, run

HOUR_MS = 3600_000


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.text = set(), set(), ""
        self.feed(path.read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.text += data


def rows(folder):
    with open(folder / "report.csv", newline="") as table:
        return list(csv.DictReader(table))


def copy_sample(folder):
    folder.mkdir(parents=True)
    shutil.copyfile(SRCDIR / "tests/contracts/version-1/journal.jsonl", folder / "journal.jsonl")
    return folder


def test_a_version_1_journal_gives_the_same_verdicts_in_every_format(tmp_path):
    folder = copy_sample(tmp_path / "run")
    report = json.loads(run("panel-burnin", "report", folder, "--json", status=FAIL).stdout)
    expected = {"good": "pass-with-gaps", "faded": "fail", "mute": "unverified"}

    assert report == json.loads((folder / "report.json").read_text())
    assert {panel["name"]: panel["verdict"] for panel in report["panels"]} == expected
    assert {panel["lit_ms"] for panel in report["panels"]} == {200 * HOUR_MS}
    assert round(checks(report["panels"][1])["luminance_kept_percent"]["value"]) == 81
    assert {row["panel"]: row["verdict"] for row in rows(folder)} == expected

    junit = ElementTree.parse(folder / "report.xml").getroot()
    assert junit.get("failures") == str(len(junit.findall(".//failure"))) == "1"
    assert junit.find("*[@name='faded']/*[@name='luminance_kept_percent']/failure") is not None
    assert junit.find("*[@name='mute']/*[@name='health']/skipped") is not None
    assert junit.find("*[@name='good']/*[@name='gaps']/skipped") is not None

    page = Page(folder / "report.html")
    assert {"rect", "polyline"} <= page.tags and "src" not in page.attributes
    assert all(text in page.text for text in ("Gamma", "Luminance", "Run at speed", "SN-1"))


def test_what_users_and_commands_write_stays_text(start, tmp_path):
    rack = Rack(start, tmp_path, "a")
    nasty = '=1+2,"</td><script>alert(1)</script>&\'%t%n'
    recipe = rack.recipe(r'{ command = ["printf", "@<img src=x>]]>\\001\\377\\033[2J\\nb"]; }',
                         'description = "<iframe>";')
    result = rack.run(recipe, "--serial", f"a={nasty}", "--note", nasty, "--host", f"\x1b{nasty}")

    page = Page(rack.out / "report.html")
    assert not page.tags & {"script", "img", "iframe"} and nasty in page.text
    junit = ElementTree.parse(rack.out / "report.xml")
    assert junit.find(".//property[@name='serial']").get("value") == nasty
    row = rows(rack.out)[-1]
    assert row["serial"] == row["note"] == "'" + nasty
    assert row["detail"].startswith("'@<img") and row["detail"].endswith("\nb")
    assert "\x1b" not in result.stdout + result.stderr


def test_runs_merge_and_none_is_dropped_or_counted_twice(start, tmp_path):
    racks = tmp_path / "racks"
    first = copy_sample(racks / "first")
    rack = Rack(start, tmp_path, "good")
    rack.out = racks / "second"
    prepared = rack.run(rack.recipe('{ dwell = "1 h"; }'), "--prepare", "--host", "rack-2")
    assert "Prepared for 1 panel." in prepared.stdout

    text = run("panel-burnin", "report", racks, status=INCOMPLETE).stdout
    assert "rack-1/good" in text and "rack-2/good" in text and "not started" in text
    assert [row["host"] for row in rows(racks) if row["check"] == "duration"] == [
        "rack-1"] * 3 + ["rack-2"]
    run("panel-burnin", "report", first, rack.out, status=USAGE)
    assert "the same run" in run("panel-burnin", "report", first, racks, "--out", tmp_path / "all",
                                 status=FAIL).stderr
    (racks / "third").mkdir()
    assert "third is no run's folder" in run("panel-burnin", "report", racks, status=FAIL).stderr


def test_shipped_recipes_are_sound_and_as_long_as_their_names_say():
    recipes = json.loads(run("panel-burnin", "recipes", "--json").stdout)
    hours = {recipe["name"]: recipe["length_ms"] / HOUR_MS for recipe in recipes}

    assert not [recipe for recipe in recipes if "error" in recipe]
    assert [hours[f"operation-{length}h"] for length in (72, 96, 500)] == [72, 96, 500 + 2]
    plan = run("panel-burnin", "run", "Operation-96h", "--dry-run", "--speed", "96").stdout
    assert "repeat 96 times" in plan and "96 h in 576 steps (1 h at speed 96)" in plan
