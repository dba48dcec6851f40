"""Batch scripts, without a SLURM."""

import json
import subprocess
import sys

import pytest

from modeco.parallel.slurm.batch_script import Request, batch_script, seconds_in

AWKWARD = """a b 'c' "d" $HOME `id` $(id) \\ #; *"""


def test_paths_and_arguments_reach_the_program_as_they_are(tmp_path):
    (folder := tmp_path / AWKWARD).mkdir()
    code = "import json, os, sys; print(json.dumps([os.getcwd(), os.environ['MADE'], *sys.argv[1:]]))"
    script = batch_script(
        Request(setup=["export MADE=$((1 + 1))"]), [sys.executable, "-c", code, AWKWARD, "a\nb"], folder
    )
    done = subprocess.run(["bash"], input=script, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) == [str(folder), "2", AWKWARD, "a\nb"]


@pytest.mark.parametrize(
    ("time", "seconds"),
    [("90", 5400), ("1:30", 90), ("1:00:05", 3605), ("2-1", 176400), ("1-0:30", 88200), ("1-1:1:1", 90061)],
)
def test_times_are_read_as_slurm_reads_them(time, seconds):
    assert seconds_in(time) == seconds
