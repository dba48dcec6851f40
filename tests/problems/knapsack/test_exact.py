"""The exact method for knapsacks against brute force, dynamic programming, HiGHS and published fronts."""

from dataclasses import replace
from itertools import product

import moocore
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import modeco
from bench.knapsacks import instance, published
from modeco.problems.knapsack.exact.corners import cut_out
from modeco.problems.knapsack.exact.parameters import ExactParameters
from modeco.problems.knapsack.problem import Knapsack
from support import described, without_seconds

pytestmark = pytest.mark.usefixtures("no_pictures")
# Tables hold a few items, tasks are cut short, and there is room for few corners.
SHORT_STEPS = ExactParameters(
    least_budget=2**8, most_budget=2**11, most_found=5, work_per_step=2**17, most_corner_cells=200
)


def knapsack(profits, weights, capacities):
    profits, weights, capacities = (np.array(each, float) for each in (profits, weights, capacities))
    names = [f"profit {number}" for number in range(profits.shape[1])]
    return Knapsack(profits, weights, capacities, names, range(len(profits)))


def uniform(size, objectives, capacities, seed=1, most=100):
    random = np.random.default_rng(seed)
    weights = random.integers(1, most, (size, capacities))
    return random.integers(1, most, (size, objectives)), weights, weights.sum(axis=0) // 2


def best_of(points):
    return np.unique(points[moocore.is_nondominated(points, maximise=True)], axis=0)


def brute_force(profits, weights, capacities):
    bits = np.arange(2 ** len(profits))[:, np.newaxis] >> np.arange(len(profits)) & 1
    points = bits[(bits @ weights <= capacities).all(axis=1)] @ profits
    return points.max(axis=0, keepdims=True) if points.shape[1] == 1 else best_of(points)


def proven_front(profits, weights, capacities, **options):
    result = modeco.solve(
        knapsack(profits, weights, capacities), **{"algorithm": "exact", "seed": 1} | options
    )
    assert (result.proven, result.stop_reason) == (True, "complete")
    for items, point in zip(result.solutions, result.front, strict=True):
        assert (np.array(weights)[list(items)].sum(axis=0) <= np.array(capacities) + 1e-9).all()
        np.testing.assert_allclose(np.array(profits)[list(items)].sum(axis=0), point, atol=1e-9)
    return np.unique(result.front, axis=0)


def assert_sound(problem, result):
    """Check that the solutions fit, have the stated profits, and do not dominate each other."""
    solutions = np.array([problem.encoded(items) for items in result.solutions])
    assert np.array_equal(-problem.evaluate(solutions), result.front)
    assert len(best_of(result.front)) == len(result.front)


@pytest.fixture
def short_steps(monkeypatch):
    monkeypatch.setattr(Knapsack, "exact_parameters", SHORT_STEPS)


@pytest.fixture(params=[False, True], ids=["long steps", "short steps"])
def _steps(request):
    if request.param:
        request.getfixturevalue("short_steps")


