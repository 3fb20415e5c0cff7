"""The wall in Chromium, and the metrics in promtool. Screenshots go beside this test's log."""
import os
import shutil
import subprocess

import pytest

from harness import BUILDDIR, SRCDIR, TIMEOUT_S, noise, site
from protocol import Client
from wall import MARKUP, Wall, eventually

OLED = ("oled", "cnko01540-21446a3")
PROFILES = ["toq206xvt-01", "dm-oled14r-678", "cnko01540-21446a3", "tx11d201vm0baa"]
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
           --disable-component-update --disable-sync --disable-dev-shm-usage""".split()


class Page:
    def __init__(self, driver, daemon):
        self.driver = driver
        driver.get(Wall(daemon).url)
        eventually(self.tiles)

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def tiles(self):
        """What can be seen of each panel."""
        return {tile["name"]: tile for tile in self.run("""
            return [...document.querySelectorAll(".tile")].map((tile) => ({
              ...Object.fromEntries(["name", "reason", "rate", "faults", "holder"].map(
                (part) => [part, tile.querySelector("." + part).innerText])),
              state: tile.querySelector(".state").textContent,
              is_red: tile.classList.contains("bad"),
              has_picture: tile.querySelector("img").checkVisibility(),
              fits: tile.getBoundingClientRect().bottom <= innerHeight &&
                    tile.getBoundingClientRect().right <= innerWidth}))""")}

    def await_pictures(self, count):
        eventually(lambda: sum(tile["has_picture"] for tile in self.tiles().values()) == count)

    def pixel(self):
        return self.run("""
            const canvas = new OffscreenCanvas(1, 1).getContext("2d");
            canvas.drawImage(document.querySelector(".tile img"), 0, 0);
            return [...canvas.getImageData(0, 0, 1, 1).data];""")[:3]

    def fetches(self, part):
        return self.run("""return performance.getEntriesByType("resource")
                             .filter((entry) => entry.name.includes(arguments[0])).length""", part)

    def save(self, name):
        assert self.driver.save_screenshot(str(BUILDDIR / "tests/server/http" / name))

    def complaints(self):
        """Script errors and breaches of the content security policy."""
        return [entry for entry in self.driver.get_log("browser") if entry["source"] != "network"]


@pytest.fixture(scope="module")
def chromium():
    webdriver = pytest.importorskip("selenium.webdriver")
    if not shutil.which("chromium") or not shutil.which("chromedriver"):
        pytest.skip("needs chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in FLAGS + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    service = webdriver.chrome.service.Service(shutil.which("chromedriver"))
    with webdriver.Chrome(options=options, service=service) as driver:
        driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                               dict(width=1920, height=1080, deviceScaleFactor=1, mobile=False))
        yield driver


@pytest.fixture
def browse(chromium):
    pages = []

    def open_page(daemon):
        pages.append(Page(chromium, daemon))
        return pages[-1]

    yield open_page
    assert [page.complaints() for page in pages] == [[]]
    chromium.get("about:blank")


def switch_on(daemon, names):
    client = Client(daemon.socket)
    for request in [client.request("run", panel=name, text="on") for name in names]:
        assert not client.answer(request).text("reason")
    return client


def unplug(daemon, name):
    daemon.expect_violations = True  # a pulled cable keeps no power-down rule
    daemon.ctl("sim", name, "unplug")
    daemon.wait_for_log(f'"{name}": disconnected')


def test_five_panels_show_picture_state_reason_holder_and_faults(start, browse):
    daemon = start((SRCDIR / "conf/sites/demo.cfg").read_text(), "--http", "0")
    names = list(Wall(daemon).panels())
    holder = switch_on(daemon, names)
    for name in names:
        daemon.ctl("pattern", name, "test-card")
    holder.ok("claim", panel="watch", holder=MARKUP)
    page = browse(daemon)
    page.await_pictures(5)

    unplug(daemon, "tft")
    page.await_pictures(4)
    tiles = page.tiles()
    page.save("wall-5.png")
    assert list(tiles) == names
    assert tiles["watch"]["holder"] == MARKUP
    assert [name for name, tile in tiles.items() if tile["is_red"]] == ["tft"]
    assert (tiles["tft"]["state"], tiles["tft"]["faults"]) == ("disconnected", "1 fault")
    eventually(lambda: page.tiles()["tft"]["reason"] == daemon.json("status", "tft")["reason"])

    page.driver.find_element("css selector", ".tile").click()
    details = page.driver.find_element("id", "details").text
    page.save("wall-details.png")
    assert f"{MARKUP} (pid {os.getpid()})" in details and "toq206xvt-01" in details
    daemon.ctl("sim", "tft", "plug")


def test_64_panels_fit_on_one_screen(start, browse):
    names = [f"shelf{index // 8 + 1}-{index % 8 + 1}" for index in range(64)]
    daemon = start(site(*[(name, PROFILES[index // 8 % 4]) for index, name in enumerate(names)]),
                   "--http", "0")
    holder = switch_on(daemon, names[:-4])
    for index, name in enumerate(names[:-4]):
        daemon.ctl("pattern", name, ["test-card", "white", "colour-bars"][index % 3])
    daemon.ctl("brightness", names[50], "0")
    for name in names[:40]:
        holder.ok("claim", panel=name, holder="panel-burnin 72h")
    for name in [names[10], names[37]]:
        unplug(daemon, name)
    page = browse(daemon)
    page.await_pictures(58)
    page.save("wall-64.png")
    assert [name for name, tile in page.tiles().items() if tile["fits"]] == names
    assert page.driver.title.endswith("2 disconnected, 1 on with a warning, 4 off, 57 on")

    page.driver.get(Wall(daemon).url + "?columns=8")
    page.await_pictures(58)
    page.save("wall-64-by-8.png")
    assert page.run("""return new Set([...document.querySelectorAll(".tile")]
                                        .map((tile) => tile.offsetLeft)).size""") == 8
    for name in [names[10], names[37]]:
        daemon.ctl("sim", name, "plug")


def test_a_picture_is_fetched_when_it_changes_and_frames_make_a_rate(start, browse):
    daemon = start(site(OLED), "--http", "0")
    daemon.ctl("on", "oled")
    page = browse(daemon)
    page.await_pictures(1)
    eventually(lambda: page.fetches("wall.json") >= 5)
    assert (page.fetches("pictures"), page.pixel()) == (1, [0, 0, 0])
    assert page.tiles()["oled"]["rate"] == "0 fps"

    daemon.ctl("pattern", "oled", "white")
    eventually(lambda: page.pixel() == [255, 255, 255])

    def is_moving():
        daemon.show("oled", noise((128, 64), mono=True))
        return float(page.tiles()["oled"]["rate"].split()[0]) > 0

    eventually(is_moving)


def test_the_page_says_when_the_daemon_is_gone_and_goes_on_when_it_is_back(start, browse):
    daemon = start(site(OLED), "--http", "0")
    page = browse(daemon)
    alarm = page.driver.find_element("id", "alarm")
    assert not alarm.is_displayed()
    daemon.stop()
    eventually(lambda: "No answer from paneld" in alarm.text)

    start(site(("other", OLED[1])), "--http", Wall(daemon).address[1])
    eventually(lambda: list(page.tiles()) == ["other"])
    assert not alarm.is_displayed()


@pytest.mark.skipif(not shutil.which("promtool"), reason="needs promtool")
def test_promtool_finds_nothing_wrong_with_the_metrics(start, tmp_path):
    profile = tmp_path / 'odd"\\name.cfg'
    profile.write_text((SRCDIR / f"conf/profiles/{OLED[1]}.cfg").read_text())
    quoted = str(profile).replace("\\", "\\\\").replace('"', '\\"')
    daemon = start(site(OLED, ("odd", quoted)), "--http", "0")
    holder = switch_on(daemon, ["oled"])
    holder.ok("claim", panel="oled", holder=MARKUP)
    metrics = Wall(daemon).get("/metrics")
    assert b"holder=" in metrics
    result = subprocess.run(["promtool", "check", "metrics"], input=metrics, capture_output=True,
                            timeout=TIMEOUT_S)
    assert (result.returncode, result.stdout + result.stderr) == (0, b"")
