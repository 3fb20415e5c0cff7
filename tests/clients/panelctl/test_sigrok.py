"""sigrok's decoders find each datasheet's init in the simulated pins and in `panelctl trace`."""
import shutil
import subprocess

import pytest

from harness import TIMEOUT_S, site

pytestmark = pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")

# As the datasheets give them.
CNKO01540_INIT = ["AE", "00", "10", "40", "B0", "81 65", "A1", "A6", "A8 3F", "AD 8A", "C8",
                  "D3 00", "D5 80", "D9 22", "DA 12", "DB 40", "AF"]
DM_OLED14R_INIT = ["FE 07", "15 04", "FE 00", "35 00", "51 FF", "2A 00 0E 01 D3", "2B 00 00 01 C5",
                   "11", "29"]


def waveforms(start, tmp_path, driver, *panel):
    """A power-up as the simulator saw it on the pins, and as the daemon traced it."""
    daemon = start(site(("p", *panel), driver=driver))
    pins, trace = tmp_path / "pins.vcd", tmp_path / "trace.vcd"
    daemon.ctl("sim", "p", "record", "start")
    daemon.ctl("on", "p")
    pins.write_text(daemon.json("sim", "p", "record", "stop")["vcd"])
    daemon.ctl("trace", "p", "--vcd", trace)
    return pins, trace


def decode(path, decoder, annotations):
    lines = subprocess.run(["sigrok-cli", "-I", "vcd:compress=10000", "-i", path, "-P", decoder,
                            "-A", annotations], capture_output=True, text=True, check=True,
                           timeout=TIMEOUT_S).stdout.splitlines()
    return [line.partition(": ")[2] for line in lines]


def assert_in_order(wanted, found):
    rest = iter(found)
    for command in wanted:
        assert command in rest, f"{command} is not in its place in {found[:40]}"


@pytest.mark.parametrize("driver, mode", [("ft232h", 0), ("ft2232h", 3), ("ch347", 0)])
def test_spi_decoder_finds_the_init(start, tmp_path, driver, mode):
    for path in waveforms(start, tmp_path, driver, "dm-oled14r-678", f"spi_mode = {mode};"):
        decoder = f"spi:clk=sck:mosi=mosi:cs=cs:cpol={mode // 2}:cpha={mode % 2}"
        assert_in_order(DM_OLED14R_INIT, decode(path, decoder, "spi=mosi-transfer"))


def test_spi_decoder_finds_the_init_in_nine_bit_words(start, tmp_path):
    wanted = [[int(byte, 16) | (i > 0) << 8 for i, byte in enumerate(command.split())]
              for command in DM_OLED14R_INIT]
    for path in waveforms(start, tmp_path, "ft232h", "dm-oled14r-678", 'link = "spi3";'):
        found = decode(path, "spi:clk=sck:mosi=mosi:cs=cs:wordsize=9", "spi=mosi-transfer")
        assert_in_order(wanted, [[int(word, 16) for word in line.split()] for line in found])


@pytest.mark.parametrize("driver", ["ft232h", "ft4232h", "ch347", "ch341a", "mcp2221a"])
def test_i2c_decoder_finds_the_init(start, tmp_path, driver):
    for path in waveforms(start, tmp_path, driver, "cnko01540-21446a3"):
        found = decode(path, "i2c:scl=scl:sda=sda", "i2c=address-write:data-write:stop")
        text = " ".join(line.rpartition(" ")[2] for line in found if line != "Write")
        transfers = [transfer.strip() for transfer in text.split("Stop")]
        assert_in_order([f"3C 00 {command}" for command in CNKO01540_INIT], transfers)
