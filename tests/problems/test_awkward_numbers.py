"""Every exact method against brute force in exact arithmetic, on numbers that floats get wrong."""

from itertools import permutations, product
from pathlib import Path
from random import Random

import numpy as np
import pytest

import modeco
from awkward_problems import EXTREME, KINDS, NUMBERS, PROVABLE, check, exact, front_of
from modeco.problems.knapsack.problem import Knapsack
from modeco.problems.qap.parameters import ExactParameters
from modeco.problems.qap.problem import QuadraticAssignment
from modeco.problems.tsp.subgraphs import best_tour_within
from modeco.problems.whole_numbers import Sums, whole_column
from support import described, without_seconds

pytestmark = pytest.mark.usefixtures("no_pictures")
seeds = pytest.mark.parametrize(
    "seeds", [range(2), pytest.param(range(2, 12), marks=pytest.mark.slow)], ids=["few", "more"]
)


@seeds
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("numbers", PROVABLE)
def test_the_front_is_right_and_proven(kind, numbers, seeds):
    assert all(check(kind, numbers, seed) for seed in seeds)


@seeds
@pytest.mark.parametrize("kind", KINDS)
def test_extreme_numbers_give_true_values_and_no_false_proof(kind, seeds):
    proven = [check(kind, numbers, seed) for numbers in EXTREME for seed in seeds]
    assert sum(proven) >= 0.7 * len(proven)


@pytest.mark.parametrize("numbers", NUMBERS)
@pytest.mark.parametrize("limit", [2**20, 2**53])
def test_all_sums_of_the_integers_compare_as_those_of_the_lowered_numbers(numbers, limit):
    draw = Random(numbers)
    column = np.array([NUMBERS[numbers](draw) * draw.choice([1, 1, -1]) for _ in range(8)])
    whole, losses = whole_column(column, Sums.of_subsets(8), limit)
    assert np.abs(whole).sum() <= limit
    assert (losses >= 0).all()
    lowered = np.array([exact(number) - exact(loss) for number, loss in zip(column, losses, strict=True)])
    subsets = np.array(list(product([0, 1], repeat=8)))
    order = np.argsort(subsets @ whole)
    steps = np.diff((subsets @ lowered)[order])
    slack = 1e-15 * losses.sum()  # as the losses are floats
    assert (steps >= -slack).all()
    assert (np.abs(steps[np.diff((subsets @ whole)[order]) == 0]) <= slack).all()


@pytest.mark.parametrize(
    ("table", "capacity"),
    [
        ("item,kg,litres,value\nA,0.1,0.1,5\nB,0.2,0.2,5\nC,0.3,0.4,6\n", {"kg": 0.3, "litres": 50}),
        ("item,kg,value\nA,0.1,5\nB,0.2,5\nC,0.3,6\nD,3.3000000000000003,1\n", {"kg": 0.3}),
        ("item,kg,value\nA,0.1,5\nB,0.2,5\nC,0.3,6\nD,1.2345678912345e300,99\n", {"kg": 0.3}),
    ],
    ids=["slack", "noise", "never fits"],
)
@pytest.mark.parametrize("algorithm", ["auto", "modeco-ls"])
def test_a_tenth_and_two_tenths_fit_into_three(table, capacity, algorithm):
    Path("items.csv").write_text(table)
    problem = modeco.load("items.csv", problem="knapsack", capacity=capacity)
    result = modeco.solve(problem, algorithm=algorithm, seed=1, generations=2)
    assert (result.front.tolist(), result.proven) == ([[10]], algorithm == "auto")
    assert ("kg has 3.3000000000000003, which is taken as written" in problem.understood) == ("3.3" in table)


def paths(*rows):
    lines = [f"A,B,mode {mode},{km},{toll}" for mode, (km, toll) in enumerate(rows)]
    Path("links.csv").write_text("\n".join(["from,to,mode,km,toll", *lines, "B,C,mode 0,1,0"]))
    return modeco.load("links.csv", problem="path", source="A", target="C", one_way=True)


def test_one_huge_link_hides_no_point():
    result = modeco.solve(paths((0, 9), (1, 5), (1.000001, 4), (9, 0), (999999999999, 999999999999)))
    assert (result.front.tolist(), result.proven) == ([[1, 9], [2, 5], [2.000001, 4], [10, 0]], True)


