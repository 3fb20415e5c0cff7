"""No client carries, or loads, a part of the daemon that it has no use for."""
import re
import subprocess

import pytest

from harness import BUILDDIR

READERS = {"config/document", "config/reader", "config/tidy"}
# To check a profile against the pins and rates of a bridge, without a daemon.
SITE_FILES = {"config", "controller", "link", "bridge"}
MAY_USE = {
    "panel-mirror": {"base"},
    "panel-burnin": {"base", "frame/orientation", *READERS},
    "panelctl": {"base", *SITE_FILES},
    "panel-import": {"base", *SITE_FILES},
}


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def functions_in(path):
    return set(re.findall(r" T (\w+)$", output("nm", "--defined-only", path), re.M)) - {"main"}


@pytest.fixture(scope="module")
def modules():
    root = BUILDDIR / "daemon"
    return {str(path.relative_to(root).with_suffix("")): functions_in(path)
            for path in root.glob("*/**/*.o")}


@pytest.mark.parametrize("name", MAY_USE)
def test_a_client_links_only_what_it_uses(modules, name):
    if not (BUILDDIR / name).exists():
        pytest.skip(f"built without {name}")
    functions = functions_in(BUILDDIR / name)
    linked = {module for module, own in modules.items() if own and own <= functions}
    assert "base/error" in linked
    assert {module for module in linked
            if not {module, module.split("/")[0]} & MAY_USE[name]} == set()
    needed = re.findall(r"\(NEEDED\).*\[(.+)\]", output("readelf", "-d", BUILDDIR / name))
    assert any("jansson" in library for library in needed)
    assert [library for library in needed if re.search("usb|ftdi|event|systemd", library)] == []
