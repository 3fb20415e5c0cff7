"""test_usb_faults at full length, which is too slow for `make check`."""
import os
import re
import subprocess

from harness import program


def test_every_fault_at_every_transfer_is_survived():
    result = subprocess.run([program("tests/faults/test_usb_faults")], capture_output=True,
                            text=True, env={**os.environ, "PANELD_FAULTS_PER_KIND": "100000"})
    assert result.returncode == 0, result.stdout + result.stderr
    counts = re.findall(r"(\d+) transfers, (\d+) faults", result.stdout)
    assert len(counts) == 5
    assert all(int(faults) >= 4 * int(transfers) for transfers, faults in counts)
