"""Released commands and options stay, and so do the exit statuses and the search for the socket."""
import os
import re
from pathlib import Path

import pytest

from harness import BUILDDIR, run, site
from pins import missing, read_pins

PINS = read_pins("command-lines.txt")
PROGRAMS = sorted({command.split()[0] for command in PINS})


def options_of(command):
    """Each option in a command's --help, with "=" after one that takes a value."""
    text = run(*command.split(), "--help").stdout.partition("\nOptions:\n")[2]
    entries = re.findall(r"^ {2,6}(?:(-\w), )?(--[\w-]+)( \S)?", text, re.M)
    return {name + "=" * bool(value) for *names, value in entries for name in names if name}


def require(name):
    if not (BUILDDIR / name).exists():
        pytest.skip(f"{name} is not part of this build")


@pytest.mark.parametrize("name", PROGRAMS)
def test_no_command_or_option_is_gone(name):
    require(name)
    pins = {command: words for command, words in PINS.items() if command.split()[0] == name}
    assert missing(pins, {command: options_of(command) for command in pins}) == {}


@pytest.mark.parametrize("name", PROGRAMS)
def test_wrong_usage_exits_2_and_points_to_the_help(name):
    require(name)
    result = run(name, "--no-such-option", status=2)
    assert result.stderr.startswith(f"{name}: ") and not result.stdout
    assert result.stderr.endswith(f"Try `{name} --help`.\n")


@pytest.mark.parametrize("command", ["panel-import --steps -", "panel-burnin recipes",
                                     "panel-burnin report folder"])
def test_a_command_that_needs_no_daemon_takes_no_socket(command):
    name, *words = command.split()
    assert "--socket" in run(name, "--socket", "s", *words, input="", status=2).stderr


def test_the_socket_is_that_of_the_option_then_the_variable_then_the_runtime_folder(start):
    daemons = {name: start(site((name, "sh1106"))) for name in ("option", "variable", "runtime")}
    runtime = Path(daemons["runtime"].socket_folder)
    (runtime / "paneld").symlink_to(runtime)

    def reached(variable, *arguments, **options):
        env = {**os.environ, "XDG_RUNTIME_DIR": str(runtime), "PANELD_SOCKET": variable}
        return run("panelctl", "list", "--names", *arguments, env=env, **options).stdout.strip()

    assert reached(daemons["variable"].socket, "--socket", daemons["option"].socket) == "option"
    assert reached(daemons["variable"].socket) == "variable"
    assert reached("") == "runtime"
    # One that was asked for is never swapped for another daemon's.
    assert reached(f"{runtime}/absent", status=1) == ""
