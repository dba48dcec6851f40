"""modeco-ls as a whole."""

import numpy as np
import pytest

import modeco
from modeco.problems.tsp.problem import TravellingSalesman
from support import assert_sound, exact_front, random_problem

LARGER = [(12, 1), (12, 2), (11, 3), (8, 5)]


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(
    ("size", "objectives"),
    [(3, 2), (4, 1), (4, 2), (5, 3), *(pytest.param(*shape, marks=pytest.mark.slow) for shape in LARGER)],
)
def test_it_finds_a_small_problem_s_exact_front_and_stops_by_itself(size, objectives, directed):
    problem = random_problem(size, objectives, directed)
    result = modeco.solve(problem, algorithm="modeco-ls", seed=1)
    assert (result.stop_reason, result.front.tolist()) == ("converged", exact_front(problem))


@pytest.mark.slow
@pytest.mark.parametrize("scales", [(1 / 64, 1 / 64), (2.0**-30, 2.0**20), (-1, 1), (0, 1)], ids=str)
def test_fractional_lopsided_negative_and_constant_costs_are_handled(scales):
    problem = TravellingSalesman(random_problem(9).costs * scales, name="scaled", objective_names=["a", "b"])
    assert modeco.solve(problem, algorithm="modeco-ls", seed=1, generations=30).front.tolist() == exact_front(
        problem
    )


def test_max_points_bounds_the_front_and_keeps_its_extremes():
    problem = random_problem(9, objectives=4)
    result = modeco.solve(problem, algorithm="modeco-ls", seed=1, generations=20, max_points=40)
    assert_sound(problem, result)
    assert max(row["front_size"] for row in result.history) == len(result.front) == 40
    assert result.front.min(axis=0).tolist() == np.min(exact_front(problem), axis=0).tolist()


@pytest.mark.slow
def test_the_first_round_already_covers_the_whole_front():
    first, later = (modeco.solve(seed=1, generations=rounds).front for rounds in (1, 12))
    spans = np.ptp(later, axis=0)
    assert (first.min(axis=0) < later.min(axis=0) * 1.02).all()
    assert max(((first - point) / spans).max(axis=1).min() for point in later) < 0.05


def test_the_set_mutation_really_feeds_the_descents():
    def unmutated(toolbox):
        toolbox.register("mutate", lambda batch: problem.elements(batch.parents.solutions[batch.targets]))

    problem = modeco.load()
    usual, changed = (
        modeco.solve(problem, algorithm="modeco-ls", seed=1, generations=3, customise=how)
        for how in (None, unmutated)
    )
    assert usual.front.tolist() != changed.front.tolist()


def test_a_public_three_objective_front_is_found_whole_and_covers_the_published_one(data):
    problem, published = modeco.load("dimacsABC15"), np.loadtxt(data / "fronts" / "exact" / "dimacsABC15.txt")
    fronts = [modeco.solve(problem, seed=seed).front for seed in (2, 3)]
    assert [front.tolist() for front in fronts] == [exact_front(problem)] * 2
    assert all((fronts[0] <= point).all(axis=1).any() for point in published)


def test_most_of_a_published_hundred_city_front_is_found(data):
    exact = set(map(tuple, np.loadtxt(data / "fronts" / "exact" / "kroAB100.txt")))
    front = modeco.solve(modeco.load("kroAB100"), seed=1, generations=45, jobs=2).front
    assert len(exact & set(map(tuple, front))) >= 0.995 * len(exact)


@pytest.mark.parametrize(
    ("name", "optimum"), [("kroA100", 21282), ("ftv70", 1950), ("gr96", 55209), ("pcb442", 50778)]
)
def test_published_optima_are_found(data, name, optimum):
    assert modeco.solve(modeco.load(name), seed=1, generations=15).front.tolist() == [[optimum]]
