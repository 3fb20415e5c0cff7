"""What paneld --http serves, and to whom."""
import json
import socket

import pytest

from harness import SRCDIR, TIMEOUT_S, noise, run, site
from protocol import Client
from wall import MARKUP, Wall, eventually

OLED = ("oled", "cnko01540-21446a3")
SPARE = ("spare", "cnko01540-21446a3")


@pytest.fixture
def daemon(start):
    return start(site(OLED, SPARE), "--http", "0", "--http-host", "rack1.example")


def test_there_is_no_wall_unless_asked_for(start):
    assert "http" not in start(site(OLED)).log


def test_a_port_alone_means_loopback_and_a_taken_one_stops_the_daemon_early(daemon, tmp_path):
    address, port = Wall(daemon).address
    assert address == "127.0.0.1" and port > 0
    (tmp_path / "site.cfg").write_text(site((*OLED, "autostart = true;")))
    log = run("paneld", "--config", "site.cfg", "--socket", "s", "--state-dir", "state",
              "--http", f"127.0.0.1:{port}", status=1, cwd=tmp_path).stderr
    assert f"cannot serve http://127.0.0.1:{port}/" in log and "oled" not in log


def test_the_page_is_the_trees_and_may_load_nothing_from_elsewhere(daemon):
    wall = Wall(daemon)
    for path, name in [("/", "wall.html"), ("/wall.css", "wall.css"), ("/wall.js", "wall.js")]:
        assert wall.get(path) == (SRCDIR / "daemon/server/http/page" / name).read_bytes()
    policy = wall.ask("/").headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy


def test_a_foreign_host_name_is_refused_on_every_route(daemon):
    wall = Wall(daemon)
    for path in ["/", "/status.json", "/wall.json", "/metrics", "/pictures/oled", "/nothing"]:
        refusal = wall.ask(path, Host="other.example")
        assert refusal.status == 403 and b"--http-host" in refusal.body
    for host in ["RACK1.example:80", "localhost:8080", "127.0.0.1", "[::1]", "[::1]:8080"]:
        assert wall.ask("/", Host=host).status == 200


def test_nothing_but_reading_is_allowed(daemon):
    wall = Wall(daemon)
    for method in ["POST", "PUT", "DELETE", "PATCH", "OPTIONS"]:
        assert wall.ask("/status.json", method).status == 405
    for path in ["/pictures/", "/pictures/nobody", "/pictures/../wall.js", "/metrics/"]:
        assert wall.ask(path).status == 404


@pytest.mark.parametrize("request_bytes, status", [
    (b"GET / HTTP/1.0\r\n\r\n", b"400"),
    (b"\x16\x03\x01 not HTTP\r\n\r\n", b"400"),
    (b"GET / HTTP/1.0\r\nHost: localhost\r\nContent-Length: 1000000\r\n\r\n", b"413"),
    (b"GET / HTTP/1.0\r\nHost: localhost\r\nCookie: " + b"a" * 17000 + b"\r\n\r\n", b"400"),
], ids=["no host", "garbage", "large body", "large header"])
def test_a_bad_request_is_refused(daemon, request_bytes, status):
    with socket.create_connection(Wall(daemon).address, TIMEOUT_S) as connection:
        connection.sendall(request_bytes)
        assert connection.recv(100).split()[1] == status
    Wall(daemon).get("/")


def test_head_tells_the_length_and_sends_no_body(daemon):
    wall = Wall(daemon)
    with socket.create_connection(wall.address, TIMEOUT_S) as connection:
        connection.sendall(b"HEAD / HTTP/1.0\r\nHost: localhost\r\n\r\n")
        head, body = connection.makefile("rb").read().split(b"\r\n\r\n")
    assert b"Content-Length: %d\r\n" % len(wall.get("/")) in head and not body


def test_the_status_has_each_panel_as_panelctl_reports_it(daemon):
    holder = Client(daemon.socket)
    holder.ok("claim", panel="oled", holder=MARKUP)
    status = json.loads(Wall(daemon).get("/status.json"))
    assert status.keys() >= {"version", "software", "host", "uptime_ms", "clients", "panels"}
    assert (status["version"], status["clients"]) == (1, 1)
    assert status["panels"] == [daemon.json("status", name) for name in ["oled", "spare"]]
    assert status["panels"][0]["holder"]["name"] == MARKUP


def test_metrics_count_frames_and_faults_and_keep_text_inside_its_label(daemon):
    daemon.ctl("on", "oled")
    daemon.ctl("pattern", "oled", "white")
    holder = Client(daemon.socket)
    holder.ok("claim", panel="spare", holder=MARKUP)
    daemon.ctl("sim", "oled", "unplug")
    daemon.expect_violations = True  # a pulled cable keeps no power-down rule
    daemon.wait_for_log('"oled": disconnected')
    lines = Wall(daemon).get("/metrics").decode().splitlines()
    assert {
        'paneld_panel_frames_presented_total{panel="oled"} 1',
        'paneld_panel_faults_total{panel="oled"} 1',
        'paneld_panel_faults_total{panel="spare"} 0',
        'paneld_panel_state{panel="oled",state="disconnected"} 1',
        'paneld_panel_state{panel="oled",state="on"} 0',
        'paneld_panel_state{panel="oled",state="manual"} 0',
        'paneld_panel_state{panel="spare",state="off"} 1',
        r'paneld_panel_holder_info{panel="spare",'
        r'holder="<img src=x onerror=\"document.title=1\">\\\" } 1 é"} 1',
    } <= set(lines)
    daemon.ctl("sim", "oled", "plug")


def test_a_pictures_address_changes_with_its_pixels_and_only_then(daemon):
    wall = Wall(daemon)
    first, second = (noise((128, 64), seed, mono=True) for seed in [1, 2])
    daemon.ctl("on", "oled")
    daemon.show("oled", first)
    assert wall.picture("oled").tobytes() == first.tobytes()
    address = wall.picture_address("oled")

    daemon.show("oled", second)
    eventually(lambda: wall.picture_address("oled") != address)
    assert wall.picture("oled").tobytes() == second.tobytes()
    daemon.show("oled", first)
    eventually(lambda: wall.picture_address("oled") == address)

    daemon.ctl("off", "oled")
    assert wall.picture_address("oled") is None
    assert wall.ask("/pictures/oled").status == 404


def test_colours_and_rows_of_an_odd_width_arrive_right(start):
    daemon = start(site(("lcd", "st7789-135x240")), "--http", "0")
    picture = noise((135, 240)).point(lambda level: 255 * (level > 127))
    daemon.ctl("on", "lcd")
    daemon.show("lcd", picture)
    assert Wall(daemon).picture("lcd").tobytes() == picture.tobytes()


def test_the_wall_follows_a_reload(daemon):
    wall = Wall(daemon)
    for name in ["oled", "spare"]:
        daemon.ctl("on", name)
        wall.picture(name)
    daemon.site_path.write_text(site((*OLED, "rotate = 90;")))
    daemon.ctl("reload")
    assert list(wall.panels()) == ["oled"]
    assert wall.ask("/pictures/spare").status == 404
    eventually(lambda: wall.picture("oled").size == (64, 128))
