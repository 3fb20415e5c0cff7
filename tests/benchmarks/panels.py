"""Power-up and full frames of the five panels."""
import functools
import json
import time

from client import NO_HEALTH_CHECKS, running, scratch_folder
from harness import run, site
from report import ms, table, verdict
from usb_panels import CNK, DM, TOQ

TX11, KD = "tx11d201vm0baa", "kd065fpoin003"
DRIVERS = ("ft232h", "ft2232h", "ft4232h", "ch347", "ch347t", "ch341a", "mcp2221a")
LINKS = {
    "spi4": 'link = "spi4";',
    "spi3": 'link = "spi3";',
    "qspi": 'link = "qspi";',
    "qspi, quad_pixels": """link = "qspi"; quad_pixels = true;
        pins = { cs = "AD3"; dc = "AD4"; d2 = "AD5"; d3 = "AD7"; reset = "AD6"; };""",
    "dsi": 'link = "dsi";',
}
TFTS = ("st7789-240x320", "st7789-240x240", "st7789-135x240", "st7735-128x160", "ili9341",
        "ili9488", "generic-tft")
OLEDS = ("ssd1306-128x64", "ssd1306-128x32", "sh1106")
SPI_BYTE_NS, I2C_BYTE_NS = 8e9 / 30e6, 9e9 / 400e3
# The clock cycles of a frame's pixels, and nothing else.
CLOCK_ALONE_NS = {
    TOQ: 410 * 502 * 3 * SPI_BYTE_NS,
    DM: 454 * 454 * 3 * SPI_BYTE_NS,
    CNK: 128 * 64 / 8 * I2C_BYTE_NS,
    TX11: 480 * 272 * 3 * SPI_BYTE_NS,
    KD: 1080 * 2240 * 3 * SPI_BYTE_NS,
}
# Waits inside `do` steps. EVE: power-down pulse, recovery, silence after ACTIVE.
# SSD2828: reset pulse, recovery, PLL lock, leaving the ultra-low-power state.
CONVERTER_WAITS_MS = {TX11: 5 + 20 + 40, KD: 10 + 10 + 1 + 1}
CEILINGS = (
    (TX11, "rgb888", CLOCK_ALONE_NS[TX11]),
    (TX11, "rgb565", 480 * 272 * 2 * SPI_BYTE_NS),
    (KD, "rgb888", CLOCK_ALONE_NS[KD]),
    (KD + "-2400", "rgb888", 1080 * 2400 * 3 * SPI_BYTE_NS),
)
# The longest that a panel must have been off, which a new daemon has to assume it has not.
OFF_TIME_S = 1.1


@functools.cache
def simulate(profile, driver="ft232h", settings=""):
    """None if the bridge cannot carry the panel."""
    text = site(("p", profile, NO_HEALTH_CHECKS, settings), driver=driver)
    with scratch_folder() as folder:
        (folder / "site.cfg").write_text(text)
        if run("paneld", "--check", "--config", folder / "site.cfg", status=None).returncode:
            return None
    return json.loads(run("tests/benchmarks/virtual", text).stdout)


def power_up_row(client, profile):
    times = simulate(profile)
    waits_ns = times["waits_ns"] + CONVERTER_WAITS_MS.get(profile, 0) * 1e6
    limit_ns = 1.1 * (waits_ns + CLOCK_ALONE_NS[profile]) + 20e6
    start_ns = time.monotonic_ns()
    client.switch_on(profile)
    wall_ns = time.monotonic_ns() - start_ns
    return (profile, ms(waits_ns), ms(CLOCK_ALONE_NS[profile]), ms(times["power_up_ns"]),
            ms(wall_ns), ms(limit_ns), verdict(f"power-up of {profile}", wall_ns, limit_ns))


def report_power_up():
    with running(site(*((profile, profile) for profile in CLOCK_ALONE_NS))) as (_, client):
        time.sleep(OFF_TIME_S)
        rows = [power_up_row(client, profile) for profile in CLOCK_ALONE_NS]
    table("Power-up (virtual clock, and wall clock)",
          "On an FT232H. The target is the waits and the clearing, plus 10% and 20 ms. Waits "
          "include those that a converter chip requires; clearing is the pixels' clock cycles.",
          ("Panel", "Waits", "Clearing", "Virtual", "Wall clock", "Target", ""), rows)


def ceiling_row(profile, pixel_format, ceiling_ns):
    times = simulate(profile, settings=f'format = "{pixel_format}";')
    return (profile, pixel_format, ms(ceiling_ns), ms(times["bus_time_ns"]),
            f"{1e9 / times['frame_ns']:#.3g}", f"{ceiling_ns / times['bus_time_ns']:.1%}", "95%",
            verdict(f"{profile} {pixel_format}", times["bus_time_ns"], ceiling_ns / 0.95))


def report_ceilings():
    table("Full frames through converters (counted)",
          "On an FT232H at 30 MHz. The ceiling is the pixels' clock cycles.",
          ("Panel", "Format", "Ceiling", "Bus time", "Frames a second", "Share", "Target", ""),
          [ceiling_row(*each) for each in CEILINGS])


def frame_rate(profile, driver):
    times = simulate(profile, driver)
    return f"{1e9 / times['frame_ns']:#.3g}" if times else "-"


def report_rates():
    table("Full frames a second (virtual clock)",
          "A stream in which every pixel changes, with default wiring, clock and format. "
          "A dash: paneld refuses the pair.",
          ("Bridge", *CLOCK_ALONE_NS),
          [(driver, *(frame_rate(profile, driver) for profile in CLOCK_ALONE_NS))
           for driver in DRIVERS])


def counted_rate(profile, settings):
    bus_time_ns = simulate(profile, settings=settings)["bus_time_ns"]
    return f"{1e9 / bus_time_ns:.1f} ({ms(bus_time_ns)})"


def report_links():
    columns = [(profile, each) for profile in (TOQ, DM) for each in ("rgb888", "rgb565")]
    table("Full frames a second on each link (counted)",
          "On an FT232H, with the bus time of one frame.",
          ("Link", *map(" ".join, columns)),
          [(link, *(counted_rate(profile, f'{settings} format = "{pixel_format}";')
                    for profile, pixel_format in columns)) for link, settings in LINKS.items()])
    table("Full frames a second on the bench panels (counted)",
          "On an FT232H at each profile's default clock, with the bus time of one frame.",
          ("Profile", "spi4", "i2c"),
          [(profile, counted_rate(profile, 'link = "spi4";'),
            counted_rate(profile, 'link = "i2c";') if profile in OLEDS else "-")
           for profile in TFTS + OLEDS])
