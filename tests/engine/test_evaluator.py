"""Each call of a user's objectives is counted, none is repeated, and none is lost."""

import math
import signal
from collections import defaultdict
from pathlib import Path
from random import Random

import numpy as np
import pytest

import modeco
from black_boxes import LARGE, SMALL, algorithms_for, assert_distinct, key, outcome
from modeco.algorithms.catalogue import ALGORITHMS
from modeco.core import limits
from sample_problems import SAMPLES
from support import CrashError, problem_for

pytestmark = pytest.mark.usefixtures("no_pictures")

_QUICK = {"modeco-surrogate", "modeco9"}
kinds = pytest.mark.parametrize("kind", LARGE)
searches = pytest.mark.parametrize("options", [{}, {"algorithm": "nsga2", "population": 12}], ids=str)


def with_every_algorithm(boxes):
    cases = [
        pytest.param(
            box, algorithm, id=f"{kind}-{algorithm}", marks=[pytest.mark.slow] * (algorithm not in _QUICK)
        )
        for kind, box in boxes.items()
        for algorithm in algorithms_for(box)
    ]
    return pytest.mark.parametrize(("box", "algorithm"), cases)


@with_every_algorithm(LARGE)
@pytest.mark.parametrize("budget", [1, 29, 401])
def test_the_budget_is_kept_exactly_and_spent_on_distinct_feasible_solutions(box, algorithm, budget):
    problem, calls = box.watched()
    result = modeco.solve(problem, algorithm=algorithm, seed=1, population=20, max_evaluations=budget)
    assert (len(calls), result.evaluations, result.stop_reason) == (budget, budget, "evaluation limit")
    assert result.history[-1]["evaluations"] == budget
    assert_distinct(calls)
    assert max(map(box.violation, calls)) <= 0
    np.testing.assert_allclose(result.front, list(map(box.values, result.solutions)), rtol=1e-11)
    if result._run.settings.max_points is None or result._run.settings.max_points > budget:
        assert result.front.tolist() == box.front_of(calls)


@with_every_algorithm(LARGE)
def test_a_run_that_is_cut_short_again_and_again_makes_the_calls_of_the_unbroken_one(box, algorithm):
    options = {"algorithm": algorithm, "seed": 1, "population": 12}
    (problem, calls), (twin, expected_calls) = box.watched(), box.watched()
    expected = modeco.solve(twin, max_evaluations=250, **options)
    modeco.solve(problem, max_evaluations=5, out="out", **options)
    for budget in sorted([40, 41, max(5, expected.history[0]["evaluations"] - 1), 187, 250]):
        result = modeco.resume("out", problem=problem, max_evaluations=budget)
        assert len(calls) == result.evaluations == budget
    assert list(map(key, calls)) == list(map(key, expected_calls))
    assert outcome(result) == outcome(expected)


@kinds
@searches
def test_under_a_limit_on_generations_every_row_of_the_history_has_the_true_count(kind, options):
    (problem, calls), counts = LARGE[kind].watched(), []
    result = modeco.solve(
        problem, seed=1, generations=4, callback=lambda _: counts.append(len(calls)), window=1, **options
    )
    assert [row["evaluations"] for row in result.history] == counts
    assert result.evaluations == len(calls)


@pytest.mark.parametrize("kind", sorted(LARGE.keys() - {"vectors"}))
def test_the_history_leaves_out_the_calls_in_flight_until_its_last_row(kind):
    (problem, calls), counts = LARGE[kind].watched(), []
    result = modeco.solve(problem, seed=1, generations=8, callback=lambda _: counts.append(len(calls)))
    assert [row["evaluations"] for row in result.history] == [*[counts[0]] * 3, *counts[:5], len(calls)]


@pytest.mark.parametrize("algorithm", [None, "modeco9"])
def test_the_calls_that_probe_a_thousand_elements_are_counted(algorithm):
    calls = []
    problem = modeco.SetProblem(
        range(1000),
        lambda chosen: 1 <= len(chosen) <= 10,
        lambda chosen: calls.append(chosen) or (sum(chosen), sum(each * 7919 % 101 for each in chosen)),
        names=["a", "b"],
        maximise=["b"],
    )
    result = modeco.solve(problem, algorithm=algorithm, seed=1, generations=1, population=12)
    assert result.evaluations == len(calls) == len(set(calls))


@pytest.mark.parametrize(
    "algorithm",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (name not in {*_QUICK, "modeco-ls"}))
        for name in ALGORITHMS
    ],
)
def test_a_budget_on_a_built_in_problem_is_exact_and_leaves_the_search_as_it_was(algorithm):
    problem, options = problem_for(algorithm), {"algorithm": algorithm, "seed": 1, "generations": 3}
    whole = modeco.solve(problem, **options)
    short = modeco.solve(problem, max_evaluations=whole.evaluations - 1, out="out", **options)
    assert (short.evaluations, short.stop_reason) == (whole.evaluations - 1, "evaluation limit")
    longer = modeco.resume("out", problem=problem, generations=3, max_evaluations=whole.evaluations)
    assert (longer.evaluations, longer.front.tolist()) == (whole.evaluations, whole.front.tolist())
    assert outcome(modeco.resume("out", problem=problem, generations=3)) == outcome(whole)


