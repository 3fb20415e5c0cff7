"""The running daemon: its socket, signals, reloads, and requests that overtake frames."""
import json
import os
import select
import shutil
import signal
import socket
from pathlib import Path

import pytest

import protocol
from harness import BUILDDIR, SRCDIR, TIMEOUT_S, run, site
from protocol import Client

OLED = ("oled", "cnko01540-21446a3")
SPARE = ("spare", "cnko01540-21446a3")


def lit_client(daemon, panel="oled"):
    client = Client(daemon.socket)
    client.ok("run", panel=panel, text="on")
    client.ok("subscribe")
    return client


HARMLESS = {signal.SIGPIPE, signal.SIGXFSZ, signal.SIGTTIN, signal.SIGTTOU, signal.SIGCHLD,
            signal.SIGCONT, signal.SIGURG, signal.SIGWINCH}
ENDING = ({*range(1, 32), signal.SIGRTMIN, signal.SIGRTMAX} - HARMLESS
          - {signal.SIGHUP, signal.SIGKILL, signal.SIGSTOP, signal.SIGTSTP})


@pytest.mark.parametrize("signal_number", sorted(ENDING))
def test_a_signal_powers_down_tells_clients_and_leaves_nothing(start, signal_number):
    daemon = start(site(OLED))
    client = lit_client(daemon)
    is_ordinary = signal_number in (signal.SIGTERM, signal.SIGINT)
    assert daemon.stop(signal_number) == (0 if is_ordinary else 1)
    assert is_ordinary or f"ended by signal {int(signal_number)} " in daemon.log
    assert [client.event(protocol.EVENT_STATE).text("state") for _ in range(2)] == [
        "stopping", "off"]
    assert os.listdir(daemon.socket_folder) == []


def test_a_shutdown_that_cannot_switch_a_panel_off_fails_and_names_it(start):
    daemon = start(site((*OLED, "pins = {};"), SPARE))
    daemon.ctl("on", "oled")
    daemon.ctl("on", "spare")
    daemon.ctl("sim", "oled", "nack")
    assert "may still be lit" in daemon.ctl("off", "oled", status=1).stderr
    assert daemon.json("status", "oled")["state"] == "stopping"
    assert daemon.stop() == 1
    assert '"oled"' in daemon.log.splitlines()[-1] and "spare" not in daemon.log.splitlines()[-1]


def test_restart_brings_back_the_picture_of_a_panel_that_cannot_be_read(start):
    daemon = start(site(("tft", "ili9341", 'pins = { cs = "AD3"; dc = "AD4"; reset = "AD6"; };')))
    daemon.ctl("on", "tft")
    daemon.ctl("pattern", "tft", "white")
    daemon.ctl("sim", "tft", "self-reset")
    assert daemon.glass("tft").getbbox() is None
    daemon.ctl("restart", "tft")
    assert daemon.glass("tft").getextrema() == ((255, 255),) * 3


def test_harmless_signals_disturb_nothing(start):
    daemon = start(site(OLED))
    client = lit_client(daemon)
    for signal_number in HARMLESS:
        daemon.process.send_signal(signal_number)
        client.ok("run", panel="oled", text="on")
    assert "powering the panels down" not in daemon.log


def test_a_second_daemon_is_refused_and_a_stale_socket_is_not_in_the_way(start):
    daemon = start(site(OLED))
    second = run("paneld", *daemon.arguments, status=1)
    assert f"another paneld is already running on {daemon.socket}" in second.stderr
    Client(daemon.socket).status("oled")

    daemon.stop(signal.SIGKILL)
    assert Path(daemon.socket).is_socket()
    daemon.start()
    Client(daemon.socket).status("oled")


def test_what_is_not_a_stale_socket_is_never_removed(tmp_path):
    def refusal(name):
        return run("paneld", "--panel", OLED[1], "--simulate", "--socket", name, status=1,
                   cwd=tmp_path).stderr

    (tmp_path / "notes").write_text("precious")
    (tmp_path / "notes.lock").write_text("precious")
    assert "is no socket" in refusal("notes")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"] * 2
    with socket.socket(socket.AF_UNIX) as other:
        folder = os.open(tmp_path, os.O_PATH)
        other.bind(f"/proc/self/fd/{folder}/other")  # a short way to a long path
        os.close(folder)
        other.listen()
        assert "another program is already running" in refusal("other")
    assert "107 bytes" in refusal("s" * 108)


