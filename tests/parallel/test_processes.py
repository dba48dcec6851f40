"""Calls that hang or crash, and workers that die or freeze, with local processes and with SCOOP."""

import json
import os
import signal
import time
from contextlib import closing, suppress
from pathlib import Path
from types import SimpleNamespace

import loky
import psutil
import pytest

from modeco.jit.tested_versions import is_tested
from modeco.parallel.processes import Processes
from support import described, python, results_in

pytestmark = pytest.mark.slow
back_ends = pytest.mark.parametrize(
    "pool", [(), pytest.param(("--scoop",), marks=pytest.mark.scoop)], ids=str
)

# The command, with less patience for a frozen worker.
COMMAND = """
import os
import modeco.parallel.pools
from modeco.cli import main

if __name__ == "__main__":
    modeco.parallel.pools.FROZEN_SECONDS, os.environ["ROOT"] = 2.0, str(os.getpid())
    main()
"""
PROBLEM = """
import os, signal, subprocess, sys, threading, time
import modeco

def is_first_time():
    try:
        with open("victim", "x") as file:
            return file.write(str(os.getpid()))
    except FileExistsError:
        return False

def objectives(order):
    fault, is_worker = os.environ.get("FAULT"), os.environ["ROOT"] != str(os.getpid())
    time.sleep(0.01 if fault else 0)
    # A task in SCOOP's root waits for a worker's. A study's sample comes before there are workers.
    is_task = is_worker or threading.current_thread() is not threading.main_thread()
    while fault in ("SIGKILL", "SIGSTOP") and is_task and not os.path.exists("victim"):
        if is_worker and is_first_time():
            os.kill(os.getpid(), getattr(signal, fault))
        time.sleep(0.05)
    if order == (0, 1, 2, 3):
        if fault == "hang":
            simulator = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
            with open("victim", "w") as file:
                file.write(str(simulator.pid))
            sum(range(10**15))  # which holds the GIL, and heeds no signal
        if fault == "crash":
            os._exit(3)
        if fault == "raise":
            raise ValueError
    return order.index(0) + order.index(1), order.index(2) - order.index(1)

problem = modeco.PermutationProblem(range(4), objectives=objectives, names=["a", "b"])
"""


@pytest.fixture(autouse=True)
def _files():
    Path("command.py").write_text(COMMAND)
    Path("orders.py").write_text(PROBLEM)
    yield
    with suppress(OSError):
        os.kill(int(Path("victim").read_text()), signal.SIGKILL)


def command(fault, *arguments):
    return python("command.py", *arguments, env=os.environ | {"FAULT": fault})


def solve(fault, out, *options):
    return command(fault, "solve", "orders.py", "--seed", 1, "--out", out, *options)


def has_ended(process):
    return not psutil.pid_exists(process) or psutil.Process(process).status() == psutil.STATUS_ZOMBIE


@back_ends
@pytest.mark.parametrize("fault", ["SIGKILL", "SIGSTOP"])
def test_a_lost_worker_costs_a_run_only_its_task(pool, fault):
    solve("", "alone")
    done = solve(fault, "out", "--jobs", 3, *pool)
    assert done.returncode == 0, done.stderr
    assert "has gone" in done.stderr if pool else "has died" in done.stderr
    assert results_in("out") == results_in("alone")
    assert "The 3 workers were busy" in done.stdout
    assert has_ended(int(Path("victim").read_text()))


@back_ends
@pytest.mark.parametrize("fault", ["SIGKILL", "SIGSTOP"])
def test_a_lost_worker_costs_a_study_only_its_task(pool, fault):
    Path("study.toml").write_text('instances = ["orders.py"]\nalgorithms = ["modeco-surrogate"]\nseeds = 4\n')
    done = command(fault, "study", "study.toml", "--out", "out", "--jobs", 3, *pool)
    assert done.returncode == 0, done.stderr
    assert Path("victim").exists()
    assert len(list(Path("out/runs").glob("*.npz"))) == 4


@pytest.mark.parametrize(
    "options", [(), ("--jobs", 2), pytest.param(("--jobs", 2, "--scoop"), marks=pytest.mark.scoop)], ids=str
)
def test_a_call_that_hangs_is_ended_and_counts_as_a_failure(options):
    solve("raise", "raised", "--on-failure", "skip")
    done = solve("hang", "out", "--on-failure", "skip", "--evaluation-timeout", 3, *options)
    assert "the call for (0, 1, 2, 3) did not return within the evaluation timeout of 3 s" in done.stderr
    assert results_in("out") == results_in("raised")
    assert (described("out")["evaluations"], described("out")["failures"]) == (24, 1)
    assert has_ended(int(Path("victim").read_text()))


def test_a_study_survives_a_call_that_hangs_even_in_the_sample_for_its_reference_point():
    Path("orders.py").write_text(PROBLEM.replace("order == (0, 1, 2, 3)", "is_first_time()"))
    settings = '[settings]\nevaluation_timeout = 2\non_failure = "skip"\n'
    Path("study.toml").write_text(f'instances = ["orders.py"]\nalgorithms = ["nsga2"]\nseeds = 1\n{settings}')
    done = command("hang", "study", "study.toml", "--out", "out", "--jobs", 1)
    assert done.returncode == 0, done.stderr
    assert has_ended(int(Path("victim").read_text()))


def test_by_default_a_timeout_stops_the_run_and_it_can_be_resumed():
    done = solve("hang", "out", "--evaluation-timeout", 2)
    assert done.returncode == 2
    assert "did not return within the evaluation timeout of 2 s" in done.stderr.splitlines()[-1]
    assert command("", "resume", "out", "--evaluation-timeout", 60).returncode == 0
    assert json.loads(Path("out/run.json").read_text())["stop_reason"] == "complete"


@pytest.mark.parametrize("options", [("--jobs", 2), ("--evaluation-timeout", 60)], ids=str)
def test_a_solution_that_crashes_its_process_counts_as_a_failure(options):
    done = solve("crash", "out", "--on-failure", "skip", *options)
    assert "the call for (0, 1, 2, 3) ended its process" in done.stderr
    assert (described("out")["evaluations"], described("out")["failures"]) == (24, 1)


def test_tasks_with_one_home_go_to_one_worker():
    def process_of(task):
        return os.getpid()

    with closing(Processes(2)) as workers:
        first = workers.map(process_of, [SimpleNamespace(home=home) for home in range(4)])
        assert sorted(map(first.count, first)) == [2, 2, 2, 2]
        homes = 3, 3, 3, 0, 2, 1
        later = workers.map(process_of, [SimpleNamespace(home=home) for home in homes])
        assert later == [first[home] for home in homes]


def processes_of_a_growing_worker():
    def grow(megabytes):
        os.__dict__.setdefault("held", []).append(b"x" * (megabytes << 20))
        time.sleep(1.1)  # Loky looks at a worker's memory once a second.
        return os.getpid()

    with closing(Processes(1)) as workers:
        return set(workers.map(grow, [0, 350, 0, 0]))


@pytest.mark.filterwarnings("ignore:A worker")
def test_a_worker_that_grows_large_keeps_its_function():
    assert len(processes_of_a_growing_worker()) == (1 if is_tested("loky", loky.__version__) else 2)


@pytest.mark.filterwarnings("ignore:A worker")
def test_an_untested_loky_may_replace_that_worker_and_no_task_is_lost(monkeypatch, tmp_path):
    Path("sitecustomize.py").write_text("import loky; loky.__version__ = '99.0'")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    assert len(processes_of_a_growing_worker()) == 2
