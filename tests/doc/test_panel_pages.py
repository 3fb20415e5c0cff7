"""What the manual says of each panel agrees with the shipped profiles."""
import json
import re

import pytest

from harness import SRCDIR, run


@pytest.mark.parametrize("page", sorted(SRCDIR.glob("doc/panel-*.md")), ids=lambda page: page.stem)
def test_a_panel_wired_by_its_page_has_the_default_pins(page, tmp_path):
    panels = re.search(r"^    panels = \(.*?^    \);", page.read_text(), re.M | re.S)[0]
    site = tmp_path / "site.cfg"
    site.write_text('version = 1; bridges = ({ name = "bench"; driver = "ft232h"; });\n' + panels)

    def pins(*arguments):
        wires = json.loads(run("panelctl", "--json", "wiring", *arguments).stdout)["wires"]
        return {(wire["signal"], wire["bridge_pin"]) for wire in wires}

    name, profile = re.search(r'name = "(.+?)"; profile = "(.+?)"', panels).groups()
    assert pins(name, "--config", site) == pins("--profile", profile)


def test_every_profile_is_in_the_table_of_proof():
    table = (SRCDIR / "doc/bridges.md").read_text().split("| Panel | Proven against")[1]
    profiles = {path.stem for path in SRCDIR.glob("conf/profiles/*.cfg")}
    assert profiles
    assert profiles <= set(re.findall(r"`(.+?)`", table.split("\n\n")[0]))
