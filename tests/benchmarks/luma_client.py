"""luma_client.py spi|i2c: shows each image named on standard input with luma, then echoes it."""
import sys
from functools import partialmethod
from unittest.mock import Mock

from luma.core.interface.serial import ftdi_i2c, ftdi_spi
from luma.lcd.device import ili9341
from luma.oled.device import sh1106
from PIL import Image
from pyftdi.i2c import I2cController


def open_spi():
    """luma has no driver for the AMOLED, and its 25 segments need a height that 5 divides."""
    device = ili9341(ftdi_spi(bus_speed_hz=30_000_000, gpio_DC=4), gpio=Mock())
    device.capabilities(410, 500, rotate=0, mode="RGB")
    device.init_framebuffer(None, 25)
    # Upright and 24 bits a pixel, so that the glass can be checked. The bytes are the same.
    device.command(0x36, 0x00)
    device.command(0x3A, 0x77)
    return device


def open_i2c():
    # luma has no setting for the clock, and would run at 100 kHz.
    I2cController.configure = partialmethod(I2cController.configure, frequency=400_000)
    return sh1106(ftdi_i2c())


if __name__ == "__main__":
    display = {"spi": open_spi, "i2c": open_i2c}[sys.argv[1]]()
    for line in sys.stdin:
        display.display(Image.open(line.strip()).convert(display.mode))
        print(line, end="", flush=True)
