"""What release 1 promised stays: symbols, the header, and the bytes on the socket."""
import os
import re
import shlex
import shutil
import socket
import subprocess
import tempfile

import pytest

from harness import BUILDDIR, SANITIZED, SRCDIR, TIMEOUT_S, program, site
from protocol import Client, Message, Peer, TAGS, TYPES, split_fields

LIBRARY = BUILDDIR / "libpanel/.libs/libpanel-1.so"
HERE = SRCDIR / "tests/libpanel"
# Their values are for people, or differ from run to run.
UNPINNED = {TAGS[name] for name in ("software", "reason", "json", "holder", "time_ns")}


def output_of(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE,
                          timeout=TIMEOUT_S, **options).stdout


def test_the_library_exports_the_pinned_symbols_which_are_those_of_the_header():
    exported = set(re.findall(r" [TDBR] (\S+)", output_of("nm", "-D", "--defined-only", LIBRARY)))
    exported = {name for name in exported if not name.startswith("_")}  # the linker's own
    assert exported == set((HERE / "symbols.txt").read_text().split())
    declared = re.findall(r"^\w.*?\b(pnl_\w+)\(", (SRCDIR / "libpanel/panel.h").read_text(), re.M)
    assert {name.split("@")[0] for name in exported} == set(declared)


def test_released_calls_keep_their_types_and_constants_their_values():
    output_of("cc", "-std=c11", "-fsyntax-only", "-Werror", f"-I{SRCDIR}", "-x", "c",
              HERE / "declarations.txt")


@pytest.mark.skipif(SANITIZED, reason="sanitizers add their own libraries and calls")
def test_the_library_needs_only_libc_and_never_prints_or_exits():
    dynamic = output_of("readelf", "-d", LIBRARY)
    assert "[libpanel-1.so.0]" in dynamic
    needed = re.findall(r"NEEDED.*\[(.*)\]", dynamic)
    assert [name for name in needed if not name.startswith(("libc.", "ld-", "libpthread."))] == []
    assert not re.search(r"\b(stdout|stderr|(__)?printf(_chk)?|puts|perror|exit|abort|signal)\b",
                         output_of("nm", "-D", "--undefined-only", LIBRARY))


BESIDE_NCURSES = """
#include <libpanel/panel.h>
#include <panel.h>
int main(void)
{
    return panel_hidden(NULL) != ERR || pnl_error_name(PNL_ERROR_BUSY)[0] != 'b';
}
"""


@pytest.mark.skipif(SANITIZED, reason="needs a library that plain programs can load")
@pytest.mark.parametrize("compiler, flags", [("cc", "-x c -std=c99"), ("c++", "-x c++ -std=c++11")])
def test_a_program_builds_with_pkg_config_beside_the_panel_of_ncurses(tmp_path, compiler, flags):
    if not shutil.which(compiler) or subprocess.run(["pkg-config", "panel"]).returncode:
        pytest.skip(f"needs {compiler} and ncurses")
    (tmp_path / "libpanel").mkdir()
    shutil.copy(SRCDIR / "libpanel/panel.h", tmp_path / "libpanel")
    ours = output_of("pkg-config", "--cflags", "--libs", "libpanel-1",
                     f"--define-variable=includedir={tmp_path}",
                     f"--define-variable=libdir={LIBRARY.parent}",
                     env={**os.environ, "PKG_CONFIG_PATH": str(BUILDDIR / "libpanel")})
    output_of(compiler, *flags.split(), "-pedantic", "-Wall", "-Wextra", "-Wshadow", "-Werror", "-",
              "-o", tmp_path / "both", *shlex.split(ours), "-lpanel", input=BESIDE_NCURSES)
    output_of(tmp_path / "both", env={"LD_LIBRARY_PATH": str(LIBRARY.parent)})


def recording():
    """(mark, content) of each entry; indented lines continue the one before."""
    text = re.sub(r"\n +", " ", (HERE / "protocol-1.txt").read_text())
    entries = [(line[0], line[2:]) for line in text.splitlines() if line[:1] in ("<", ">", "=")]
    return [(mark, rest if mark == "=" else bytes.fromhex(rest)) for mark, rest in entries]


def assert_holds(body, recorded):
    """Fields may be added, but none may go or change."""
    fields = dict(split_fields(body))
    for tag, value in split_fields(recorded):
        assert tag in fields
        if tag == TAGS["status"]:
            assert_holds(fields[tag], value)
        elif tag not in UNPINNED:
            assert fields[tag] == value, f"field {tag}"


def test_the_daemon_answers_a_recorded_client_as_it_did(start, tmp_path):
    (tmp_path / "tiny.cfg").write_text(
        'version = 1; extends = "toq206xvt-01"; width = 2; height = 2;')
    client = Client(start(site(("watch", tmp_path / "tiny.cfg"))).socket, greet=False)
    sent = set()
    for mark, raw in recording():
        if mark == ">":
            client.socket.sendall(raw)
            sent.add(Message.parse(raw).type)
        elif mark == "<":
            recorded = Message.parse(raw)
            answer = client.answer(recorded.id) if recorded.id else client.wait_for(
                lambda message: message.type == recorded.type)
            assert answer.type == recorded.type, answer.text("reason")
            assert_holds(answer.body, recorded.body)
    assert sent == {kind for kind in TYPES.values() if kind < TYPES["reply"]}


def test_the_library_talks_to_a_recorded_daemon_as_it_did():
    with tempfile.TemporaryDirectory(prefix="paneld-") as folder, \
            socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"{folder}/socket")
        listener.listen()
        listener.settimeout(TIMEOUT_S)
        tour = subprocess.Popen([program("tests/libpanel/tour")], stdout=subprocess.PIPE, text=True,
                                env={**os.environ, "PANELD_SOCKET": f"{folder}/socket"})
        daemon = Peer(listener.accept()[0])
    for mark, raw in recording():
        if mark == "<":
            daemon.socket.sendall(raw)
        elif mark == ">":
            request, recorded = daemon.receive(), Message.parse(raw)
            assert request[:2] == recorded[:2]
            assert_holds(request.body, recorded.body)
    printed = tour.communicate(timeout=TIMEOUT_S)[0].splitlines()
    assert printed == [line for mark, line in recording() if mark == "="]
    assert tour.returncode == 0