def test_a_reload_adds_and_removes_panels_and_spares_the_rest(start):
    daemon = start(site(OLED))
    client = lit_client(daemon)
    client.ok("claim", panel="oled", holder="keeper")
    client.open_stream("oled", (1, 1))

    daemon.site_path.write_text(site(OLED, SPARE))
    summary = json.loads(Client(daemon.socket).ok("reload").text("json"))
    assert summary == {"added": ["spare"], "changed": [], "removed": [], "unchanged": ["oled"]}
    assert client.event(protocol.ADDED, protocol.EVENT_STATE).text("panel") == "spare"
    client.open_stream("spare", (1, 1), stream=2)

    daemon.site_path.write_text(site(OLED))
    daemon.process.send_signal(signal.SIGHUP)
    assert client.event(protocol.REMOVED).text("panel") == "spare"
    for stream, outcome in [(1, protocol.PRESENTED), (2, protocol.DROPPED)]:
        client.post("stream_frame", stream=stream, buffer=0, data=b"\xff")
        assert client.event(protocol.PRESENTED, protocol.DROPPED).number("event") == outcome
    assert "keeper" in client.status("oled").text("holder")


def test_a_claim_is_released_under_any_spelling_and_only_by_its_holder(start):
    daemon = start(site(OLED))
    client = Client(daemon.socket)
    client.ok("claim", panel="Oled", holder="keeper")
    assert "keeper" in Client(daemon.socket).call("release", panel="OLED").text("reason")
    client.ok("release", panel="oLED")
    assert client.status("oled").text("holder") == ""


def test_claims_subscriptions_and_streams_outlast_a_change_of_letter_case(start):
    daemon = start(site(OLED))
    client, other = Client(daemon.socket), Client(daemon.socket)
    other.open_stream("oled", (1, 1))
    client.ok("subscribe", panel="oled")
    client.ok("claim", panel="oled", holder="keeper")
    client.open_stream("oled", (1, 1))
    daemon.site_path.write_text(site(("OLED", OLED[1])))
    client.ok("reload")

    assert "keeper" in other.call("run", panel="oled", text="on").text("reason")
    client.ok("run", panel="oled", text="on")
    while client.event(protocol.EVENT_STATE).text("state") != "on":
        pass
    for sender, outcome in (client, protocol.PRESENTED), (other, protocol.DROPPED):
        sender.post("stream_frame", stream=1, buffer=0, data=b"\xff")
        assert sender.event(protocol.PRESENTED, protocol.DROPPED).number("event") == outcome
    assert "SCL" in run("panelctl", "wiring", "oled", "--config", daemon.site_path).stdout.upper()


def test_a_claim_suspends_blanking_across_reloads(start):
    still = 'blank_after = "1 ms";'
    daemon = start(site((*OLED, still)))
    client = Client(daemon.socket)
    client.ok("claim", panel="oled", holder="keeper")
    for panels in [(*OLED, still, "rotate = 180;")], [SPARE], [(*OLED, still)]:
        daemon.site_path.write_text(site(*panels))
        client.ok("reload")
        if panels != [SPARE]:
            client.ok("run", panel="oled", text="on")
            client.ok("step", panel="oled", text="wait 5ms")
            client.ok("step", panel="oled", text="wait 5ms")
            assert client.status("oled").text("state") == "on"
    client.ok("subscribe")
    client.ok("release", panel="oled")
    assert client.event(protocol.EVENT_STATE).text("state") == "asleep"


def test_a_bad_file_changes_nothing_and_its_error_reaches_the_client(start):
    daemon = start(site(OLED))
    client = lit_client(daemon)
    daemon.site_path.write_text(site((*OLED, "rotat = 90;")))
    assert "site.cfg:3" in client.call("reload").text("reason")
    daemon.process.send_signal(signal.SIGHUP)
    daemon.wait_for_log("not reloaded", count=2)
    assert client.status("oled").text("state") == "on"


def test_a_site_file_that_is_an_endless_pipe_does_not_hold_the_loop(start):
    daemon = start(site(OLED))
    client = lit_client(daemon)
    daemon.site_path.unlink()
    os.mkfifo(daemon.site_path)
    with open(daemon.site_path, "r+b", buffering=0) as pipe:
        request = client.request("reload")
        for _ in range(TIMEOUT_S * 50):
            if select.select([client.socket], [], [], 0.02)[0]:
                break
            pipe.write(b"\n")
        else:
            pytest.fail("the daemon reads for as long as the pipe trickles")
        assert "use an ordinary file" in client.answer(request).text("reason")
    assert client.status("oled").text("state") == "on"


