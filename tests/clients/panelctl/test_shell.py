"""panelctl shell, from scripts and at a terminal."""
import os
import pty
import select
import subprocess

import pytest

from harness import BUILDDIR, TIMEOUT_S, program, site

OLED = site(("oled", "cnko01540-21446a3"))


def sent(daemon):
    return daemon.json("sim", "oled", "report")["commands"]


def test_script_mixes_steps_and_commands_as_a_windows_editor_saves_them(start, tmp_path):
    daemon = start(OLED)
    script = tmp_path / "try.txt"
    script.write_text('# 测试\r\nON\r\n\r\n"cmd A7", "wait 1ms",  # pasted\r\ncmd A6 # back\r\n'
                      'brightness 50%\r\npattern white\r\nread 00\r\n'
                      f'snapshot "{tmp_path}/a b.png"\r\nquit\r\noff', encoding="utf-16")
    assert len(daemon.ctl("shell", "oled", script).stdout.split()) == 1
    assert sent(daemon)[sent(daemon).index("A7"):][:3] == ["A7", "A6", "81 80"]
    assert daemon.glass("oled").getcolors() == [(128 * 64, (255, 255, 255))]
    assert (tmp_path / "a b.png").exists()


def test_script_stops_at_the_first_bad_line_and_names_it(start):
    daemon = start(OLED)
    daemon.ctl("on", "oled")
    for line, cause in [("cmd 1FF", "1FF"), ("wait 5", "unit"), ("patern white", '"pattern"'),
                        ("pattern plaid", "--list"), ('show "open', "quote"), ('"cmd E3', "quote"),
                        ("cmd AD 8A", "DC-DC"), ("shell", "no step"), ("a\0b", "no line of text")]:
        message = daemon.ctl("shell", "oled", input=f"cmd E3\n\n{line}\ncmd A7\n", status=1).stderr
        assert "stdin:3: " in message and cause in message
    assert "A7" not in sent(daemon)
    assert "nope" in daemon.ctl("shell", "nope", input="", status=1).stderr
    assert daemon.ctl("shell", "oled", input="xyzzy\n", status=1).stderr.count(" cmd,") == 1


@pytest.mark.parametrize("arguments, line", [(["--force"], "cmd AD 8A"), ([], "force cmd AD 8A")])
def test_force_overrides_a_rule(start, arguments, line):
    daemon = start(OLED)
    daemon.expect_violations = True
    daemon.ctl("shell", "oled", *arguments, input=f"on\n{line}\n")
    assert sent(daemon)[-1] == "AD 8A"


def converse(daemon, tmp_path, *lines):
    """Types each line at a prompt, then "quit". Returns what the terminal showed."""
    terminal, far_end = pty.openpty()
    env = {**daemon.env, "XDG_STATE_HOME": str(tmp_path), "TERM": "vt100"}
    shell = subprocess.Popen([program("panelctl"), "shell", "oled"], env=env, stdin=far_end,
                             stdout=far_end, stderr=far_end)
    shown = b""
    try:
        for count, line in enumerate([*lines, "quit"]):
            while shown.count(b"\noled> ") <= count:
                assert select.select([terminal], [], [], TIMEOUT_S)[0], shown
                shown += os.read(terminal, 4096)
            os.write(terminal, line.encode() + b"\n")
        assert shell.wait(TIMEOUT_S) == 0
    finally:
        shell.kill()
        os.close(terminal)
        os.close(far_end)
    return shown.decode()


def test_terminal_outlives_a_mistake_and_remembers_earlier_runs(start, tmp_path):
    daemon = start(OLED)
    assert "1FF\" is" in converse(daemon, tmp_path, "on", "cmd 1FF", "cmd A7")
    assert sent(daemon).count("A7") == 1
    if "#define HAVE_LIBEDIT" not in (BUILDDIR / "config.h").read_text():
        pytest.skip("no history without libedit")
    previous_line = "\x10"
    converse(daemon, tmp_path, 2 * previous_line)
    assert sent(daemon).count("A7") == 2