def test_totals_that_no_float_tells_apart_are_not_proven(caplog):
    result = modeco.solve(paths((1e-20, 5), (2e-20, 4)), out="out")
    assert (result.front.tolist(), result.proven, result.stop_reason) == ([[1, 4]], False, "exhausted")
    assert "not proven: some totals of km differ only beyond" in caplog.text
    assert described("out")["why_not_proven"].startswith("some totals of km")


def test_numbers_that_had_to_be_rounded_are_not_proven_even_after_a_resume():
    draw = Random(1)
    problem = paths(*((f"{draw.randint(100, 999)}e{scale}", -scale + 12) for scale in range(-18, 10)))
    assert not modeco.solve(problem, max_evaluations=1, out="out").proven
    resumed = modeco.resume("out", generations=99)
    assert resumed.stop_reason == "exhausted"
    assert "the numbers of km span too many digits" in described("out")["why_not_proven"]


def test_a_tour_of_huge_costs_with_a_forbidden_link_has_all_its_points():
    extras, base = np.random.default_rng(0).integers(0, 6, (3, 7, 7)), 2**53 // 7 - 7
    costs = (base + extras).astype(float)
    costs[:, 1, 2] = np.inf
    tours = [((0, *rest), (*rest, 0)) for rest in permutations(range(1, 7))]
    points = [extras[:, *tour].sum(axis=1) for tour in tours if np.isfinite(costs[0][tour]).all()]
    result = modeco.solve(modeco.load(*costs), seed=1)
    assert result.proven
    assert list(map(tuple, result.front.astype(np.int64) - 7 * base)) == front_of(map(tuple, points))


def test_items_that_are_too_heavy_by_a_last_digit_are_left_out_and_end_the_proof():
    weights = np.append([1, 1e-25], np.random.default_rng(1).uniform(0.5, 1, 12))[:, np.newaxis]
    profits = np.append([50.0, 1], np.ones(12))[:, np.newaxis]
    result = modeco.solve(Knapsack(profits, weights, np.ones(1), ["value"], range(14)), algorithm="exact")
    assert not result.proven
    assert sum(exact(weights[item, 0]) for item in result.solutions[0]) <= 1
    assert "the weights have too many digits" in result._why_not_proven


def test_a_network_with_very_many_long_numbers_is_rounded_in_binary_and_proven(monkeypatch):
    monkeypatch.setattr("modeco.problems.whole_numbers._MOST_LONG_NUMBERS", 3)
    assert all(check("path", "any floats", seed) for seed in range(4))


def test_assignments_with_too_many_near_ties_are_not_proven():
    problem = QuadraticAssignment(np.full((5, 5), 1 / 3), np.full((1, 5, 5), 1 / 7), ["cost"])
    assert modeco.solve(problem, seed=1).proven
    problem.exact_parameters = ExactParameters(most_near_ties=50)
    assert "too many assignments" in modeco.solve(problem, seed=1)._why_not_proven


def test_a_run_on_long_numbers_ends_alike_after_a_resume(monkeypatch):
    monkeypatch.setattr("modeco.problems.label_setting.method._POPS_PER_STEP", 50)
    monkeypatch.setattr("modeco.problems.label_setting.method._cells", lambda state: 0)
    problem = modeco.load(*np.random.default_rng(1).random((2, 9, 9)))
    whole = modeco.solve(problem, seed=1)
    assert whole.proven
    assert not modeco.solve(problem, seed=1, generations=5, out="out").proven  # which has searched too
    resumed = modeco.resume("out", problem=problem, generations=1000)
    assert np.array_equal(resumed.front, whole.front)
    assert without_seconds(resumed) == without_seconds(whole)


@pytest.mark.parametrize(("base", "unit"), [(0, 1), (0, 1e-8), (1, 1e-9), (0, 1e-30)])
def test_the_best_tour_within_some_edges_is_the_best_at_any_scale(base, unit):
    for seed in range(5):
        steps = np.random.default_rng(seed).integers(1, 99, (7, 7))
        steps += steps.T
        first, second = np.triu_indices(7, 1)
        found = best_tour_within(first << 16 | second, base + unit * steps)
        least = min(steps[(0, *rest), (*rest, 0)].sum() for rest in permutations(range(1, 7)))
        assert steps[np.divmod(found, 1 << 16)].sum() == least
