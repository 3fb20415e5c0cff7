"""Released JSON fields keep their names and types, and so do metrics and the CSV's columns."""
import json
import re
import shutil
import subprocess
from pathlib import Path

from harness import TIMEOUT_S, noise, program, run, site
from pins import missing, read_pins
from protocol import Client
from wall import Wall

SAMPLES = Path(__file__).parent / "version-1"
TYPE_NAMES = {str: "text", int: "integer", float: "number", bool: "boolean", type(None): "null"}
PROFILE = 'version = 1; extends = "toq206xvt-01"; width = 48; height = 48;'
WIRING = '''touch = { chip = "cst816"; }; extra_pins = { led = "GPIO5"; };
            pins = { cs = "CS0"; dc = "GPIO6"; reset = "GPIO7"; miso = "MISO"; };'''
RECIPE = '''version = 1; meter = [ "simulated" ]; settle = "off"; stagger = "off";
            steps = ( { pattern = "white"; dwell = "1 ms"; measure = "contrast"; } );'''


def fields(value, path=""):
    """Such as ".panels[].name:text", for every value that is no list or object."""
    if isinstance(value, dict):
        return {field for key, item in value.items() for field in fields(item, f"{path}.{key}")}
    if isinstance(value, list):
        return {field for item in value for field in fields(item, f"{path}[]")}
    return {f"{path}:{TYPE_NAMES[type(value)]}"}


def of_kinds(heading, records):
    found = {}
    for record in records:
        found.setdefault(f"{heading} {record['type']}", set()).update(fields(record))
    return found


def printed(name, *arguments, **options):
    return fields(json.loads(run(name, "--json", *arguments, **options).stdout))


def outputs_without_a_daemon(folder):
    shutil.copyfile(SAMPLES / "journal.jsonl", folder / "journal.jsonl")
    found = {
        "error": printed("panelctl", "no-such-command", status=2),
        "panelctl pattern --list": printed("panelctl", "pattern", "--list"),
        "panel-import --steps": printed("panel-import", "--steps", "-", status=1,
                                        input="MIPI.WRITE(0x05,0x11)\nMIPI.WRITE(0x39,?)\n"),
        "panel-import --dialect list": printed("panel-import", "--dialect", "list"),
        "panel-burnin recipes": printed("panel-burnin", "recipes"),
        "panel-burnin run --dry-run": printed("panel-burnin", "run", "power-cycle", "--dry-run"),
        "report.json": printed("panel-burnin", "report", folder, status=1),
    }
    found["report.csv"] = set((folder / "report.csv").read_text("utf-8-sig").split()[0].split(","))
    return found


