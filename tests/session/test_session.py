"""Stopping a run by a callback or by patience."""

import pytest

import modeco
from black_boxes import LARGE, outcome
from modeco.algorithms.catalogue import ALGORITHMS
from modeco.config.defaults import suits
from support import random_problem

pytestmark = pytest.mark.usefixtures("no_pictures")

_QUICK = {"modeco-ls", "modeco-surrogate", "modeco1", "modeco9", "nsga2", "gde3"}
problems = pytest.mark.parametrize(
    "problem",
    [random_problem(30), *(box.problem(box.values) for box in LARGE.values())],
    ids=lambda each: each.kind,
)


@problems
def test_a_callback_sees_each_generation_as_a_run_that_ended_there(problem):
    # With trials in flight, a run that ends would add their values.
    seen, options = [], {"seed": 1} | ({} if problem.kind == "tsp" else {"window": 16})
    whole = modeco.solve(problem, generations=3, callback=seen.append, **options)
    assert [(each.generations, each.stop_reason) for each in seen] == [
        (number, "running") for number in range(4)
    ]
    assert outcome(whole) == outcome(modeco.solve(problem, generations=3, **options))
    short = modeco.solve(problem, generations=1, **options)
    assert (seen[1].front.tolist(), seen[1].evaluations) == (short.front.tolist(), short.evaluations)
    assert outcome(seen[1])[-1] == outcome(short)[-1]


@problems
def test_a_callback_stops_the_run_and_a_resume_does_not_show_it_that_generation_again(problem):
    stopped = modeco.solve(
        problem, seed=1, generations=4, out="out", callback=lambda each: each.generations == 2
    )
    assert (stopped.generations, stopped.stop_reason) == (2, "callback")
    seen = []
    result = modeco.resume("out", problem=problem, callback=lambda each: seen.append(each.generations))
    assert seen == [3, 4]
    assert outcome(result) == outcome(modeco.solve(problem, seed=1, generations=4))


def test_a_callback_that_is_no_function_is_refused():
    with pytest.raises(modeco.InputError, match="callback must be a function, not a list"):
        modeco.solve(random_problem(5), callback=[])


@pytest.mark.parametrize(
    "algorithm", [pytest.param(name, marks=[pytest.mark.slow] * (name not in _QUICK)) for name in ALGORITHMS]
)
def test_patience_ends_every_algorithm_soon_after_its_front_is_final(algorithm):
    plateau = modeco.PermutationProblem(
        range(12), lambda order: (order[0] % 2, 1 - order[0] % 2), names=["a", "b"]
    )
    suited = [
        each
        for each in (random_problem(4), random_problem(4, 1), plateau)
        if suits(ALGORITHMS[algorithm], each)
    ]
    assert suited
    for problem in suited:
        result = modeco.solve(problem, algorithm=algorithm, seed=1, generations=300, patience=5)
        most = 25 if result._run.settings.replacement == "one-to-one" else 12  # as any member's gain counts
        reason = "complete" if algorithm in ("auto", "exact") else "converged"
        assert (result.stop_reason, result.generations <= most) == (reason, True), problem


@pytest.mark.parametrize("algorithm", ["modeco-surrogate", "modeco9", "nsga2"])
def test_patience_ends_a_run_exactly_so_long_after_the_front_last_changed(algorithm):
    box, fronts = LARGE["orders"], []
    problem = box.problem(lambda order: [value // 40 for value in box.values(order)])
    options = {"algorithm": algorithm, "seed": 1, "population": 12, "patience": 6}
    result = modeco.solve(
        problem, generations=300, callback=lambda each: fronts.append(each.front.tolist()), **options
    )
    first_lull = next(end for end in range(6, len(fronts)) if fronts[end - 6] == fronts[end])
    assert (result.stop_reason, result.generations) == ("converged", first_lull)
    modeco.solve(problem, generations=first_lull - 2, out="out", **options)
    assert outcome(modeco.resume("out", problem=problem, generations=300)) == outcome(result)
