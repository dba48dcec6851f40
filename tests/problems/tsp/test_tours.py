import numpy as np
import pytest
from hypothesis import given

from modeco.core.streams import streams_at
from modeco.problems.tsp.problem import Permutations
from support import as_edges, plain, problems, random_problem, seeds
from thesis_examples import FIVE, outcomes


def test_the_tours_of_figure_3_7_are_the_edge_sets_shown_there():
    problem = random_problem(5)
    tours = problem.canonical(np.array([[4, 2, 1, 5, 3], [1, 2, 5, 3, 4]]) - 1)
    edges = [{(a + 1, b + 1) for a, b in tour} for tour in as_edges(problem.elements(tours))]
    assert edges == [{(2, 4), (1, 2), (1, 5), (3, 5), (3, 4)}, {(1, 2), (2, 5), (3, 5), (3, 4), (1, 4)}]


@given(problems(), seeds)
def test_edges_costs_and_canonical_form_equal_the_plain_version_s(problem, seed):
    cities = np.random.default_rng(seed).permutation(problem.size)
    expected = plain(problem).tour(cities.tolist(), objective=0)
    tours = problem.canonical(cities[np.newaxis])
    assert tours[0].tolist() == plain(problem).cities(expected)
    assert problem.elements(tours).elements[0].tolist() == sorted(a << 16 | b for a, b in expected)
    assert tuple(problem.evaluate(tours)[0]) == expected.fitness.values


@pytest.mark.parametrize(("directed", "different"), [(False, 1), (True, 2)])
def test_a_rotated_tour_is_the_same_and_a_reversed_one_too_unless_directed(directed, different):
    tour = np.array([3, 0, 4, 1, 5, 2])
    rows = [np.roll(way, shift) for way in (tour, tour[::-1]) for shift in range(6)]
    assert len(np.unique(random_problem(6, directed=directed).canonical(np.array(rows)), axis=0)) == different


@pytest.mark.parametrize("row", [[0, 1, 2, 2], [0, 1, 2, 4], [-1, 0, 1, 2], [0, 1, 2], [0.0, 1.0, 2.0, 3.0]])
def test_a_row_that_is_no_tour_is_refused(row):
    with pytest.raises(ValueError, match=r"every city once|rows of 4 integers"):
        random_problem(4).canonical(np.array([row]))


def test_random_tours_are_equally_likely():
    tours = random_problem(5).random_solutions(streams_at(0, 0, 0, 12_000))
    _, counts = np.unique(tours, axis=0, return_counts=True)
    assert counts == pytest.approx([1000] * 12, abs=110)


def test_the_earlier_view_of_a_problem_tells_a_rotated_tour_from_the_tour():
    tours = Permutations(FIVE).random_solutions(streams_at(0, 0, 0, 3000))
    assert len(outcomes(Permutations(FIVE).canonical(tours))) == 120
