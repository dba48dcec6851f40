"""A run that is told to stop during a long task is saved without waiting for it."""

import threading
from pathlib import Path

import numpy as np
import pytest

from modeco.engine import long_tasks
from support import HELD_UP_PROBLEM, modeco_command, saved_generations, start, wait_until

STUDY = """instances = [{inputs = "p.py", reference_point = [99, 99]}]
algorithms = ["nsga2"]
seeds = 1
settings.max_evaluations = 12
"""

HELD_UP_GENERATION = """
import itertools, pathlib, time

def customise(toolbox):
    mate, generations = toolbox.mate, itertools.count(1)

    def slow(*arguments):
        if next(generations) == 3:
            pathlib.Path("held-up").touch()
            time.sleep(9999)
        return mate(*arguments)

    toolbox.register("mate", slow)
"""


def test_a_run_is_saved_only_while_the_search_waits_for_tasks(monkeypatch):
    monkeypatch.setattr(long_tasks, "_POLL_SECONDS", 0.001)
    looks, saved = threading.Semaphore(0), threading.Event()
    with long_tasks.saving_if_held_up(lambda: looks.release() or True, saved.set):
        assert all(looks.acquire(timeout=60) for _ in range(3))
        assert not saved.is_set()
        with long_tasks.waiting_for_tasks():
            assert saved.wait(60)


def calls():
    return Path("p.calls").read_text().splitlines()


def is_saved():
    return any("pending.keys" in np.load(path) for path in Path("out").rglob("*checkpoint.npz"))


def stop_and_kill(command, is_held_up, is_saved):
    patient = "import modeco.cli, modeco.engine.evaluation.evaluator as e\n"
    patient += "e.GRACE_SECONDS = 9999; modeco.cli.main()"
    with start("-c", patient, *command, "--checkpoint-every", 999) as process:
        try:
            wait_until(is_held_up)
            process.terminate()
            wait_until(is_saved, 30)
        finally:
            process.kill()


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [["solve", "p.py", "--algorithm", "nsga2", "--max-evaluations", 12, "--resume"], ["study", "s.toml"]],
    ids=["run", "study"],
)
def test_a_call_that_never_ends_loses_no_finished_evaluation(command, no_pictures):
    Path("p.py").write_text(HELD_UP_PROBLEM.format(log="p"))
    Path("s.toml").write_text(STUDY)
    Path("p.calls").touch()
    command = [*command, "--out", "out", "--jobs", 1]
    stop_and_kill(command, lambda: len(calls()) == 3, is_saved)
    assert modeco_command(*command).status == 0
    assert (len(calls()), len(set(calls()))) == (13, 12)


@pytest.mark.slow
def test_a_built_in_problem_s_long_generation_loses_no_finished_one():
    Path("t.py").write_text(HELD_UP_GENERATION)
    command = "solve", "--algorithm", "modeco1", "--toolbox", "t.py", "--jobs", 1, "--out", "out"
    stop_and_kill(command, Path("held-up").exists, lambda: saved_generations("out") == 2)


@pytest.mark.slow
def test_a_run_is_saved_before_it_waits_for_the_calls_on_its_workers():
    Path("p.py").write_text(HELD_UP_PROBLEM.format(log="p").replace("== 3", ">= 5"))
    Path("p.calls").touch()
    command = "solve", "p.py", "--algorithm", "nsga2", "--jobs", 2, "--out", "out"
    stop_and_kill(command, lambda: len(calls()) >= 5, is_saved)
