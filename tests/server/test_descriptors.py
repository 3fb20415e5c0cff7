"""A daemon that has run out of file descriptors."""
import resource
import socket
from contextlib import contextmanager
from pathlib import Path

import protocol
from harness import TIMEOUT_S, site
from protocol import Client
from wall import Wall, eventually

OLED = ("oled", "cnko01540-21446a3")


@contextmanager
def no_descriptors(daemon):
    """Those that are open stay open, but no new one can be had."""
    pid = daemon.process.pid
    before = resource.prlimit(pid, resource.RLIMIT_NOFILE)
    resource.prlimit(pid, resource.RLIMIT_NOFILE, (3, before[1]))
    try:
        yield
    finally:
        resource.prlimit(pid, resource.RLIMIT_NOFILE, before)


def loop_is_asleep(daemon):
    return Path(f"/proc/{daemon.process.pid}/stat").read_text().rpartition(")")[2].split()[0] == "S"


def test_newcomers_wait_while_clients_are_served_and_the_loop_does_not_spin(start):
    daemon = start(site(OLED), "--http", "0")
    present = Client(daemon.socket)
    with no_descriptors(daemon):
        newcomer = Client(daemon.socket, greet=False)
        viewer = socket.create_connection(Wall(daemon).address, TIMEOUT_S)
        viewer.sendall(b"GET / HTTP/1.0\r\nHost: localhost\r\n\r\n")
        daemon.wait_for_log("refusing clients: Too many open files")
        present.ok("run", panel="oled", text="on")
        eventually(lambda: loop_is_asleep(daemon))
    newcomer.ok("hello", version=1)
    assert viewer.recv(100).split()[1] == b"200"
    assert daemon.log.count("refusing clients") == 1


def test_a_stream_whose_memory_cannot_be_received_goes_inline(start):
    daemon = start(site(OLED))
    client = Client(daemon.socket)
    memory = protocol.shared_memory(128 * 64)
    with no_descriptors(daemon):
        reply = client.open_stream("oled", (128, 64), files=[memory])
    assert (reply.type, reply.number("shared")) == (protocol.TYPES["reply"], 0)
    assert client.open_stream("oled", (128, 64), files=[memory], stream=2).number("shared") == 1


def test_a_reload_that_cannot_open_the_file_changes_nothing(start):
    daemon = start(site(OLED))
    client = Client(daemon.socket)
    client.ok("run", panel="oled", text="on")
    with no_descriptors(daemon):
        assert "Too many open files" in client.call("reload").text("reason")
    assert client.status("oled").text("state") == "on"
