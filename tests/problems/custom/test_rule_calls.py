"""Every function of a user's fails alike: it stops the run, or is skipped, counted and reported."""

import math
import os
import sys
import time
from functools import partial
from pathlib import Path

import numpy as np
import psutil
import pytest

import modeco
from black_boxes import LARGE, SMALL, outcome
from support import modeco_command

pytestmark = pytest.mark.usefixtures("no_pictures")
ROLES = ["objectives", "constraints", "feasible", "fits"]
BAD = frozenset({0})  # Every function is asked about it, and it is on the front.


def diverge():
    raise RuntimeError("diverged")


def problem_with(role, fail):
    def values(chosen):
        return len(chosen), sum(chosen) - 10 * len(chosen)

    sound = {"objectives": values, "constraints": lambda _: 0, "feasible": bool, "fits": lambda _: True}

    def faulty(chosen):
        return fail() if chosen == BAD else sound[role](chosen)

    functions = {"objectives": values, "feasible": bool, role: faulty}
    return modeco.SetProblem(range(4), names=["a", "b"], **functions)


@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize(
    ("fail", "cause"),
    [
        (diverge, r"RuntimeError \(diverged\)"),
        (sys.exit, r"SystemExit \(it called sys.exit\(\)\)"),
        (partial(sys.exit, 3), r"SystemExit \(it called sys.exit\(3\)\)"),
    ],
    ids=["raise", "exit", "exit 3"],
)
def test_an_exception_or_an_exit_stops_the_run_or_is_counted(role, fail, cause, caplog):
    problem = problem_with(role, fail)
    with pytest.raises(modeco.InputError, match=rf"\Aproblem: {role} raised {cause} at .*, for \{{0\}}\Z"):
        modeco.solve(problem, seed=1)
    result = modeco.solve(problem, seed=1, on_failure="skip")
    assert (result.failures, result.proven, result.stop_reason) == (1, False, "exhausted")
    assert caplog.text.count(f"{role} raised") == 1
    assert "The front is not proven: a function failed for 1 of the solutions" in caplog.text


@pytest.mark.slow
@pytest.mark.parametrize("role", ROLES)
@pytest.mark.parametrize(
    ("fail", "cause"),
    [(partial(time.sleep, 600), "did not return within"), (partial(os._exit, 3), "ended its process")],
    ids=["hang", "crash"],
)
def test_a_hang_or_a_crash_gives_the_result_of_an_exception(role, fail, cause, caplog):
    expected = outcome(modeco.solve(problem_with(role, diverge), seed=1, on_failure="skip"))
    found = modeco.solve(problem_with(role, fail), seed=1, on_failure="skip", evaluation_timeout=3)
    assert outcome(found) == expected
    assert cause in caplog.text


@pytest.mark.slow
def test_a_hang_of_the_constraints_stops_the_run_and_leaves_no_process():
    def workers():
        return {each for each in psutil.Process().children() if "LokyProcess" in " ".join(each.cmdline())}

    before = workers()
    with pytest.raises(modeco.InputError, match=r"constraints did not return within .* 2 s, for \{0\}"):
        modeco.solve(problem_with("constraints", partial(time.sleep, 600)), seed=1, evaluation_timeout=2)
    assert workers() <= before


@pytest.mark.parametrize("failure", [diverge, sys.exit, lambda: math.nan], ids=["raise", "exit", "nan"])
@pytest.mark.parametrize("batch", [False, True])
def test_each_solution_counts_once_and_a_front_without_them_is_not_proven(failure, batch):
    def rule(x):
        return failure() if x else 0

    problem = modeco.ChoiceProblem(
        {"x": range(2), "y": range(9)},
        objectives=lambda d: (d[:, 1] - d[:, 0], -d[:, 1]) if batch else (d["y"] - d["x"], -d["y"]),
        constraints=lambda d: np.array([rule(x) for x in d[:, 0]]) if batch else rule(d["x"]),
        batch=batch,
        names=["a", "b"],
    )
    result = modeco.solve(problem, seed=1, max_evaluations=50, on_failure="skip")
    assert (result.evaluations, result.failures, result.proven) == (9, 9, False)


