"""Prints the full frames per second of each panel on each bridge, from simulated bus time."""
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

from harness import Daemon, noise, run, site  # noqa: E402

DRIVERS = ("ft232h", "ft2232h", "ft4232h", "ch347", "ch347t", "ch341a", "mcp2221a")
PROFILES = ("toq206xvt-01", "dm-oled14r-678", "cnko01540-21446a3", "tx11d201vm0baa",
            "kd065fpoin003")


def frame_rate(folder: Path, driver: str, profile: str) -> str:
    text = site(("panel", profile), driver=driver)
    (folder / "check.cfg").write_text(text)
    if run("paneld", "--check", "--config", folder / "check.cfg", status=None).returncode:
        return "-"
    daemon = Daemon(folder, text)
    try:
        daemon.ctl("on", "panel")
        picture = noise(daemon.glass("panel").size, mono=profile.startswith("cnko"))
        before_ns = daemon.json("sim", "panel", "report")["counters"]["bus_time_ns"]
        daemon.show("panel", picture)
        after_ns = daemon.json("sim", "panel", "report")["counters"]["bus_time_ns"]
    finally:
        daemon.kill()
    return f"{1e9 / (after_ns - before_ns):.2f}"


def main() -> None:
    print("driver", *PROFILES, sep="\t")
    for driver in sys.argv[1:] or DRIVERS:
        with tempfile.TemporaryDirectory() as folder:
            print(driver, *(frame_rate(Path(folder), driver, each) for each in PROFILES),
                  sep="\t", flush=True)


if __name__ == "__main__":
    main()
