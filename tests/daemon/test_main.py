"""paneld's command line."""
import os
import subprocess
import tempfile

import pytest

from harness import SRCDIR, TIMEOUT_S, program, run, site

PROFILE = "cnko01540-21446a3"


@pytest.mark.parametrize("arguments, cause", [
    ("", "--config"),
    ("--check", "--config"),
    ("--config", "--config needs a value"),
    ("--verbose --colour", '"--colour"'),
    ("--list", '"--list"'),
    ("--check --conf=a", '"--conf=a"'),
    ("site.cfg", '"site.cfg"'),
    ("--config a --config b", "twice"),
    ("--config a --panel b", "not both"),
    ("--config a --simulate", "go with --panel"),
    ("--panel a --driver ft999", "ft232h"),
    ("--panel a --http 65536", "port from 0 to 65535"),
    ("--panel a --http rack1:80", "address in numbers"),
    ("--panel a --http 80 --http 81", "twice"),
    ("--panel a --http-host rack1", "goes with --http"),
    ("--panel a --http 80 --http-host rack1:80", "without a port"),
    ("--scan --check", "only one"),
])
def test_wrong_usage_exits_2_and_says_what_is_wrong(arguments, cause):
    result = run("paneld", *arguments.split(), status=2)
    assert cause in result.stderr and "--help" in result.stderr and not result.stdout


def test_help_and_version_go_to_standard_output():
    assert "--state-dir DIR" in run("paneld", "--help").stdout
    assert run("paneld", "--version").stdout.startswith("paneld 1.")


def test_output_that_cannot_be_written_is_a_failure():
    with open("/dev/full", "w") as full:
        assert subprocess.run([program("paneld"), "--list-profiles"], stdout=full).returncode == 1


def test_every_shipped_profile_is_listed_with_its_description():
    listed = dict(line.split(None, 1) for line in run("paneld", "--list-profiles").stdout
                  .splitlines())
    assert set(listed) == {path.stem for path in (SRCDIR / "conf/profiles").glob("*.cfg")}
    assert "128x64" in listed[PROFILE]


def test_check_exits_0_only_for_a_sound_site_and_takes_no_socket(tmp_path):
    path = tmp_path / "site.cfg"
    path.write_text(site(("oled", PROFILE), simulate=False))
    assert "Sound" in run("paneld", "--check", "--config", path, "--socket", tmp_path / "s").stdout
    assert "ft2232h" in run("paneld", "--check", "--panel", PROFILE, "--driver", "ft2232h").stdout
    path.write_text(site(("oled", "no-such-profile")))
    assert "site.cfg:3" in run("paneld", "--check", "--config", path, status=1).stderr
    assert os.listdir(tmp_path) == ["site.cfg"]


def test_a_state_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    result = run("paneld", "--panel", PROFILE, "--simulate", "--socket", "s", "--state-dir", "file",
                 status=1, cwd=tmp_path)
    assert "cannot keep state in file" in result.stderr


def test_daemon_and_client_meet_in_the_runtime_folder(tmp_path):
    (tmp_path / "site.cfg").write_text(site(("oled", PROFILE)))
    with tempfile.TemporaryDirectory(prefix="paneld-") as runtime:
        env = {**os.environ, "XDG_RUNTIME_DIR": runtime, "PANELD_SOCKET": "", "HOME": str(tmp_path),
               "STATE_DIRECTORY": "", "XDG_STATE_HOME": ""}
        with subprocess.Popen([program("paneld"), "--config", tmp_path / "site.cfg"], env=env,
                              stderr=subprocess.PIPE, text=True) as daemon:
            try:
                ready = next(line for line in daemon.stderr if "listening on" in line)
                assert ready == f"paneld: listening on {runtime}/paneld/socket\n"
                assert "oled" in run("panelctl", "list", env=env).stdout
            finally:
                daemon.terminate()
            assert daemon.wait(TIMEOUT_S) == 0
    assert (tmp_path / ".local/state/paneld").is_dir()