@pytest.mark.parametrize("name", ["knapsack", "zdt1"])
def test_a_budget_below_the_population_of_a_built_in_problem_still_gives_a_front(name):
    sample = SAMPLES[name]()
    result = modeco.solve(problem := sample.load(), seed=1, max_evaluations=3)
    assert result.evaluations == 3
    sample.assert_valid(problem, result)


@pytest.mark.parametrize("kind", SMALL)
@pytest.mark.parametrize("limit", [{"max_evaluations": 10**6}, {"generations": 10**6}], ids=str)
def test_a_space_that_is_used_up_ends_the_run_with_the_front_of_brute_force(kind, limit):
    box = SMALL[kind]
    problem, calls = box.watched()
    result = modeco.solve(problem, seed=1, out="out", **limit)
    assert (result.stop_reason, result.front.tolist()) == ("complete", box.front_of(box.feasible()))
    assert set(map(key, calls)) == set(map(key, box.feasible()))
    assert modeco.resume("out", problem=problem, max_evaluations=10**7).stop_reason == "complete"
    assert len(calls) == result.evaluations == len(box.feasible())


@with_every_algorithm(SMALL)
def test_a_budget_larger_than_the_space_ends_every_search_and_only_an_exact_front_is_complete(box, algorithm):
    problem, calls = box.watched()
    result = modeco.solve(
        problem, algorithm=algorithm, seed=1, population=12, max_evaluations=10**6, patience=15
    )
    assert_distinct(calls)
    is_used_up = len(calls) == len(box.feasible())
    is_exact = result.front.tolist() == box.front_of(box.feasible())
    assert result.stop_reason == ("converged" if not is_used_up else "complete" if is_exact else "exhausted")


def test_a_search_that_finds_no_new_solution_does_not_wait_for_its_budget_for_ever():
    def copy_the_targets(toolbox):
        toolbox.register("vary", lambda toolbox, problem, batch: [batch.parents.solutions[batch.targets]])

    problem, calls = LARGE["orders"].watched()
    result = modeco.solve(problem, population=8, seed=1, max_evaluations=500, customise=copy_the_targets)
    assert (result.stop_reason, result.evaluations) == ("converged", len(calls))


def test_a_thinned_front_is_not_called_complete():
    box = SMALL["sets"]
    result = modeco.solve(box.problem(box.values), seed=1, max_points=3, max_evaluations=10**6)
    assert (result.stop_reason, len(result.front)) == ("exhausted", 3)


def test_at_its_limit_the_memory_forgets_the_oldest_and_the_count_stays_true(monkeypatch):
    monkeypatch.setattr(limits, "MAX_REMEMBERED", 120)
    (problem, calls), sizes = LARGE["orders"].watched(), []
    result = modeco.solve(
        problem,
        seed=1,
        population=20,
        max_evaluations=600,
        callback=lambda so_far: sizes.append(len(so_far._run.log.known)),
    )
    assert 60 < max(sizes) <= 120
    assert result.evaluations == len(calls) == 600
    assert result.front.tolist() == LARGE["orders"].front_of(calls)


@pytest.mark.parametrize("kind", SMALL)
@searches
@pytest.mark.parametrize("limit", [{"max_evaluations": 500}, {"generations": 30}], ids=str)
def test_a_noisy_solution_is_evaluated_again_and_is_in_the_result_once_with_its_mean(kind, options, limit):
    box, draw, seen = SMALL[kind], Random(1), defaultdict(list)

    def measured(solution):
        seen[key(solution)].append(values := [value + draw.gauss(0, 3) for value in box.values(solution)])
        return values

    result = modeco.solve(box.problem(measured, noisy=True), seed=1, **limit, **options)
    assert result.evaluations == sum(map(len, seen.values())) > len(seen)
    solutions = list(map(frozenset, result.solutions)) if kind == "sets" else result.solutions
    assert_distinct(solutions)
    np.testing.assert_allclose(result.front, [np.mean(seen[key(each)], axis=0) for each in solutions])
    assert (np.diff(result.front, axis=0) > 0).all()


def diverge(solution):
    raise RuntimeError("diverged")


FAILURES = {
    "raise": (diverge, r"RuntimeError \(diverged\) at \S+\.py, line \d+"),
    "nan": (lambda _: (1, math.nan), "nan as gain"),
    "infinity": (lambda _: (-math.inf, 1), "-inf as cost"),
    "lone nan": (lambda _: math.nan, "1 values, not 2"),
}


def fails(box, solution):
    return int(box.values(solution)[0] * 1000) % 7 < 2


