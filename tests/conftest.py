"""Fixtures for every end-to-end test."""
import sys
from pathlib import Path

import pytest

sys.path.insert(0, str(Path(__file__).parent / "support"))

from harness import Daemon  # noqa: E402
from usb_sim import usb  # noqa: E402, F401


@pytest.fixture
def start(tmp_path):
    """Starts daemons from site text. Each must end cleanly, with no violation on the way."""
    daemons = []

    def start_daemon(site, *arguments, **options):
        folder = tmp_path / f"daemon{len(daemons)}"
        daemons.append(Daemon(folder, site, *arguments, **options))
        return daemons[-1]

    yield start_daemon
    try:
        for daemon in daemons:
            daemon.finish()
    finally:
        for daemon in daemons:
            daemon.kill()


def pytest_terminal_summary(terminalreporter):
    """A line for each case, for count.sh. Its worst phase decides."""
    cases = {}
    for category, result in [("passed", "passed"), ("skipped", "skipped"), ("xfailed", "skipped"),
                             ("failed", "failed"), ("error", "failed")]:
        for report in terminalreporter.stats.get(category, []):
            name = report.nodeid.partition("::")[2].partition("[")[0]
            reason = report.longrepr[2].removeprefix("Skipped: ") if category == "skipped" else ""
            cases[report.nodeid] = f"case: {result} {name} {reason}".strip()
    for line in cases.values():
        terminalreporter.write_line(line)