def launch(daemon, *arguments):
    return subprocess.Popen([program("panelctl"), "--json", "--timeout", str(TIMEOUT_S),
                             *arguments], env=daemon.env, text=True,
                            stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def touch_test(daemon):
    with launch(daemon, "touch-test", "p") as test:
        for line in test.stderr:
            if target := re.search(r"target .* at (\d+) (\d+)", line):
                daemon.ctl("sim", "p", "touch", *target.groups())
        return json.loads(test.stdout.read())


def outputs_of_panelctl(daemon, folder):
    noise((48, 48)).save(folder / "in.png")
    found = {f"panelctl {command.replace(' p', '', 1)}": fields(daemon.json(*command.split()))
             for command in ("on p", "timing p", "read p 0A", "trace p", "trace p start",
                             "trace p stop", "pattern p white", "list", "run p",
                             "wiring p", "pin p", "pin p led", "i2c p scan",
                             "i2c p transfer 15 A7 --read 1", "spi p --cs CS1 9F",
                             "sim p report")}
    for command in ("status p", "cmd p 51 80", "brightness p 50%", "run p idle-off"):
        assert fields(daemon.json(*command.split())) >= found["panelctl on"], command
    assert fields(daemon.json("show", "p", folder / "in.png")) >= found["panelctl on"]
    # At this size the model is the generic one, whose other id gives the doctor a cause to name.
    found["panelctl doctor"] = fields(daemon.json("doctor", "p", status=1))
    found["panelctl snapshot"] = fields(daemon.json("snapshot", "p", folder / "out.png"))
    found["panelctl stream"] = fields(
        daemon.json("stream", "p", "--raw", "rgb24", "--size", "1x1", input="rgb"))
    found["panelctl touch-test"] = fields(touch_test(daemon))
    return found


def outputs_of_queries_and_http(daemon):
    client, wall = Client(daemon.socket), Wall(daemon)

    def query(name, **arguments):
        reply = client.ok("query", panel="p", text=name, json=json.dumps(arguments))
        return fields(json.loads(reply.text("json")))

    client.ok("claim", panel="p", holder="test")
    found = {f"query {name}": query(name) for name in ("health", "profile", "pins")}
    found["query trace vcd"] = {field for field in query("trace", vcd=True) if "wave" in field}
    found["/status.json"] = fields(json.loads(wall.get("/status.json")))
    metrics = wall.get("/metrics").decode()
    found["/metrics"] = {":".join(typed) for typed in re.findall(r"TYPE (\S+) (\S+)", metrics)}
    for name, labels in re.findall(r"(\w+){(.*)}", metrics):
        found["/metrics"] |= {f"{name}{{{label}}}" for label in re.findall(r'(\w+)="', labels)}
    client.ok("release", panel="p")
    return found


def outputs_of_a_burn_in(daemon, folder):
    def burnin(*arguments):
        return printed("panel-burnin", *arguments, env=daemon.env)

    (folder / "recipe.cfg").write_text(RECIPE)
    found = {"panel-burnin sim-meter": burnin("sim-meter", "p"),
             "panel-burnin run --prepare": burnin("run", folder / "recipe.cfg", "p", "--prepare",
                                                  "--serial", "p=1", "--out", folder / "run")}
    burnin("resume", folder / "run")
    lines = (folder / "run/journal.jsonl").read_text().splitlines()
    return {**found, **of_kinds("journal", map(json.loads, lines))}


def events_until(listener, *kinds):
    events = []
    for line in listener.stdout:
        events.append(json.loads(line))
        if {event["type"] for event in events} >= set(kinds):
            break
    return events


def outputs_with_a_daemon(start, folder):
    def rack(*others):
        return site(("p", folder / "small.cfg", WIRING), *others, driver="ch347")

    (folder / "small.cfg").write_text(PROFILE)
    daemon = start(rack(("changed", "sh1106"), ("removed", "sh1106")), "--http", "0")
    with launch(daemon, "events") as listener:
        try:
            assert "listening" in listener.stderr.readline()
            found = {**outputs_of_panelctl(daemon, folder), **outputs_of_queries_and_http(daemon),
                     **outputs_of_a_burn_in(daemon, folder)}
            daemon.site_path.write_text(
                rack(("changed", "sh1106", "rotate = 180;"), ("added", "sh1106")))
            found["panelctl reload"] = fields(daemon.json("reload"))
            return {**found, **of_kinds("event", events_until(listener, "added", "removed"))}
        finally:
            listener.terminate()


def test_no_field_is_gone_or_has_changed_its_type(start, tmp_path):
    found = {**outputs_without_a_daemon(tmp_path), **outputs_with_a_daemon(start, tmp_path)}
    assert missing(read_pins("outputs.txt"), found) == {}


def test_a_renamed_or_retyped_field_is_missed_and_an_added_one_is_not():
    pins = {"x": fields({"a": [{"b": 1}]})}
    assert missing(pins, {"x": fields({"a": [{"b": 2, "c": 3}], "d": 4})}) == {}
    assert missing(pins, {"x": fields({"a": [{"c": 1}]})}) == {"x": [".a[].b:integer"]}
    assert missing(pins, {"x": fields({"a": [{"b": "1"}]})}) == {"x": [".a[].b:integer"]}
    assert missing(pins, {}) == {"x": [".a[].b:integer"]}
