"""Programs that were written against real chips keep the bridge models honest."""
import os
import random
import shutil
import sys
import textwrap

import pytest

from harness import run, site

FLASH_BYTES = 128 * 1024
FLASHROM = shutil.which("flashrom", path=os.environ["PATH"] + ":/usr/sbin")
needs_flashrom = pytest.mark.skipif(not FLASHROM, reason="flashrom is not installed")
needs_sigrok = pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="no sigrok-cli")
OLED = ("oled", "ssd1306-128x64", 'link = "i2c"; pins = {};')


def run_pyftdi(bench, script):
    pytest.importorskip("pyftdi")
    return bench.run(sys.executable, "-c", textwrap.dedent(script)).stdout.split()


@needs_flashrom
@pytest.mark.parametrize("flash, programmer", [
    ("ft232h:AD3", "ft2232_spi:type=232H"),
    ("ft2232h:AD3", "ft2232_spi:type=2232H,port=A"),
    ("ft4232h:AD3", "ft2232_spi:type=4232H,port=A"),
    ("ch341a:D0", "ch341a_spi"),
])
def test_flashrom_finds_the_flash(flash, programmer):
    result = run("usb-sim", "--flash", flash, "--", FLASHROM, "-p", programmer, "-c", "W25X10")
    assert 'Found Winbond flash chip "W25X10"' in result.stdout


@needs_flashrom
@pytest.mark.parametrize("flash, programmer", [
    ("ft232h:AD3", "ft2232_spi:type=232H"),
    ("ch341a:D0", "ch341a_spi"),
])
def test_flashrom_reads_back_what_it_wrote(usb, tmp_path, flash, programmer):
    bench = usb("--flash", flash)
    data = random.Random(1).randbytes(4096)
    (tmp_path / "layout").write_text("1000:1fff sector\n")
    (tmp_path / "written").write_bytes(bytes(4096) + data + bytes(FLASH_BYTES - 8192))
    flashrom = [FLASHROM, "-p", programmer, "-c", "W25X10", "-l", tmp_path / "layout",
                "-i", "sector"]
    bench.run(*flashrom, "--noverify", "--noverify-all", "-w", tmp_path / "written")
    bench.run(*flashrom, "-r", tmp_path / "read")
    assert (tmp_path / "read").read_bytes()[4096:8192] == data


@pytest.mark.parametrize("mode", [0, 3])
def test_pyftdi_programs_and_erases_the_flash_over_spi(usb, mode):
    assert run_pyftdi(usb("--flash", "ft232h:AD3"), f"""
        from pyftdi.spi import SpiController
        controller = SpiController()
        controller.configure("ftdi://ftdi:232h/1")
        flash = controller.get_port(cs=0, freq=10e6, mode={mode})
        print(flash.exchange(b"\\x9f", 3).hex())
        flash.exchange(b"\\x06")
        flash.exchange(b"\\x02\\x00\\x00\\x01panel")
        print(flash.exchange(b"\\x03\\x00\\x00\\x00", 3000)[:7].hex())
        flash.exchange(b"\\x06")
        flash.exchange(b"\\x20\\x00\\x00\\x00")
        print(flash.exchange(b"\\x03\\x00\\x00\\x01\\x00", duplex=True)[4:].hex())
        """) == ["ef3011", "ff" + b"panel".hex() + "ff", "ff"]


@pytest.mark.parametrize("chip", ["ft232h", "ft2232h"])
def test_pyftdi_lights_an_oled_over_i2c(usb, chip):
    bench = usb(site=site(OLED, driver=chip))
    answers = run_pyftdi(bench, f"""
        import time
        from pyftdi.i2c import I2cController
        controller = I2cController()
        controller.configure("ftdi://ftdi:{chip[2:]}/1", frequency=100e3)
        print(controller.poll(0x3C, write=True), controller.poll(0x51, write=True))
        oled = controller.get_port(0x3C)
        oled.write(bytes.fromhex("00 8D 14 A1 C8 B0 00 10"))
        oled.write(bytes.fromhex("40 01 02 04 08"))
        oled.write(bytes.fromhex("00 AF"))
        time.sleep(0.1)
        """)
    assert answers == ["True", "False"]
    glass = bench.glass("oled")
    assert [[glass.getpixel((x, y)) != (0, 0, 0) for x in range(4)] for y in range(4)] == [
        [x == y for x in range(4)] for y in range(4)]


def decode(bench, part, script, *decoder):
    """What sigrok makes of the pins while a pyftdi script runs."""
    bench.command(part, "record", "start")
    run_pyftdi(bench, script)
    (bench.folder / "pins.vcd").write_text(bench.command(part, "record", "stop")["vcd"])
    lines = bench.run("sigrok-cli", "-I", "vcd:compress=10000", "-i", bench.folder / "pins.vcd",
                      *decoder).stdout.splitlines()
    return [line.partition(": ")[2] for line in lines]


@needs_sigrok
def test_sigrok_reads_a_recording_of_spi(usb):
    assert decode(usb("--flash", "ft232h:AD3"), "flash", """
        from pyftdi.spi import SpiController
        controller = SpiController()
        controller.configure("ftdi://ftdi:232h/1")
        controller.get_port(cs=0, freq=30e6).exchange(b"\\x9f\\x01\\x80\\xa5", duplex=True)
        """, "-P", "spi:clk=sck:mosi=mosi:miso=miso:cs=cs",
                  "-A", "spi=mosi-transfer:miso-transfer")[-2:] == ["FF EF 30 11", "9F 01 80 A5"]


@needs_sigrok
def test_sigrok_reads_a_recording_of_i2c(usb):
    assert decode(usb(site=site(OLED)), "oled", """
        from pyftdi.i2c import I2cController
        controller = I2cController()
        controller.configure("ftdi://ftdi:232h/1", frequency=100e3)
        controller.get_port(0x3C).write(b"\\x00\\xae")
        """, "-P", "i2c:scl=scl:sda=sda", "-A", "i2c=addr-data") == [
        "Start", "Write", "Address write: 3C", "ACK", "Data write: 00", "ACK", "Data write: AE",
        "ACK", "Stop"]