@kinds
@searches
@pytest.mark.parametrize("failure", FAILURES)
def test_a_failure_stops_the_run_and_can_be_skipped_on_a_resume(kind, options, failure, caplog):
    box, (fail, message) = LARGE[kind], FAILURES[failure]
    problem, calls = box.watched(lambda each: (fail if fails(box, each) else box.values)(each))
    with pytest.raises(
        modeco.InputError, match=rf"\Aproblem: objectives [^\n]*{message}[^\n]*, for [^\n]+\Z"
    ):
        modeco.solve(problem, seed=1, max_evaluations=150, out="out", **options)
    assert [fails(box, each) for each in calls] == [False] * (len(calls) - 1) + [True]
    calls.pop()  # It is tried again, as the user may have mended its cause.

    result = modeco.resume("out", problem=problem, on_failure="skip")
    good = [each for each in calls if not fails(box, each)]
    assert (result.evaluations, result.failures, len(calls)) == (150, 150 - len(good), 150)
    assert_distinct(calls)
    assert result.front.tolist() == box.front_of(good)
    assert f"{result.failures} of 150 evaluations failed" in caplog.text
    assert caplog.text.count("Such solutions count as infeasible") == 1
    assert outcome(result) == outcome(
        modeco.solve(problem, seed=1, max_evaluations=150, on_failure="skip", **options)
    )


@pytest.mark.parametrize(
    ("values", "message"),
    [((1, 2, 3), "3 values, not 2"), (None, "not a number"), (("1", "2"), "not a number")],
)
def test_a_mistake_in_the_program_is_never_skipped(values, message):
    with pytest.raises(modeco.InputError, match=message):
        modeco.solve(LARGE["orders"].problem(lambda _: values), on_failure="skip")


def test_a_run_in_which_everything_fails_says_so():
    with pytest.raises(
        modeco.InputError, match=r"no feasible solution was found .* all 40 evaluations failed"
    ):
        modeco.solve(LARGE["orders"].problem(diverge), seed=1, on_failure="skip", max_evaluations=40)


def test_a_used_up_space_with_failures_is_not_called_complete():
    box = SMALL["orders"]
    problem = box.problem(lambda each: diverge(each) if fails(box, each) else box.values(each))
    result = modeco.solve(problem, seed=1, on_failure="skip")
    good = [each for each in box.feasible() if not fails(box, each)]
    assert (result.stop_reason, result.front.tolist()) == ("exhausted", box.front_of(good))


@kinds
def test_constraints_that_raise_stop_the_run_or_count_as_violated(kind):
    box = LARGE[kind]
    problem, calls = box.watched(constraints=lambda each: diverge(each) if box.violation(each) > 0 else 0)
    with pytest.raises(modeco.InputError, match=rf"constraints raised {FAILURES['raise'][1]}, for "):
        modeco.solve(problem, seed=1, max_evaluations=200)
    calls.clear()
    assert (
        modeco.solve(problem, seed=1, max_evaluations=200, on_failure="skip").evaluations == len(calls) == 200
    )
    assert max(map(box.violation, calls)) <= 0


@pytest.mark.parametrize("penalty", [math.inf, 1e12])
def test_failures_and_penalties_stay_out_of_the_reference_point(penalty):
    def objectives(x):
        return (penalty, penalty) if x[1] > 0.7 else (x[0], 1 - x[0] + x[1])

    problem = modeco.RealProblem([(0, 1)] * 2, objectives, names=["a", "b"])
    result = modeco.solve(problem, seed=1, generations=20, on_failure="skip")
    assert max(result.reference_point) < 3
    assert result.hypervolume > 1.01 * result.history[0]["hypervolume"]
    assert np.median(result.front.sum(axis=1)) < 1.02


@kinds
def test_a_crash_between_checkpoints_loses_no_call(kind):
    def crash(so_far):
        if so_far.generations == 2:
            raise CrashError

    problem, calls = LARGE[kind].watched()
    with pytest.raises(CrashError):
        modeco.solve(problem, seed=1, population=12, max_evaluations=200, out="out", callback=crash)
    assert not Path("out/run.json").exists()
    assert modeco.resume("out", problem=problem).evaluations == len(calls) == 200
    assert_distinct(calls)


@kinds
@searches
@pytest.mark.parametrize("stop_at", [3, 90])
def test_ctrl_c_in_a_call_loses_no_other(kind, options, stop_at):
    box = LARGE[kind]

    def objectives(solution):
        if len(calls) == stop_at:
            signal.raise_signal(signal.SIGINT)
        return box.values(solution)

    problem, calls = box.watched(objectives)
    with pytest.raises(modeco.Interrupted) as caught:
        modeco.solve(problem, seed=1, max_evaluations=400, out="out", **options)
    assert caught.value.result.evaluations == len(calls) < 400
    result = modeco.resume("out", problem=problem)
    assert len(calls) == 400
    assert outcome(result) == outcome(
        modeco.solve(box.problem(box.values), seed=1, max_evaluations=400, **options)
    )
