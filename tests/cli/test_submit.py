"""Batch scripts, without a SLURM."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from modeco.parallel.slurm import Request, batch_script, seconds_in
from support import modeco_command

AWKWARD = """a b 'c' "d" $HOME `id` $(id) \\ #; *"""


def test_paths_and_arguments_reach_the_program_as_they_are(tmp_path):
    (folder := tmp_path / AWKWARD).mkdir()
    code = "import json, os, sys; print(json.dumps([os.getcwd(), os.environ['MADE'], *sys.argv[1:]]))"
    script = batch_script(
        Request(setup=["export MADE=$((1 + 1))"]), [sys.executable, "-c", code, AWKWARD, "a\nb"], folder
    )
    done = subprocess.run(["bash"], input=script, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout) == [str(folder), "2", AWKWARD, "a\nb"]


def test_a_dry_run_prints_what_is_asked_for_and_submits_nothing():
    flags = [
        "--nodes",
        "2",
        "--cpus",
        "8",
        "--time",
        "0:02:00",
        "--partition",
        "short",
        "--account",
        "lab",
        "--sbatch=--mem=8G",
        "--dry-run",
    ]
    lines = modeco_command(
        "submit", *flags, "--setup", "module load python", "solve", "A.tsp", "--time-limit", "9"
    ).output.splitlines()
    asked = [
        "nodes=2",
        "cpus-per-task=8",
        "time=0:02:00",
        "partition=short",
        "account=lab",
        "mem=8G",
        "signal=B:USR1@30",
    ]
    assert {f"#SBATCH --{option}" for option in asked} <= set(lines)
    assert lines[-2] == "module load python"
    assert lines[-1].endswith("modeco job --requeues 10 solve A.tsp --time-limit 9")
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("time", "seconds"),
    [("90", 5400), ("1:30", 90), ("1:00:05", 3605), ("2-1", 176400), ("1-0:30", 88200), ("1-1:1:1", 90061)],
)
def test_times_are_read_as_slurm_reads_them(time, seconds):
    assert seconds_in(time) == seconds


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--time", "soon", "solve"], "the time must be"),
        (["--partition", "a\nrm x", "solve"], "is not an sbatch option"),
        (["solve", "--jobs", "4"], "leave out --jobs"),
        (["--nodes", "20", "--cpus", "64", "solve"], "1,280 CPUs are past the limit"),
        (["pick", "out"], "COMMAND must be one of"),
        (["solve", "--sead", "1"], "--sead"),
        (["solve", "missing.tsp"], "missing.tsp: no such file"),
        (["resume", "nowhere"], "no run to resume"),
        (["--array", "2", "solve"], "--array works only with study or reproduce"),
        (["study", "missing.toml"], "missing.toml: No such file"),
        (["reproduce", "--table", "9.9"], "the table must be one of 3.2, 3.4"),
        (["solve"], "sbatch was not found"),
    ],
)
def test_a_fault_shows_before_anything_is_queued(arguments, message, monkeypatch):
    monkeypatch.setenv("PATH", "")
    done = modeco_command("submit", *arguments)
    assert (done.status, done.errors.count("\n")) == (2, 1)
    assert message in done.errors
