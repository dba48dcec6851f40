"""Jobs on a real SLURM of two nodes with two CPUs each, in network namespaces of its own."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from support import (
    HELD_UP_PROBLEM,
    ROOT,
    described,
    modeco_command,
    results_in,
    saved_generations,
    wait_until,
    write_cities,
)

pytestmark = pytest.mark.slurm

SANDBOX = Path(__file__).with_name("slurm-sandbox")
PROGRAMS = ("slurmctld", "slurmd", "munged", "ip", "unshare", "nsenter")
RUN = ("--seed", "1", "--generations", "26", "--checkpoint-every", "0")


def skip_without_a_sandbox():
    if os.geteuid() != 0 or not all(map(shutil.which, PROGRAMS)):
        pytest.skip("a private SLURM cluster needs root, and Debian's slurm-wlm, munge and iproute2")
    tried = subprocess.run(["unshare", "--net", "--uts", "--mount", "true"], capture_output=True, text=True)
    if tried.returncode:
        pytest.skip(f"a private SLURM cluster needs namespaces of its own: {tried.stderr.strip()}")


@pytest.fixture(scope="module")
def cluster():
    """Yield a function that runs a command on the first node."""
    skip_without_a_sandbox()
    # The paths of pytest's own folders are too long for the cluster's sockets.
    with tempfile.TemporaryDirectory(prefix="slurm-") as scratch:

        def sandbox(*command):
            path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
            return subprocess.run(
                ["bash", SANDBOX, Path(scratch, "cluster"), *map(str, command)],
                env=os.environ | {"PATH": path},
                capture_output=True,
                text=True,
                timeout=240,
            )

        try:
            started = sandbox("up")
            assert started.returncode == 0, started.stderr
            yield lambda *command: sandbox("run", *command)
        finally:
            sandbox("down")


@pytest.fixture(scope="module")
def serial(tmp_path_factory):
    folder = tmp_path_factory.mktemp("serial")
    modeco_command("solve", *RUN, "--out", folder, "--jobs", "2")
    return results_in(folder)


def submit(cluster, *arguments):
    done = cluster(sys.executable, "-m", "modeco", "submit", *arguments)
    assert "Submitted batch job" in done.stdout, done
    return done.returncode, done.stdout.split()[-1]


def shown(cluster, job, field):
    description = cluster("scontrol", "show", "job", job).stdout
    return re.search(rf"\b{field}=(.*?)(?= \w+=|$)", description, re.M)[1].strip()


def drain(cluster):
    """Wait for all jobs to end. `sbatch --wait` looks after 2, 10 and 42 seconds, which wastes time."""
    wait_until(lambda: not cluster("squeue", "--noheader").stdout)


def log(job):
    return Path(f"modeco-{job}.log").read_text()


def test_every_cpu_of_both_nodes_works_and_awkward_names_stay_text(cluster, serial, monkeypatch):
    awkward = """it's "a" $HOME #1"""
    Path(awkward).mkdir()
    monkeypatch.chdir(awkward)
    status, job = submit(
        cluster, "--nodes", 2, "--wait", f"--sbatch=--comment={awkward}", "solve", *RUN, "--out", awkward
    )
    assert status == 0, log(job)
    assert results_in(awkward) == serial
    assert (
        sorted(name.split("/")[0] for name in described(awkward)["parallel"]["tasks"])
        == ["node01"] * 2 + ["node02"] * 2
    )
    assert shown(cluster, job, "Comment") == awkward


def test_the_warning_of_the_time_limit_leads_to_a_requeue_and_a_resume(cluster, serial):
    _, job = submit(cluster, "--nodes", 2, "solve", *RUN)
    wait_until(lambda: saved_generations(f"runs/job-{job}") >= 5)
    cluster("scancel", "--batch", "--signal=USR1", job)
    wait_until(lambda: shown(cluster, job, "JobState") == "COMPLETED")
    assert (shown(cluster, job, "Restarts"), results_in(f"runs/job-{job}")) == ("1", serial)
    assert re.search("Solving.*interrupted.*Requeueing.*Resuming.*generation limit", log(job), re.S)


def test_islands_on_both_nodes_go_through_a_requeue_to_the_serial_run_s_bytes(cluster):
    run = write_cities("a.tsp", 200, 1), write_cities("b.tsp", 200, 2), "--algorithm", "modeco6", "--seed", 1
    run += ("--islands", 4, "--generations", 303, "--delta", 0.5, "--migration-interval", 10)
    modeco_command("solve", *run, "--out", "serial")
    _, job = submit(cluster, "--nodes", 2, "solve", *run, "--checkpoint-every", 0, "--out", "out")
    wait_until(lambda: saved_generations("out") >= 2)
    cluster("scancel", "--batch", "--signal=USR1", job)
    wait_until(lambda: shown(cluster, job, "JobState") == "COMPLETED")
    assert (shown(cluster, job, "Restarts"), results_in("out")) == ("1", results_in("serial"))
    assert re.search("Solving.*interrupted.*Requeueing.*Resuming.*generation limit", log(job), re.S)
    assert sorted(described("out")["parallel"]["hosts"]) == ["node01", "node02"]


