"""How panelctl takes each state, against a stand-in that stays in it for as long as needed."""
import json
import socket
import subprocess
import tempfile

import pytest

import protocol
from harness import TIMEOUT_S, program
from protocol import TYPES, Peer, encode


def serve(peer, status):
    """Shows the first frame and refuses the others. Returns the sequences that were run."""
    fields = encode(0, panel="p", state=status["state"], width=1, height=1, bits_per_pixel=24,
                    json=json.dumps({"name": "p", **status}))[protocol.HEADER.size:]
    sequences, outcome = [], dict(event=protocol.PRESENTED)
    while request := peer.receive():
        answer = encode("reply", request.id, version=1, status=fields) if request.id else b""
        if request.type == TYPES["run"]:
            sequences.append(request.text("text"))
        if request.type == TYPES["stream_frame"]:
            stream = request.number("stream")
            answer += (encode("frame_received", stream=stream)
                       + encode("buffer_free", stream=stream, buffer=request.number("buffer"))
                       + encode("event", stream=stream, frame=request.number("frame"), **outcome))
            outcome = dict(event=protocol.DROPPED, code=protocol.STATE, reason="it takes no frames")
        try:
            peer.socket.sendall(answer)
        except BrokenPipeError:
            break
    return sequences


def ctl(*arguments, **status):
    """The exit status, standard error, and the sequences that were run."""
    with tempfile.TemporaryDirectory(prefix="paneld-") as folder, open("/dev/zero") as video, \
            socket.socket(socket.AF_UNIX) as listener:
        listener.bind(f"{folder}/socket")
        listener.listen()
        listener.settimeout(TIMEOUT_S)
        with subprocess.Popen(["timeout", "-sKILL", str(TIMEOUT_S), program("panelctl"), "--socket",
                               f"{folder}/socket", *arguments],
                              stdin=video, stderr=subprocess.PIPE, text=True) as client:
            sequences = serve(Peer(listener.accept()[0]), status)
            said = client.stderr.read()
        return client.returncode, said, sequences


def test_restart_is_a_sequence():
    assert ctl("restart", "p", state="on") == (0, "", ["restart"])


@pytest.mark.parametrize("still_on, note", [([], ""), (["vdd"], "panelctl: note: p: vdd stays\n")])
def test_off_notes_what_is_still_on(still_on, note):
    assert ctl("off", "p", state="off", still_on=still_on, reason="vdd stays") == (0, note, ["off"])


@pytest.mark.parametrize("state, waits", [("manual", False), ("stopping", True)])
def test_an_endless_stream_ends_when_the_panel_will_not_come_back(state, waits):
    status, said, _ = ctl("stream", "p", "--raw", "rgb24", "--size", "1x1", "--fps", "100",
                          "--timeout", "3s", state=state)
    assert status == 1 and said.endswith("it takes no frames\n")
    assert ("until it is back" in said) == waits