def fragile(box):
    return box.problem(box.values, constraints=lambda each: diverge() if box.violation(each) > 0 else 0)


@pytest.mark.parametrize("kind", LARGE)
@pytest.mark.parametrize("options", [{}, {"algorithm": "modeco9", "population": 12}], ids=str)
def test_the_count_is_the_same_across_a_resume(kind, options):
    problem, options = fragile(LARGE[kind]), options | {"seed": 1, "on_failure": "skip"}
    whole = modeco.solve(problem, max_evaluations=150, **options)
    modeco.solve(problem, max_evaluations=67, out="out", **options)
    assert outcome(modeco.resume("out", problem=problem, max_evaluations=150)) == outcome(whole)
    assert whole.failures > 0


@pytest.mark.slow
@pytest.mark.parametrize("kind", LARGE)
@pytest.mark.parametrize("options", [{}, {"algorithm": "modeco9", "population": 12}], ids=str)
def test_the_count_is_the_same_on_workers(kind, options, monkeypatch):
    monkeypatch.setattr("modeco.parallel.processes.Processes.shortest_task", 1e-6)
    box = LARGE[kind]
    problem = box.problem(box.values, constraints=lambda each: 1 / 0 if box.violation(each) > 0 else 0)
    options = options | {"seed": 1, "on_failure": "skip", "max_evaluations": 150}
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    assert outcome(modeco.solve(problem, jobs=2, **options)) == outcome(modeco.solve(problem, **options))


def two_numbers(constraints):
    variables = {"n": range(1, 9), "m": range(1, 9)}
    return modeco.ChoiceProblem(variables, lambda design: design["n"], constraints=constraints, names=["a"])


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (
            two_numbers(lambda d: (d["n"] - 6, 20 - d["n"] - d["m"])),
            "there is none; all that were tried break the constraints' rule 2 by 4 at best; the nearest",
        ),
        (
            two_numbers(lambda d: (3 * (d["n"] - 2), -1, 5 - d["n"])),
            r"can be met alone, but the nearest solution, \{'m': ., 'n': 2\}, breaks rule 3 by 3\Z",
        ),
        (
            modeco.RealProblem([(0, 1)], sum, constraints=lambda x: (-1, 1.5 - x[0]), names=["a"]),
            "there may be none, .* rule 2 by 0.5 at best",
        ),
        (
            SMALL["sets"].problem(len, constraints=lambda chosen: (0, 7 - len(chosen))),
            "every set was tried; .* rule 2 by 3 at best",
        ),
        (modeco.SetProblem("ab", lambda _: False, len, names=["a"]), "`feasible` returned False"),
        (two_numbers(lambda _: diverge()), "generations?; checking the constraints failed for 64 of the"),
        (
            modeco.SetProblem("ab", lambda _: diverge(), len, names=["a"]),
            "no feasible set was found; .* failed for 4 of the sets, first when feasible raised RuntimeError",
        ),
    ],
)
def test_when_nothing_is_feasible_the_error_says_which_rule_fails_and_by_how_much(problem, cause):
    with pytest.raises(modeco.InputError, match=cause):
        modeco.solve(problem, seed=1, generations=20, on_failure="skip")


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("sys.exit()", "customise raised SystemExit"),
        ("toolbox.converged = lambda state: sys.exit()", "an operator called"),
    ],
    ids=["customise", "operator"],
)
def test_an_exit_in_a_toolbox_file_is_no_success(body, cause):
    Path("own.py").write_text(f"import sys\ndef customise(toolbox):\n    {body}\n")
    done = modeco_command("solve", "zdt1", "--toolbox", "own.py", "--quiet")
    assert done.status == 2
    assert f"own.py: {cause}" in done.errors
