"""Reads the lists of what has been released."""
from pathlib import Path


def read_pins(file_name):
    """{heading: its words}. A heading starts a line, and its words follow on indented ones."""
    pins, words = {}, None
    for line in (Path(__file__).parent / file_name).read_text().splitlines():
        if line.startswith(" "):
            words.update(line.split())
        elif line and not line.startswith("#"):
            words = pins[line] = set()
    return pins


def missing(pins, found):
    """What is pinned, and gone. Anything may be added."""
    gone = {heading: sorted(words - found.get(heading, set())) for heading, words in pins.items()}
    return {heading: words for heading, words in gone.items() if words or heading not in found}
