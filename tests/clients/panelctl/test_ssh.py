"""panelctl through OpenSSH's socket forwarding, with a server and keys of the test's own."""
import getpass
import json
import os
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager

import pytest
from PIL import Image

from harness import TIMEOUT_S, noise, run, site
from wall import eventually

SSHD = shutil.which("sshd", path=os.environ["PATH"] + ":/usr/sbin")
SIZE = (410, 502)

pytestmark = pytest.mark.skipif(not SSHD or not shutil.which("ssh"), reason="needs OpenSSH")


@contextmanager
def running(command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.terminate()


def options(**settings):
    return [word for name, value in settings.items() for word in ["-o", f"{name}={value}"]]


class Tunnel:
    def __init__(self, stack, folder, daemon):
        self.socket = f"{daemon.socket_folder}/forwarded"
        for key in ["host", "user"]:
            subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", folder / key],
                           check=True)
        (folder / "known").write_text("rack " + (folder / "host.pub").read_text())
        if os.geteuid() == 0:
            os.makedirs("/run/sshd", exist_ok=True)  # root's sshd insists on it

        listener = stack.enter_context(socket.create_server(("127.0.0.1", 0)))
        listener.settimeout(TIMEOUT_S)
        self.ssh = stack.enter_context(running([
            "ssh", "-N", "-F", "none", "-L", f"{self.socket}:{daemon.socket}",
            "-p", listener.getsockname()[1], "-i", folder / "user",
            *options(UserKnownHostsFile=folder / "known", HostKeyAlias="rack", BatchMode="yes",
                     IdentitiesOnly="yes", IdentityAgent="none", ExitOnForwardFailure="yes",
                     StreamLocalBindUnlink="yes"),
            f"{getpass.getuser()}@127.0.0.1"], stdin=subprocess.DEVNULL))
        # One connection, handed over as inetd would: no port has to be guessed.
        with listener.accept()[0] as connection:
            stack.enter_context(running([
                SSHD, "-i", "-e", "-f", os.devnull, "-h", folder / "host",
                *options(AuthorizedKeysFile=folder / "user.pub", StrictModes="no",
                         AuthenticationMethods="publickey")],
                stdin=connection, stdout=connection))
        eventually(lambda: os.path.exists(self.socket) or self.ssh.poll() is not None)
        assert self.ssh.poll() is None

    def ctl(self, *arguments, **more):
        return run("panelctl", "--socket", self.socket, *arguments, **more)


@pytest.fixture
def daemon(start):
    return start(site(("watch", "toq206xvt-01")))


@pytest.fixture
def tunnel(daemon, tmp_path):
    with ExitStack() as stack:
        yield Tunnel(stack, tmp_path, daemon)


def test_pictures_go_both_ways_pixel_for_pixel(daemon, tunnel, tmp_path):
    noise(SIZE).save(tmp_path / "in.png")
    tunnel.ctl("on", "watch")
    assert json.loads(tunnel.ctl("--json", "status", "watch").stdout)["state"] == "on"
    tunnel.ctl("show", "watch", tmp_path / "in.png")
    tunnel.ctl("snapshot", "watch", tmp_path / "out.png")
    assert daemon.glass("watch").tobytes() == noise(SIZE).tobytes()
    assert Image.open(tmp_path / "out.png").convert("RGB").tobytes() == noise(SIZE).tobytes()


def test_a_stream_ends_with_its_last_frame_on_the_glass(daemon, tunnel):
    frames = [noise(SIZE, seed).tobytes() for seed in range(5)]
    tunnel.ctl("on", "watch")
    tunnel.ctl("stream", "watch", "--raw", "rgb24", "--size", "410x502", input=b"".join(frames),
               text=False)
    status = daemon.json("status", "watch")
    assert status["frames_presented"] + status["frames_dropped"] == len(frames)
    assert daemon.glass("watch").tobytes() == frames[-1]


def test_a_tunnel_to_a_daemon_that_has_ended_is_an_error_and_no_hang(daemon, tunnel):
    daemon.stop()
    assert "paneld" in tunnel.ctl("list", status=1).stderr
