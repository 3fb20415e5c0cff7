"""tests/count.sh, which gives the closing line of `./quickstart check`."""
import os
import subprocess
import sys

import pytest

from harness import SRCDIR, TIMEOUT_S

PYTEST_CASES = """
import pytest
@pytest.mark.parametrize("words", ["a b", "c"])
def test_passes(words): pass
@pytest.mark.parametrize("words", ["a b"])
def test_skips(words): pytest.skip("no tool")
"""
CMOCKA_LOG = """[==========] Running 2 test(s).
[ RUN      ] passes
[       OK ] passes
[ RUN      ] skips
[  SKIPPED ] skips
[==========] 2 test(s) run.
[  PASSED  ] 1 test(s).
[  SKIPPED ] 1 test(s), listed below:
[  SKIPPED ] skips
"""


@pytest.fixture
def tree(tmp_path):
    for folder in "tests", "gcc/tests":
        (tmp_path / folder).mkdir(parents=True)
    return tmp_path


def record(tree, source, log, verdict="PASS"):
    (tree / "tests" / source).touch()
    (tree / "gcc/tests" / source).with_suffix(".log").write_text(log)
    (tree / "gcc/tests" / source).with_suffix(".trs").write_text(f":test-result: {verdict}\n")


def record_pytest(tree, text):
    (tree / "tests/test_e2e.py").write_text(text)
    result = subprocess.run([sys.executable, "-B", "-m", "pytest", "-q", "-p", "conftest",
                             "tests/test_e2e.py"], cwd=tree, capture_output=True, text=True,
                            env={**os.environ, "PYTHONPATH": SRCDIR / "tests"}, timeout=TIMEOUT_S)
    record(tree, "test_e2e.py", result.stdout, "FAIL" if result.returncode else "PASS")


def count(tree, ci="", allowed=""):
    (tree / "tests/allowed-skips.txt").write_text(allowed)
    result = subprocess.run([SRCDIR / "tests/count.sh", tree, tree / "gcc"], text=True,
                            capture_output=True, env={**os.environ, "CI": ci}, timeout=TIMEOUT_S)
    closing_line = result.stdout.splitlines()[-1]
    assert (result.returncode == 0) == (" 0 failed" in closing_line), result.stderr
    return closing_line


def test_skips_are_counted_and_fail_in_ci_unless_listed_for_that_build_with_a_reason(tree):
    record_pytest(tree, PYTEST_CASES)
    record(tree, "test_unit.c", CMOCKA_LOG)
    (tree / "tests/test_left_out.c").touch()
    assert count(tree) == "3 passed, 0 failed, 3 skipped"
    assert count(tree, "true") == "3 passed, 3 failed, 0 skipped"
    allowed = ("gcc tests/test_e2e.py::test_skips why\ngcc tests/test_unit::skips why\n"
               "all tests/test_left_out why\n")
    assert count(tree, "true", allowed) == "3 passed, 0 failed, 3 skipped"
    assert count(tree, "true", allowed.replace("gcc", "asan")) == "3 passed, 2 failed, 1 skipped"
    assert count(tree, "true", allowed.replace(" why", "")) == "3 passed, 3 failed, 0 skipped"


def test_a_case_that_fails_in_its_teardown_has_not_passed(tree):
    record_pytest(tree, "import pytest\n@pytest.fixture\ndef sick():\n yield\n assert False\n"
                        "def test_one(sick): pass\ndef test_two(): assert False\n")
    assert count(tree) == "0 passed, 2 failed, 0 skipped"


@pytest.mark.parametrize("log, verdict, expected", [
    (CMOCKA_LOG.replace("SKIPPED ]", "FAILED  ]"), "FAIL", "1 passed, 1 failed, 0 skipped"),
    (CMOCKA_LOG + "a leak at exit\n", "FAIL", "1 passed, 1 failed, 1 skipped"),
    ("", "PASS", "0 passed, 1 failed, 0 skipped"),
    ("", "SKIP", "0 passed, 0 failed, 1 skipped"),
])
def test_the_verdict_of_the_whole_program_counts_too(tree, log, verdict, expected):
    record(tree, "test_unit.c", log, verdict)
    assert count(tree) == expected