@pytest.mark.usefixtures("_steps")
@pytest.mark.parametrize("seed", range(60))
def test_ties_zeros_losses_and_fractions_against_brute_force(seed):
    random = np.random.default_rng(seed)
    size, objectives, count = random.integers(8, 15), seed % 4 + 1, seed % 3 + 1
    most, unit = [(3, 1), (30, 10), (100, 1), (2**40, 2**37), (2**48, 1)][seed % 5]
    profits = random.integers(-most // 2 * (random.random() < 0.4), most, (size, objectives))
    profits[:, -1] *= random.choice([1, 1, 1, -1, 0])
    weights = random.integers(0, most, (size, count)) * (random.random((size, count)) < 0.9)
    profits[:3], weights[:3] = profits[0], weights[0]
    capacities = (weights.sum(axis=0) * random.choice([0.2, 0.5, 0.5, 0.7, 1.1], count)).astype(int)
    front = proven_front(profits / unit, weights / unit, capacities / unit)
    assert front.tolist() == (brute_force(profits, weights, capacities) / unit).tolist()


@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_arbitrary_floats_of_very_different_scales(objectives):
    random = np.random.default_rng(objectives)
    profits, weights = random.random((14, objectives)) * [1e-7, 1e9, 1][:objectives], random.random((14, 2))
    np.testing.assert_allclose(proven_front(profits, weights, [3, 4]), brute_force(profits, weights, [3, 4]))


@pytest.mark.usefixtures("_steps")
@pytest.mark.parametrize("seed", range(6))
def test_differences_that_are_below_the_rounding_of_the_bounds(seed):
    profits, weights, _ = uniform(12, 2, 1, seed, most=4)
    profits, weights = profits + 2**49, weights + 2**48
    capacities = [6 * 2**48 + 11]
    assert np.array_equal(
        proven_front(profits, weights, capacities), brute_force(profits, weights, capacities)
    )


@pytest.mark.parametrize(
    ("profits", "weights", "capacity", "front"),
    [
        ([[1, 2]], [[5]], 4, [[0, 0]]),
        ([[1, 2], [3, 1]], [[0], [1]], 0, [[1, 2]]),
        ([[0, 0, 0], [-1, 0, -2]], [[1], [1]], 9, [[0, 0, 0]]),
        ([[0.1, 1], [0.2, 1], [0.3, 3]], [[0.1], [0.2], [0.3]], 0.3, [[0.3, 3]]),
    ],
)
def test_problems_with_next_to_no_choice(profits, weights, capacity, front):
    assert proven_front(profits, weights, [capacity]).tolist() == front


@pytest.mark.parametrize(("objectives", "capacities"), [(7, 2), (40, 1), (2, 40)])
def test_many_objectives_or_capacities(objectives, capacities):
    items = uniform(10, objectives, capacities)
    assert np.array_equal(proven_front(*items), brute_force(*items))


@pytest.mark.parametrize(("seed", "most"), [(1, 5), (2, 30), (3, 30)])
def test_sixty_items_against_dynamic_programming(seed, most):
    profits, weights, capacities = uniform(60, 2, 1, seed, most)
    profits[:, 0] = weights[:, 0] + 3 if seed == 3 else profits[:, 0]
    states = np.zeros((1, 3))
    for item in np.hstack([profits, -weights]):
        states = np.vstack([states, states + item])
        states = best_of(states[states[:, 2] >= -capacities[0]])
    assert np.array_equal(proven_front(profits, weights, capacities), best_of(states[:, :2]))


@pytest.mark.parametrize(("size", "capacities"), [(300, 1), (80, 3), (40, 8)])
def test_one_objective_against_highs(size, capacities):
    profits, weights, limits = uniform(size, 1, capacities)
    optimum = milp(
        -profits[:, 0],
        constraints=LinearConstraint(weights.T, ub=limits),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    assert proven_front(profits, weights, limits).tolist() == [[round(-optimum.fun)]]


@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
def test_the_boxes_hold_just_what_no_point_covers_and_none_holds_another(objectives):
    grid = np.array(list(product(range(-1, 6), repeat=objectives)), float)
    points = np.random.default_rng(objectives).integers(0, 6, (25, objectives)).astype(float)
    corners, used, _ = cut_out(np.full((1, objectives), 5.0), points, 1000, 10**9)
    uncovered = grid[~(points <= grid[:, np.newaxis]).all(axis=2).any(axis=1)]
    expected = [[uncovered.max()]] if objectives == 1 else best_of(uncovered).tolist()
    assert (used, sorted(corners.tolist())) == (25, expected)


@pytest.mark.usefixtures("short_steps")
@pytest.mark.parametrize("algorithm", ["exact", "auto"])
@pytest.mark.parametrize("limit", [{"generations": 3}, {"max_evaluations": 20}])
def test_a_limit_leaves_a_valid_front_from_which_a_resume_on_two_workers_ends_alike(algorithm, limit):
    problem, options = knapsack(*uniform(60, 2, 2)), {"algorithm": algorithm, "seed": 1, "jobs": 1}
    whole = modeco.solve(problem, max_evaluations=10**7, **options)
    part = modeco.solve(problem, out="out", **options, **limit)
    assert_sound(problem, part)
    resumed = modeco.resume("out", problem=problem, max_evaluations=10**7, jobs=2)
    assert (part.proven, resumed.proven, whole.proven) == (False, True, True)
    assert np.array_equal(resumed.solutions, whole.solutions)
    assert without_seconds(resumed) == without_seconds(whole)


@pytest.mark.usefixtures("short_steps")
def test_it_gives_up_past_its_memory_and_does_not_prove_a_thinned_front():
    problem = knapsack(*uniform(30, 2, 2))
    thinned = modeco.solve(problem, algorithm="exact", max_points=3, seed=1)
    assert (len(thinned.front), thinned.proven, thinned.stop_reason) == (3, False, "exhausted")
    problem = knapsack(*uniform(30, 2, 2))
    problem.exact_parameters = replace(SHORT_STEPS, most_points=3)
    stopped = modeco.solve(problem, algorithm="exact", seed=1)
    assert_sound(problem, stopped)
    assert (stopped.proven, stopped.stop_reason) == (False, "memory limit")


@pytest.mark.parametrize(
    ("wrong", "cause"),
    [
        ({"growth": 1}, "growth"),
        ({"most_budget": 2**25}, "budgets"),
        ({"work_per_step": 2**10}, "budgets"),
        ({"most_found": 0}, "above 0"),
    ],
)
def test_parameters_with_which_no_proof_would_end_are_refused(wrong, cause):
    with pytest.raises(ValueError, match=cause):
        ExactParameters(**wrong)


@pytest.mark.parametrize(
    ("shape", "algorithm"),
    [((500, 2, 2), "auto"), ((50, 3, 3), "auto"), ((750, 3, 3), "modeco-ls"), ((500, 2, 10), "modeco-ls")],
)
def test_the_default_only_searches_where_the_problem_is_too_large(shape, algorithm):
    modeco.solve(knapsack(*uniform(*shape)), generations=0, out="out")
    assert described("out")["settings"]["algorithm"] == algorithm


def test_with_many_capacities_the_default_begins_as_the_search_does():
    problem = knapsack(*uniform(80, 2, 5))
    default = modeco.solve(problem, seed=1, generations=4)
    assert without_seconds(default) == without_seconds(
        modeco.solve(problem, algorithm="modeco-ls", seed=1, generations=4)
    )


def test_a_tiny_profit_is_not_rounded_away():
    front = proven_front([[1e-20, -1], [1, -5]], [[1], [1]], [1])
    assert front.tolist() == [[0, 0], [1e-20, -1], [1, -5]]


@pytest.mark.parametrize(
    ("name", "more"),
    [("2D_500_1", []), ("3D_30_1", []), ("3kp50", []), ("knapsack.250.2", [(7664, 10077)])],
)
def test_the_default_proves_the_published_fronts(data, name, more):
    """The published front of knapsack.250.2 lacks a point."""
    result = modeco.solve(instance(data, name), seed=1)
    assert result.proven
    assert set(map(tuple, result.front)) == {*map(tuple, published(data, name)), *more}
