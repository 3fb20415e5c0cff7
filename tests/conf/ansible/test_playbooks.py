"""conf/ansible against two local daemons, which stand for two racks without systemd."""
import json
import os
import shutil
import subprocess
import sys

import pytest

from harness import BUILDDIR, SRCDIR, TIMEOUT_S, run, site
from wall import eventually

OLED = "cnko01540-21446a3"
HOSTS = ["rack1", "rack2"]
NOTE = "lot 7; $(false) 'x'"
# The test decides when the run ends: its command waits for a file.
AWAIT = '#!/bin/sh\nuntil [ -e "$1" ]; do sleep 0.1; done\n'
RECIPE = """version = 1;
steps = ({ pattern = "white"; dwell = "100 ms"; check = "health"; },
         { command = ["./await", "%s"]; timeout = "5 min"; });
"""

pytestmark = pytest.mark.skipif(not shutil.which("ansible-playbook"), reason="needs ansible-core")


class Racks:
    def __init__(self, folder, start):
        self.folder = folder
        self.control = folder / "control machine"
        self.daemons = {}
        for index, host in enumerate(HOSTS):
            # Where the fixture will put the site file stands for /etc/paneld.
            self.daemons[host] = start(site(("old", OLED)),
                                       env={"PANELD_DATA_DIR": str(folder / f"daemon{index}")})
            self.write(f"sites/{host}.cfg", site(("left", "own"), ("right", "toq206xvt-01")))
        self.write("profiles/own.cfg", f'version = 1; extends = "{OLED}";')
        self.write("recipes/short.cfg", RECIPE % (folder / "go"))
        self.write("recipes/await", AWAIT).chmod(0o755)
        self.write("inventory.json", json.dumps({"racks": {"hosts": {
            host: dict(ansible_connection="local", ansible_python_interpreter=sys.executable,
                       paneld_systemd=False, paneld_config_dir=str(daemon.folder),
                       paneld_socket=daemon.socket, burnin_dir=str(daemon.folder / "the runs"),
                       burnin_serials={"right": f"{host} 17"}, burnin_options=["--note", NOTE])
            for host, daemon in self.daemons.items()}}}))

    def write(self, name, text):
        path = self.control / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def play(self, playbook, *arguments, succeeds=True, **variables):
        home = str(self.folder / "ansible")
        result = subprocess.run(
            ["ansible-playbook", "-i", self.control / "inventory.json", *arguments,
             "-e", json.dumps(variables), SRCDIR / "conf/ansible" / playbook],
            env={**os.environ, "PATH": f"{BUILDDIR}:{os.environ['PATH']}", "LC_ALL": "C.UTF-8",
                 "ANSIBLE_HOME": home, "ANSIBLE_REMOTE_TMP": home, "ANSIBLE_PIPELINING": "1"},
            stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=3 * TIMEOUT_S)
        assert (result.returncode == 0) == succeeds, result.stdout + result.stderr
        return result.stdout

    def panels(self, host):
        return [panel["name"] for panel in self.daemons[host].json("list")]

    def is_over(self, host):
        report = json.loads(run("panel-burnin", "report", "--json",
                                self.daemons[host].folder / "the runs/lot7", status=None).stdout)
        return report["finished"] and not report["runs"][0]["running"]

    def merged(self):
        return json.loads((self.control / "results/lot7/report.json").read_text())


@pytest.fixture
def racks(tmp_path, start):
    yield Racks(tmp_path, start)
    (tmp_path / "go").touch()


def test_two_racks_are_configured_run_and_judged_as_one(racks):
    racks.play("configure.yml", paneld_options="--http 8080")
    assert (racks.folder / "default/paneld").read_text() == "PANELD_OPTIONS='--http 8080'\n"
    assert [racks.panels(host) for host in HOSTS] == [["left", "right"]] * 2

    racks.play("start.yml", burnin_name="lot7", burnin_recipe="short")
    assert racks.play("start.yml", burnin_name="lot7", burnin_recipe="short").count(
        "changed=0") == 2
    assert "holds a run of short" in racks.play("start.yml", burnin_name="lot7",
                                                burnin_recipe="quick-check", succeeds=False)
    racks.play("collect.yml", burnin_name="lot7")
    assert not racks.merged()["finished"]

    (racks.folder / "go").touch()
    eventually(lambda: all(map(racks.is_over, HOSTS)))
    assert "report.html" in racks.play("collect.yml", burnin_name="lot7")
    report = racks.merged()
    assert report["finished"] and [each["note"] for each in report["runs"]] == [NOTE] * 2
    assert [(panel["host"], panel["serial"], panel["verdict"]) for panel in report["panels"]
            if panel["name"] == "right"] == [(host, f"{host} 17", "pass") for host in HOSTS]

    # A rack whose journal does not arrive must not drop out of the verdict.
    shutil.rmtree(racks.daemons["rack2"].folder / "the runs")
    shutil.rmtree(racks.control / "results")
    racks.play("collect.yml", burnin_name="lot7", succeeds=False)
    assert not (racks.control / "results/lot7/report.json").exists()


def test_an_unsound_site_file_replaces_nothing_and_holds_up_no_other_rack(racks):
    before = racks.daemons["rack1"].site_path.read_text()
    racks.write("sites/rack1.cfg", site(("left", "no-such-profile")))
    assert "no-such-profile" in racks.play("configure.yml", succeeds=False)
    assert racks.daemons["rack1"].site_path.read_text() == before
    assert not (racks.daemons["rack1"].folder / "profiles").exists()
    assert [racks.panels(host) for host in HOSTS] == [["old"], ["left", "right"]]
    assert "changed=0" in racks.play("configure.yml", "--limit", "rack2", "--check")


def test_a_name_that_could_leave_its_folder_is_refused(racks):
    assert "NAME of letters" in racks.play("start.yml", burnin_name="../lot7",
                                           burnin_recipe="quick-check", succeeds=False)