@pytest.mark.parametrize(
    ("stop", "state"), [(["--batch", "--signal=USR1"], "FAILED"), ([], "CANCELLED")], ids=["bound", "scancel"]
)
def test_a_job_out_of_requeues_or_cancelled_stays_ended_with_its_run_saved(cluster, stop, state):
    _, job = submit(
        cluster,
        "--requeues",
        0 if stop else 5,
        "solve",
        "--time-limit",
        200,
        "--checkpoint-every",
        0,
        "--out",
        "out",
    )
    wait_until(lambda: saved_generations("out") >= 2)
    cluster("scancel", *stop, job)
    drain(cluster)
    assert (shown(cluster, job, "JobState"), shown(cluster, job, "Restarts")) == (state, "0")
    assert modeco_command("resume", "out", "--generations", "2").errors.startswith("Resuming")


def test_a_call_that_outlasts_the_time_limit_costs_a_run_or_a_study_only_that_call(cluster):
    """Both jobs wait side by side for SLURM's own warning, as its shortest limit is a minute."""
    for name in ("run", "study"):
        Path(f"{name}.py").write_text(HELD_UP_PROBLEM.format(log=name))
    Path("s.toml").write_text(
        'instances = [{inputs = "study.py", reference_point = [99, 99]}]\nalgorithms = ["nsga2"]\nseeds = 1\n'
        "settings.max_evaluations = 12"
    )
    run = "solve", "run.py", "--algorithm", "nsga2", "--max-evaluations", 12, "--seed", 1
    Path("warm.py").write_text(HELD_UP_PROBLEM.format(log="warm").replace("== 3", "== 0"))
    modeco_command(run[0], "warm.py", *run[2:], "--out", "warm")
    jobs = [
        submit(cluster, "--cpus", 1, "--time", 1, *command, "--checkpoint-every", 999)[1]
        for command in (run, ["study", "s.toml"])
    ]
    wait_until(lambda: not cluster("squeue", "--noheader").stdout, 300)
    for name, job in zip(("run", "study"), jobs, strict=True):
        assert shown(cluster, job, "JobState") == "COMPLETED", log(job)
        assert "Requeueing" in log(job)
        calls = Path(f"{name}.calls").read_text().splitlines()
        assert (len(calls), len(set(calls))) == (13, 12)
    assert results_in(f"runs/job-{jobs[0]}") == results_in("warm")


def test_variables_yield_to_submit_and_are_named_in_the_log_of_a_script_submitted_by_hand(
    cluster, monkeypatch
):
    variables = {"TIMELIMIT": "7", "NO_REQUEUE": "1", "EXCLUSIVE": "exclusive", "JOB_NAME": "mine"}
    for name, value in variables.items():
        monkeypatch.setenv(f"SBATCH_{name}", value)
    arguments = "--time", 9, "--cpus", 1, "solve", "--generations", 0
    Path("saved").write_text(
        cluster(sys.executable, "-m", "modeco", "submit", "--dry-run", *arguments).stdout
    )
    _, job = submit(cluster, *arguments)
    by_hand = cluster("sbatch", "saved").stdout.split()[-1]
    drain(cluster)
    fields = "TimeLimit", "Requeue", "NumCPUs", "JobName"
    assert [shown(cluster, job, field) for field in fields] == ["00:09:00", "1", "1", "mine"]
    assert [shown(cluster, by_hand, field) for field in fields] == ["00:07:00", "1", "2", "mine"]
    assert "SBATCH_" not in log(job)
    assert "SBATCH_EXCLUSIVE, SBATCH_NO_REQUEUE, SBATCH_TIMELIMIT set" in log(by_hand)


def test_an_array_shares_out_a_study_and_its_last_task_reports(cluster):
    write_cities("a.tsp", 12)
    Path("s.toml").write_text('instances = ["a.tsp"]\nalgorithms = ["de"]\nseeds = 6')
    _, job = submit(cluster, "--array", 2, "--cpus", 1, "study", "s.toml")
    wait_until(Path("runs/s/report.html").exists)
    drain(cluster)
    logs = [log(f"{job}_{task}") for task in (1, 2)]
    assert all(text.startswith("3 runs, of which 0") for text in logs)
    assert Path("runs/s/overview.csv").read_text().splitlines()[1].split(",")[5] == "6"


def test_a_failure_s_exit_status_comes_back(cluster):
    status, job = submit(cluster, "--wait", "--setup", "echo > a.tsp", "solve", write_cities("a.tsp", 5))
    assert (status, log(job)) == (2, "modeco: a.tsp: the file is empty\n")


def test_a_node_whose_workers_do_not_start_fails_the_job(cluster, tmp_path):
    Path("srun").write_text("#!/bin/sh\nexit 1\n")
    Path("srun").chmod(0o755)
    status, job = submit(cluster, "--nodes", 2, "--wait", "--setup", f"PATH={tmp_path}:$PATH", "solve", *RUN)
    assert status == 1
    assert "modeco: the workers on node02 did not start" in log(job)


@pytest.mark.parametrize(
    ("name", "flags", "folders", "hosts"),
    [
        ("one-node", [], 1, 1),
        ("several-nodes", ["--nodes=2"], 1, 2),
        ("array", ["--array=1-2", "--mem=0"], 2, 1),
    ],
)
def test_the_ready_made_scripts_work_when_submitted_by_hand(cluster, name, flags, folders, hosts):
    """The sandbox's nodes declare no memory, so SLURM refuses any amount but 0."""
    arguments = ("--generations", 5)
    job = cluster("sbatch", *flags, ROOT / "cluster" / f"{name}.sbatch", *arguments).stdout.split()[-1]
    drain(cluster)
    runs = [described(folder) for folder in Path("runs").iterdir()]
    assert cluster("scontrol", "show", "job", job).stdout.count("JobState=COMPLETED") == folders
    assert len({run["seed"] for run in runs}) == folders
    assert {len(run["parallel"]["hosts"]) for run in runs} == {hosts}
