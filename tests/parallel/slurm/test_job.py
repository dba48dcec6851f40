"""`supervise` in a process of its own, against a stand-in for scontrol."""

import os
import time
from pathlib import Path

import pytest

from support import python

pytestmark = pytest.mark.slow

SUPERVISOR = "import sys; from modeco.parallel.slurm.job import *; sys.exit(supervise(sys.argv[1:], 3))"
SCONTROL = """#!/bin/sh
until test -e up; do sleep .1; done
test -e end || echo $(($(date +%s) + {left})) > end
case $1 in
show) echo "JobState={state} Restarts=0 StartTime={start} EndTime=$(cat end) Deadline=N/A" ;;
requeue) touch requeued ;;
esac
"""


@pytest.mark.parametrize(
    ("program", "left", "state", "status", "is_requeued"),
    [
        (">up; exec sleep 99", 30, "RUNNING", 143, True),
        ("trap '' TERM; >up; exec sleep 99", 3, "RUNNING", 137, True),
        ("trap 'exit 1' TERM; >up; while :; do sleep .1; done", 30, "RUNNING", 1, False),
        ("trap '' TERM; >up; sleep 3; exit 143", 1, "COMPLETING", 143, False),
        (">up; kill -9 $$", 999, "RUNNING", 137, False),
    ],
    ids=["no signal comes", "it does not stop", "it fails", "a cancelled one may save", "out of memory"],
)
def test_a_job_is_requeued_only_if_time_stops_its_program(program, left, state, status, is_requeued):
    Path("scontrol").write_text(SCONTROL.format(left=left, state=state, start=int(time.time()) - 3600))
    Path("scontrol").chmod(0o755)
    variables = {"PATH": f"{Path.cwd()}:{os.environ['PATH']}", "SLURM_JOB_ID": "7"}
    done = python("-c", SUPERVISOR, "sh", "-c", program, env=os.environ | variables)
    assert (done.returncode, Path("requeued").exists()) == (status, is_requeued), done.stderr
