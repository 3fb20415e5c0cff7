"""Whatever becomes of its standard streams, the daemon goes on switching panels."""
import fcntl
import os
import subprocess
import tempfile
import termios
from contextlib import contextmanager, suppress

import pytest

from harness import TIMEOUT_S, program, run, site
from protocol import Client
from wall import eventually

OLED = ("oled", "cnko01540-21446a3")


@contextmanager
def switched_on_and_off(*wrapper, **streams):
    """Yields a daemon that has switched a panel, and then expects it to obey SIGTERM."""
    def connect():
        assert daemon.poll() is None
        with suppress(FileNotFoundError, ConnectionRefusedError):
            return Client(f"{folder}/socket")

    with tempfile.TemporaryDirectory(prefix="paneld-") as folder:
        daemon = subprocess.Popen([*wrapper, program("paneld"), "--panel", OLED[1], "--simulate",
                                   "--verbose", "--socket", f"{folder}/socket"], **streams)
        try:
            client = eventually(connect)
            for state in "on", "off":
                client.ok("run", panel=OLED[1], text=state)
                assert client.status(OLED[1]).text("state") == state
            yield daemon
            daemon.terminate()
            assert daemon.wait(TIMEOUT_S) == 0
        finally:
            daemon.kill()


def test_a_full_pipe_holds_up_nothing():
    reader, writer = os.pipe()
    os.write(writer, bytes(fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 4096)))
    # libevent then has something to say too.
    with switched_on_and_off(stderr=writer, env={**os.environ, "EVENT_SHOW_METHOD": "1"}):
        assert os.get_blocking(writer)


def test_a_stopped_terminal_holds_up_nothing_and_gets_the_log_later():
    master, terminal = os.openpty()
    termios.tcflow(terminal, termios.TCOOFF)
    with switched_on_and_off(stderr=terminal):
        termios.tcflow(terminal, termios.TCOON)
        assert any(b"listening on" in line for line in open(master, "rb"))


def test_a_reader_that_has_gone_holds_up_nothing_and_the_next_gets_the_log(tmp_path):
    os.mkfifo(tmp_path / "log")
    reader = os.open(tmp_path / "log", os.O_RDONLY | os.O_NONBLOCK)
    with open(tmp_path / "log", "w") as writer:
        os.close(reader)
        with switched_on_and_off(stderr=writer):
            successor = open(tmp_path / "log")
    assert "listening on" in successor.read()


def test_a_log_file_at_its_size_limit_holds_up_nothing(tmp_path):
    with open(tmp_path / "log", "w") as log:
        log.seek(1 << 30)
        with switched_on_and_off("prlimit", f"--fsize={1 << 30}", stderr=log):
            assert (tmp_path / "log").stat().st_size == 0


@pytest.mark.parametrize("closed", [[2], [0, 1, 2]])
def test_a_closed_stream_is_not_given_to_a_socket_or_device(closed):
    script = 'exec "$@" ' + " ".join(f"{fd}>&-" for fd in closed)
    with switched_on_and_off("sh", "-c", script, "sh") as daemon:
        assert {os.readlink(f"/proc/{daemon.pid}/fd/{fd}") for fd in closed} == {"/dev/null"}


def test_a_client_does_not_print_into_its_socket(start):
    daemon = start(site(OLED))
    result = run("panelctl", "list", env=daemon.env, preexec_fn=lambda: os.close(1), status=1)
    assert "Bad file descriptor" in result.stderr
