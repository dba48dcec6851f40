"""`modeco submit`, without a SLURM."""

from pathlib import Path

import pytest

from support import modeco_command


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
