"""Limits, resuming and the choice of the default, around the exact methods."""

import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.storage import checkpoint
from support import (
    SAMPLES,
    assert_sound,
    described,
    modeco_command,
    random_problem,
    without_seconds,
    write_cities,
)

pytestmark = pytest.mark.usefixtures("no_pictures")


@pytest.fixture
def short_steps(monkeypatch):
    monkeypatch.setattr("modeco.problems.label_setting.method._POPS_PER_STEP", 50)
    monkeypatch.setattr("modeco.problems.label_setting.method._cells", lambda state: 0)


def test_the_default_proves_a_small_front_and_says_so():
    files = write_cities("a.tsp", 9, 1), write_cities("b.tsp", 9, 2)
    assert "proven complete" in modeco_command("solve", *files, "--out", "exact").output
    searched = modeco_command("solve", *files, "--algorithm", "modeco-ls", "--out", "searched")
    assert "proven" not in searched.output
    assert [described(folder)["proven"] for folder in ("exact", "searched")] == [True, False]
    exact, found = map(modeco.read_result, ("exact", "searched"))
    assert (exact.proven, found.proven) == (True, False)
    assert np.array_equal(exact.front, found.front)
    assert exact.reference_point == found.reference_point


@pytest.mark.parametrize(
    ("size", "options", "algorithm"),
    [
        (8, {"population": 20, "patience": 5}, "auto"),
        (30, {}, "modeco-ls"),
        (8, {"crossover": "ox"}, "modeco-ls"),
        (8, {"islands": 2}, "modeco-ls"),
        (8, {"customise": lambda toolbox: None}, "modeco-ls"),
    ],
)
def test_the_default_searches_where_it_cannot_be_exact_or_the_user_steers_the_search(
    size, options, algorithm
):
    result = modeco.solve(random_problem(size), seed=1, generations=2, out="out", **options)
    assert (described("out")["settings"]["algorithm"], result.proven) == (algorithm, algorithm == "auto")


@pytest.mark.usefixtures("short_steps")
@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("algorithm", ["exact", "auto"])
@pytest.mark.parametrize("limit", [{"generations": 2}, {"max_evaluations": 1}, {"max_evaluations": 7}])
def test_a_limit_leaves_a_valid_front_from_which_a_resume_ends_alike(objectives, algorithm, limit):
    problem, options = random_problem(8, objectives), {"algorithm": algorithm, "seed": 1}
    whole = modeco.solve(problem, max_evaluations=10**6, **options)
    part = modeco.solve(problem, out="out", **options, **limit)
    assert_sound(problem, part)
    assert not part.proven
    assert (part.evaluations if "max_evaluations" in limit else part.generations) in limit.values()
    resumed = modeco.resume("out", problem=problem, max_evaluations=10**6)
    assert resumed.proven == whole.proven
    assert np.array_equal(resumed.solutions, whole.solutions)
    assert without_seconds(resumed) == without_seconds(whole)


@pytest.mark.usefixtures("short_steps")
def test_ctrl_c_leaves_a_partial_front_and_a_run_to_resume():
    def interrupt(result):
        if result.generations == 2:
            os.kill(os.getpid(), signal.SIGINT)

    problem = random_problem(9)
    with pytest.raises(modeco.Interrupted) as caught:
        modeco.solve(problem, algorithm="exact", out="out", callback=interrupt)
    assert_sound(problem, caught.value.result)
    assert not caught.value.result.proven
    assert np.array_equal(modeco.resume("out", problem=problem).front, modeco.solve(problem).front)


@pytest.mark.usefixtures("short_steps")
def test_past_its_limit_of_work_the_default_goes_on_with_the_search(monkeypatch):
    problem = random_problem(9)
    exact = modeco.solve(problem, algorithm="exact")
    monkeypatch.setattr("modeco.problems.label_setting.method.LabelSetting.steps", 2)
    result = modeco.solve(problem, seed=1)
    assert exact.generations > 2
    assert (result.proven, result.stop_reason) == (False, "converged")
    assert np.array_equal(result.front, exact.front)


def test_a_method_that_outgrows_its_memory_stops_or_hands_over(monkeypatch):
    monkeypatch.setattr("modeco.problems.label_setting.method._POPS_PER_STEP", 50)
    monkeypatch.setattr("modeco.core.limits.MAX_EXACT_CELLS", 100)
    problem = random_problem(9)
    assert_sound(problem, stopped := modeco.solve(problem, algorithm="exact"))
    assert (stopped.stop_reason, stopped.proven) == ("memory limit", False)
    assert modeco.solve(problem, seed=1).stop_reason == "converged"


def test_a_thinned_front_is_not_proven():
    result = modeco.solve(random_problem(9), max_points=4)
    assert (len(result.front), result.proven, result.stop_reason) == (4, False, "exhausted")


def test_a_proof_does_not_cover_a_user_s_own_evaluation():
    def customise(toolbox):
        toolbox.register("evaluate", lambda tours: -toolbox.problem.evaluate(tours))

    problem = random_problem(7)
    with pytest.raises(modeco.InputError, match="cannot use your own evaluate"):
        modeco.solve(problem, algorithm="exact", customise=customise)
    assert not modeco.solve(problem, algorithm="auto", customise=customise, generations=3).proven


def test_start_solutions_are_kept_and_a_large_problem_is_refused():
    problem = random_problem(8)
    first = modeco.solve(problem)
    assert np.array_equal(modeco.solve(problem, start_from=first, generations=0).front, first.front)
    with pytest.raises(modeco.InputError, match="exact does not work on this problem, as it needs a path"):
        modeco.solve(random_problem(19), algorithm="exact")


def test_a_tour_that_does_not_exist_is_proven_not_to():
    petersen = np.full((10, 10), np.inf)
    for node in range(5):
        for tail, head in (node, (node + 1) % 5), (node, node + 5), (node + 5, (node + 2) % 5 + 5):
            petersen[tail, head] = petersen[head, tail] = 1
    with pytest.raises(modeco.InputError, match=r"no feasible solution was found .*; there is none$"):
        modeco.solve(modeco.load(petersen))


def test_a_stored_checkpoint_of_an_exact_method_goes_on_to_its_proof():
    shutil.copytree(SAMPLES / "checkpoint-2-exact", "out")
    assert len(checkpoint.read(Path("out"))[1]["exact.memory.heap"]) > 0
    problem = modeco.load(shutil.copy(SAMPLES / "roads.txt", "."), problem="path")
    resumed = modeco.resume("out", generations=1000)
    assert resumed.proven
    assert np.array_equal(resumed.front, modeco.solve(problem, algorithm="modeco-ls", seed=1).front)
