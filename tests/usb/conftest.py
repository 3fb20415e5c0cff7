"""Fixtures for the tests under the real libusb."""
from usb_sim import usb  # noqa: F401
