"""Whatever a client does wrong costs only that client."""
import os
import random
import stat
import struct
import subprocess
import sys
from pathlib import Path

import pytest

import protocol
from harness import SANITIZED, TIMEOUT_S, Daemon, site
from protocol import Client, HEADER, TYPES, encode, shared_memory

SIZE = (128, 64)
FRAME_BYTES = SIZE[0] * SIZE[1]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    daemon = Daemon(tmp_path_factory.mktemp("daemon"),
                    site(("oled", "cnko01540-21446a3"), ("watch", "toq206xvt-01")))
    try:
        daemon.bystander = Client(daemon.socket)
        daemon.bystander.ok("run", panel="oled", text="on")
        yield daemon
        daemon.finish()
    finally:
        daemon.kill()


def descriptor_count(daemon):
    return len(os.listdir(f"/proc/{daemon.process.pid}/fd"))


def peak_memory_kib(daemon):
    status = Path(f"/proc/{daemon.process.pid}/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0])


def settle(daemon, done):
    """Each round trip gives the daemon's loop a turn."""
    for _ in range(20000):
        assert daemon.bystander.status("oled").text("state") == "on"
        if done():
            return
    pytest.fail("the daemon did not let go")


@pytest.fixture
def connect(running):
    """Makes clients. Once they are gone, the daemon must hold nothing of theirs."""
    before, clients = descriptor_count(running), []

    def connect_one(**options):
        clients.append(Client(running.socket, **options))
        return clients[-1]

    yield connect_one
    for client in clients:
        client.close()
    maps = Path(f"/proc/{running.process.pid}/maps")
    settle(running, lambda: descriptor_count(running) == before
           and "memfd:test" not in maps.read_text())


def test_the_socket_is_for_owner_and_group_only(running):
    assert stat.S_IMODE(os.stat(running.socket).st_mode) == 0o660


@pytest.mark.parametrize("greet, raw, code", [
    (False, b"GET / HTTP/1.1\r\n\r\n", protocol.LIMIT),
    (False, encode("get_status", 1), protocol.PROTOCOL),
    (False, encode("hello", 1, version=0), protocol.PROTOCOL),
    (True, HEADER.pack(0xFFFFFFFF, TYPES["stream_frame"], 2), protocol.LIMIT),
    (True, HEADER.pack(65537, TYPES["run"], 2), protocol.LIMIT),
    (True, encode("run", 2, tail=b"\5\0\xff\0\0\0"), protocol.PROTOCOL),
    (True, encode("stream_frame", stream=7, buffer=0), protocol.PROTOCOL),
])
def test_garbage_ends_the_connection_with_the_reason(connect, greet, raw, code):
    client = connect(greet=greet)
    client.socket.sendall(raw)
    assert client.last_words().number("code") == code


def test_a_newer_client_is_served_as_far_as_possible(connect):
    client = connect(greet=False)
    assert client.ok("hello", version=7).number("version") == 1
    assert client.call(77).number("code") == protocol.UNSUPPORTED
    assert client.ok("get_status", tail=protocol.field(999, "new")).bytes("status")


def test_random_fields_each_get_an_answer(connect):
    client, dice = connect(), random.Random(1)
    values = [0, 1, 3, 64, -1, 2**31, 2**63 - 1, -2**63, "", "watch", "{}", b"", b"\xff" * 16]
    kinds = [kind for kind in TYPES if kind not in ("reload", "run")]
    for _ in range(500):
        fields = {name: dice.choice(values) for name in dice.sample(list(protocol.TAGS), 24)}
        answer = client.call(dice.choice(kinds), **{**fields, "panel": "watch", "force": 0})
        assert answer.type in (TYPES["reply"], TYPES["error"])


def test_half_a_message_holds_up_nobody_and_can_be_finished(running, connect):
    client, raw = connect(), encode("get_status", 9, panel="oled")
    for index in range(len(raw)):
        client.socket.sendall(raw[index:index + 1])
        running.bystander.status("oled")
    assert client.answer(9).type == TYPES["reply"]


@pytest.mark.parametrize("kind", ["get_status", "snapshot"])
def test_a_client_that_never_reads_is_no_longer_read_from(running, connect, kind):
    client, before_kib = connect(), peak_memory_kib(running)
    burst, sent = encode(kind, 5, panel="watch") * 100, 0
    client.socket.setblocking(False)
    for _ in range(100):
        try:
            sent += client.socket.send(burst[sent % len(burst):] + burst * 9)
        except BlockingIOError:
            pass
        running.bystander.status("oled")
    assert sent < 50 * 10 * len(burst)
    assert SANITIZED or peak_memory_kib(running) - before_kib < 8 * 1024
    client.socket.settimeout(TIMEOUT_S)
    for _ in range(3):
        assert client.receive().type == TYPES["reply"]


def test_a_client_killed_in_mid_frame_frees_its_claim_and_shows_nothing(running, connect):
    client = connect()
    before = client.ok("snapshot", panel="oled").bytes("data")
    client.ok("claim", panel="oled", holder="doomed")
    client.open_stream("oled", SIZE)
    client.socket.sendall(encode("stream_frame", stream=1, buffer=0,
                                 data=b"\xff" * FRAME_BYTES)[:FRAME_BYTES // 2])
    holder = subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE,
                              pass_fds=[client.socket.fileno()])
    client.close()
    assert "doomed" in running.bystander.status("oled").text("holder")
    holder.kill()
    holder.wait()
    settle(running, lambda: not running.bystander.status("oled").text("holder"))
    assert running.bystander.ok("snapshot", panel="oled").bytes("data") == before


def test_a_client_may_vanish_with_frames_and_requests_under_way(connect):
    client = connect()
    client.open_stream("oled", SIZE, [shared_memory(4 * FRAME_BYTES)], buffer_count=4, lossless=1)
    client.socket.sendall(b"".join(encode("stream_frame", stream=1, buffer=n) for n in range(4))
                          + encode("set_brightness", 50, panel="oled", brightness=99)
                          + encode("snapshot", 51, panel="oled"))
    client.close()


def test_sealed_memory_cannot_be_shrunk_under_the_daemon(connect):
    client, memory = connect(), shared_memory(FRAME_BYTES)
    assert client.open_stream("oled", SIZE, [memory]).number("shared") == 1
    with pytest.raises(PermissionError):
        memory.truncate(0)
    memory.write(b"\xff")
    client.post("stream_frame", stream=1, buffer=0, frame=41,
                damage=struct.pack("<4I", 2**32 - 1, 0, 2, 2**31))
    assert client.event(protocol.PRESENTED).number("frame") == 41
    glass = client.ok("snapshot", panel="oled").bytes("data")
    assert any(glass[:3]) and not any(glass[3:])


def test_memory_that_could_fault_is_refused(connect, tmp_path):
    client = connect()
    (tmp_path / "plain").write_bytes(bytes(FRAME_BYTES))
    for file, cause in [(shared_memory(FRAME_BYTES, seals=0), "sealed"),
                        (shared_memory(FRAME_BYTES - 1), "smaller"),
                        (open(tmp_path / "plain", "rb"), "memfd")]:
        with file:
            assert cause in client.open_stream("oled", SIZE, [file]).text("reason")


@pytest.mark.parametrize("fields", [
    dict(width=129, stride=129), dict(y=1), dict(x=2**63 - 1), dict(stride=127),
    dict(stride=2**40), dict(height=0), dict(buffer_count=5), dict(stream=0)])
def test_an_impossible_stream_is_refused(connect, fields):
    assert connect().open_stream("oled", SIZE, **fields).number("code") == protocol.INVALID


@pytest.mark.parametrize("buffer, excess_bytes", [(1, 0), (0, -1), (0, 1)])
def test_a_frame_that_does_not_fit_its_stream_ends_the_connection(connect, buffer, excess_bytes):
    client = connect()
    client.open_stream("oled", SIZE)
    client.post("stream_frame", stream=1, buffer=buffer, data=bytes(FRAME_BYTES + excess_bytes))
    assert client.last_words().number("code") in (protocol.PROTOCOL, protocol.INVALID)


def test_a_buffer_cannot_be_submitted_twice(connect):
    client = connect()
    client.open_stream("oled", SIZE, [shared_memory(FRAME_BYTES)])
    client.socket.sendall(encode("stream_frame", stream=1, buffer=0) * 2)
    assert "in use" in client.last_words().text("reason")


def test_surplus_descriptors_are_closed(running, connect):
    client, memory = connect(), shared_memory(FRAME_BYTES)
    before = descriptor_count(running)
    for _ in range(20):
        client.ok("get_status", files=[memory] * 200)
    assert client.open_stream("oled", SIZE, [memory] * 200).number("shared") == 1
    assert descriptor_count(running) == before


def test_a_flood_of_connections_leaves_room_for_other_programs(running, connect):
    flood = [connect(greet=False) for _ in range(400)]
    assert "256 connections" in flood[-1].last_words().text("reason")
    assert "oled" in running.ctl("list").stdout
    running.wait_for_log("refusing clients")
    assert running.log.count("refusing clients") == 1