def test_without_a_site_file_a_reload_reads_the_profile(start, tmp_path):
    profile = tmp_path / "mine.cfg"
    shutil.copyfile(SRCDIR / "conf/profiles/cnko01540-21446a3.cfg", profile)
    client = Client(start(None, "--panel", profile, "--simulate").socket)
    profile.write_text(f'version = 1; extends = "{OLED[1]}"; height = 32;')
    assert json.loads(client.ok("reload").text("json"))["changed"] == ["mine"]
    assert client.status("mine").number("height") == 32


def test_off_overtakes_ten_seconds_of_waiting_frames(start):
    size, streams = (410, 502), range(1, 61)
    daemon = start(site(("watch", "toq206xvt-01")))
    client, memory = lit_client(daemon, "watch"), protocol.shared_memory(2 * 410 * 502)
    memory.write(b"\xff" * (410 * 502))  # a white buffer, then a black one
    for stream in streams:
        client.open_stream("watch", size, [memory], stream=stream, buffer_count=2, lossless=1)
    for stream in streams:
        client.post("stream_frame", stream=stream, buffer=stream % 2)
    client.event(protocol.PRESENTED)

    client.ok("run", panel="watch", text="off")
    ends = [client.event(protocol.PRESENTED, protocol.DROPPED) for _ in streams[1:]]
    assert ends[-1].number("code") in (protocol.STATE, protocol.CANCELLED)


def test_a_touch_on_the_simulated_glass_reaches_a_subscriber(start):
    daemon = start("""version = 1;
        bridges = ({ name = "a"; driver = "ft232h"; simulate = true; },
                   { name = "b"; driver = "ft232h"; simulate = true; });
        panels = ({ name = "watch"; profile = "toq206xvt-01"; bridge = "a";
                    touch = { bridge = "b"; }; });""")
    client = lit_client(daemon, "watch")
    while json.loads(client.status("watch").text("json"))["touch"] == "searching":
        client.ok("snapshot", panel="watch")
    client.ok("query", panel="watch", text="sim", json='{"words": ["touch", "12", "34"]}')
    touch = client.event(protocol.TOUCH_DOWN)
    assert (touch.number("x"), touch.number("y")) == (12, 34)


def test_a_forced_step_goes_through_against_the_rules(start):
    daemon = start(site(("watch", "toq206xvt-01")))
    daemon.expect_violations = True
    client = Client(daemon.socket)
    assert client.call("step", panel="watch", text="set vci on").number("code") == protocol.RULE
    client.ok("step", panel="watch", text="set vci on", force=1)


needs_systemd = pytest.mark.skipif(
    "#define HAVE_SYSTEMD" not in (BUILDDIR / "config.h").read_text(),
    reason="built without libsystemd")


@needs_systemd
def test_a_manager_that_does_not_read_holds_up_nothing_and_hears_ready_later(start):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("")
        manager.settimeout(TIMEOUT_S)
        with pytest.raises(BlockingIOError):
            while True:
                with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as other:
                    other.sendto(b"filler", socket.MSG_DONTWAIT, manager.getsockname())
        daemon = start(site(OLED), env={"NOTIFY_SOCKET": "@" + manager.getsockname()[1:].decode()})
        lit_client(daemon)
        while (notice := manager.recv(99)) == b"filler":
            pass
        assert notice == b"READY=1"


@needs_systemd
def test_systemd_hears_ready_watchdog_and_stopping(start):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("")  # the kernel picks an abstract name
        manager.settimeout(TIMEOUT_S)
        daemon = start(site(OLED), env={"NOTIFY_SOCKET": "@" + manager.getsockname()[1:].decode(),
                                        "WATCHDOG_USEC": "40000"})
        assert [manager.recv(99) for _ in range(3)] == [b"READY=1", b"WATCHDOG=1", b"WATCHDOG=1"]
        daemon.process.send_signal(signal.SIGTERM)
        while manager.recv(99) != b"STOPPING=1":
            pass
    assert daemon.process.wait(TIMEOUT_S) == 0
    daemon.reader.join()
