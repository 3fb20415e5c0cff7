"""paneld's socket protocol, written from doc/protocol.md and sharing nothing with libpanel."""
import fcntl
import os
import selectors
import socket
import struct
import threading
from collections import namedtuple

from harness import TIMEOUT_S

TYPES = dict(hello=1, get_status=2, run=3, set_brightness=4, step=5, query=6, snapshot=7, reload=8,
             claim=9, release=10, subscribe=11, stream_open=12, stream_frame=13, stream_close=14,
             reply=128, error=129, event=130, buffer_free=131, frame_received=132)
TAGS = {name: tag for tag, name in enumerate(
    """version software code reason panel text json data force brightness holder x y width height
    stream format stride buffer_count shared lossless buffer frame damage event time_ns state finger
    status profile bits_per_pixel round simulated brightness_max frames_presented frames_dropped
    """.split(), start=1)}
HEADER = struct.Struct("<III")
FIELD = struct.Struct("<HI")
INVALID, PROTOCOL, STATE, RULE, UNSUPPORTED, LIMIT, CANCELLED = -2, -6, -11, -12, -13, -16, -17
EVENT_STATE, TOUCH_DOWN, ADDED, REMOVED, PRESENTED, DROPPED = 1, 5, 8, 9, 10, 11
GREY8 = 4


def field(tag, value):
    if isinstance(value, int):
        value = struct.pack("<q", value)
    elif isinstance(value, str):
        value = value.encode() + b"\0"
    return FIELD.pack(tag, len(value)) + value


def encode(kind, request_id=0, tail=b"", **fields):
    body = b"".join(field(TAGS[name], value) for name, value in fields.items()) + tail
    return HEADER.pack(len(body), TYPES.get(kind, kind), request_id) + body


def split_fields(body):
    """The (tag, value) pairs of a body."""
    while body:
        tag, length = FIELD.unpack_from(body)
        yield tag, body[FIELD.size:FIELD.size + length]
        body = body[FIELD.size + length:]


class Message(namedtuple("Message", "type id body")):
    @classmethod
    def parse(cls, raw):
        return cls(*HEADER.unpack_from(raw)[1:], raw[HEADER.size:])

    def bytes(self, name):
        return next((value for tag, value in split_fields(self.body) if tag == TAGS[name]), b"")

    def number(self, name):
        return int.from_bytes(self.bytes(name), "little", signed=True)

    def text(self, name):
        return self.bytes(name)[:-1].decode()


def shared_memory(size, seals=fcntl.F_SEAL_SHRINK):
    memory = os.fdopen(os.memfd_create("test", os.MFD_ALLOW_SEALING), "r+b", buffering=0)
    memory.truncate(size)
    fcntl.fcntl(memory, fcntl.F_ADD_SEALS, seals)
    return memory


class Peer:
    """Either end of a connection."""

    def __init__(self, connected):
        self.socket = connected
        self.socket.settimeout(TIMEOUT_S)
        self.reader = connected.makefile("rb")

    def receive(self):
        """None once the other end has closed."""
        try:
            header = self.reader.read(HEADER.size)
        except ConnectionResetError:
            return None
        if not header:
            return None
        return Message.parse(header + self.reader.read(HEADER.unpack(header)[0]))

    def close(self):
        self.reader.close()
        self.socket.close()


class Client(Peer):
    def __init__(self, path, greet=True):
        connected = socket.socket(socket.AF_UNIX)
        connected.connect(path)
        super().__init__(connected)
        self.last_id = 0
        self.unclaimed = []
        if greet:
            assert self.ok("hello", version=1).number("version") == 1

    def post(self, kind, **fields):
        self.socket.sendall(encode(kind, **fields))

    def request(self, kind, files=(), **fields):
        self.last_id += 1
        raw = encode(kind, self.last_id, **fields)
        sent = socket.send_fds(self.socket, [raw], [f.fileno() for f in files]) if files else 0
        self.socket.sendall(raw[sent:])
        return self.last_id

    def wait_for(self, fits):
        """The first message that fits; the others are kept for later."""
        for index, message in enumerate(self.unclaimed):
            if fits(message):
                return self.unclaimed.pop(index)
        while True:
            message = self.receive()
            assert message, f"the daemon hung up after {self.unclaimed}"
            if fits(message):
                return message
            self.unclaimed.append(message)

    def answer(self, request_id):
        return self.wait_for(lambda message: message.id == request_id)

    def event(self, *kinds):
        return self.wait_for(lambda m: m.type == TYPES["event"] and m.number("event") in kinds)

    def call(self, kind, **fields):
        return self.answer(self.request(kind, **fields))

    def ok(self, kind, **fields):
        reply = self.call(kind, **fields)
        assert reply.type == TYPES["reply"], reply.text("reason")
        return reply

    def status(self, panel):
        return Message(0, 0, self.ok("get_status", panel=panel).bytes("status"))

    def open_stream(self, panel, size, files=(), **fields):
        """A grey stream, number 1 unless told otherwise. Returns the answer."""
        usual = dict(panel=panel, stream=1, format=GREY8, width=size[0], height=size[1],
                     stride=size[0], buffer_count=1, shared=len(files))
        return self.call("stream_open", files=files, **{**usual, **fields})

    def last_words(self):
        """The error with which the daemon ends the connection."""
        error = self.wait_for(lambda message: message.type == TYPES["error"] and not message.id)
        while self.receive():
            pass
        return error


class Forwarder(threading.Thread):
    """Copies one connection's bytes, and no descriptors, as `ssh -L` does."""

    def __init__(self, path, target):
        super().__init__(daemon=True)
        self.target = target
        self.bytes_to_daemon = 0
        self.listener = socket.socket(socket.AF_UNIX)
        self.listener.bind(path)
        self.listener.listen()
        self.start()

    def run(self):
        near, _ = self.listener.accept()
        with self.listener, near, socket.socket(socket.AF_UNIX) as far:
            far.connect(self.target)
            selector = selectors.DefaultSelector()
            selector.register(near, selectors.EVENT_READ, far)
            selector.register(far, selectors.EVENT_READ, near)
            while True:
                for key, _ in selector.select():
                    data = key.fileobj.recv(65536)
                    if not data:
                        return
                    self.bytes_to_daemon += len(data) * (key.data is far)
                    key.data.sendall(data)
