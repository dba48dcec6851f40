"""A test that lacks its data is named at the end of the run, or fails where nothing may be skipped."""

import os
import shutil
from pathlib import Path

from support import ROOT, python

NEEDS_DATA = "def test_one(data): pass\ndef test_two(data): pass\ndef test_three(): pass\n"


def run_pytest(**variables):
    shutil.copy(ROOT / "tests" / "conftest.py", ".")
    Path("pytest.ini").write_text("[pytest]\nmarkers = data")
    Path("test_some.py").write_text(NEEDS_DATA)
    environment = {name: value for name, value in os.environ.items() if name != "MODECO_FORBID_SKIPS"}
    return python("-m", "pytest", env=environment | variables)


def test_skips_are_summarised_by_reason_and_file():
    done = run_pytest()
    assert done.returncode == 0, done.stdout
    assert "no public data in MODECO_DATA; docs/results/public-data.md" in done.stdout
    assert "\n    test_some.py: 2\n" in done.stdout


def test_a_forbidden_skip_is_a_failure():
    done = run_pytest(MODECO_FORBID_SKIPS="1")
    assert done.returncode == 1
    assert "no test may be skipped here" in done.stdout
