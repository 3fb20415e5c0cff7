"""Dependencies point one way through the layers, and no header includes itself in a circle."""
import graphlib
import re

from harness import SRCDIR

LAYERS = ["base", "usb", "bridge", "link", "controller", "frame", "config", "trace", "update",
          "panel", "diagnose", "rack", "server"]
ALLOWED = {layer: set(LAYERS[:index + 1]) for index, layer in enumerate(LAYERS)}
ALLOWED["frame"] = {"base", "frame"}
ALLOWED["sim"] = {"base", "usb", "sim"}
ALLOWED["rack"].add("sim")


def includes(path):
    return re.findall(r'^#include "(.+)"', path.read_text(), re.MULTILINE)


def test_each_layer_includes_only_those_below_it():
    folders = {path.name for path in (SRCDIR / "daemon").iterdir() if path.is_dir()}
    assert folders == set(ALLOWED)
    upward = [f"{path.relative_to(SRCDIR)}: {name}"
              for layer in folders for path in (SRCDIR / "daemon" / layer).rglob("*.[ch]")
              for name in includes(path) if name.split("/")[0] in folders - ALLOWED[layer]]
    assert upward == []


def test_only_the_usb_layer_uses_libusb_and_libftdi():
    users = {path.relative_to(SRCDIR / "daemon").parts[0]
             for path in (SRCDIR / "daemon").rglob("*.[ch]")
             if re.search(r"#include <(libusb|ftdi)\.h>", path.read_text())}
    assert users == {"usb"}


def test_the_library_needs_nothing_of_the_daemon():
    names = {name for path in (SRCDIR / "libpanel").glob("*.[ch]") for name in includes(path)}
    assert names
    assert [name for name in names if (SRCDIR / "daemon" / name).exists()] == []


def test_headers_form_no_cycle():
    graph = {}
    for folder, root in ("daemon", SRCDIR / "daemon"), ("clients", SRCDIR), ("libpanel", SRCDIR):
        for path in (SRCDIR / folder).rglob("*.h"):
            graph[str(path.relative_to(root))] = includes(path)
    assert "rack/rack.h" in list(graphlib.TopologicalSorter(graph).static_order())
