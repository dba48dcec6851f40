"""What the moves of every user-defined kind must do, and their terms against a plain computation."""

from collections import Counter
from itertools import combinations, pairwise

import numpy as np
import pytest
from scipy.sparse import csr_array

import modeco
from modeco.core.streams import streams_at

COUNT = 150
VARIABLES = {
    "one": ["only"],
    "flag": [False, True],
    "colour": list("rgb"),
    "short": range(3),
    "long": range(40),
    "unordered": [5, 1, 9, 2],
    "real": modeco.Interval(-2, 0.5),
}
PROBLEMS = {
    **{f"{size} elements": modeco.SetProblem(range(size), names="a") for size in (1, 2, 30)},
    **{f"{size} items": modeco.PermutationProblem(range(size), names="a") for size in (2, 3, 9, 70, 300)},
    "mixed": modeco.ChoiceProblem(VARIABLES, names="a"),
    "one variable": modeco.ChoiceProblem({"x": range(2)}, names="a"),
}
every_problem = pytest.mark.parametrize("name", PROBLEMS)


def moved(problem, move=None, rows=slice(None)):
    """Return some solutions, the rows that are parents, and a child of each by one move or by all."""
    generator = np.random.default_rng(1)
    solutions = problem.random_solutions(streams_at(1, 0, 0, 20))
    donors = generator.integers(0, 20, (COUNT, 3))
    before = solutions.copy()
    moves = np.arange(COUNT) % len(problem.neighbourhood.move_names) if move is None else np.full(COUNT, move)
    children = problem.neighbourhood.apply_moves(
        solutions, donors[rows], moves[rows], streams_at(2, 0, 0, COUNT)[rows]
    )
    assert np.array_equal(solutions, before)
    return solutions, donors[rows, 0].copy(), children


def differences(problem, solutions, parents, children):
    starts, terms, amounts = problem.neighbourhood.differences(solutions, parents, children)
    assert 0 <= terms.min(initial=0) <= terms.max(initial=0) < len(problem.neighbourhood.term_groups)
    return csr_array(
        (amounts.astype(float), terms, starts), (len(children), len(problem.neighbourhood.term_groups))
    )


@every_problem
def test_a_move_makes_a_solution_whatever_the_rest_of_the_batch(name):
    children = moved(problem := PROBLEMS[name])[2]
    assert problem.canonical(children).tobytes() == children.tobytes()
    assert np.array_equal(moved(problem, rows=slice(40, 57))[2], children[40:57])


@pytest.mark.parametrize("name", ["30 elements", "9 items", "mixed"])
def test_every_kind_of_move_often_changes_its_parent_but_keeps_most_of_it(name):
    for move in range(len((problem := PROBLEMS[name]).neighbourhood.move_names)):
        solutions, parents, children = moved(problem, move)
        is_changed = children != solutions[parents]
        assert is_changed.any(axis=1).mean() > 0.3
        assert is_changed.mean() < (children != np.roll(solutions[parents], 1, axis=0)).mean()


@pytest.mark.parametrize("name", ["30 elements", "9 items", "mixed"])
def test_the_set_mutation_of_equal_donors_changes_nothing(name):
    moves, solutions = PROBLEMS[name].neighbourhood, moved(PROBLEMS[name])[0]
    donors = np.array([[row, 19 - row, 19 - row] for row in range(20)])
    children = moves.apply_moves(
        solutions, donors, np.full(20, len(moves.move_names) - 1), streams_at(1, 0, 0, 20)
    )
    assert np.array_equal(children, solutions)


@every_problem
def test_a_difference_is_the_sum_of_those_by_way_of_any_third_solution(name):
    solutions, parents, children = moved(problem := PROBLEMS[name])
    others = (parents + 1) % len(solutions)
    direct = differences(problem, solutions, parents, children)
    first, second = (
        differences(problem, solutions, parents, solutions[others]),
        differences(problem, solutions, others, children),
    )
    assert abs(direct - first - second).max() < 1e-5
    assert not differences(problem, solutions, parents, solutions[parents]).count_nonzero()


def test_the_terms_of_a_set_are_its_elements_and_their_number():
    solutions, parents, children = moved(problem := PROBLEMS["30 elements"])
    change = children.astype(int) - solutions[parents]
    found = differences(problem, solutions, parents, children).toarray()
    assert np.array_equal(found[:, :31], np.column_stack([change, change.sum(axis=1)]))


def plain_terms(order):
    """Return each group's terms with their amounts. The item `size` stands for both ends."""
    size = len(order)
    links = list(pairwise([size, *order, size]))
    return [
        Counter({item: place for place, item in enumerate(order)}),
        Counter(min(link) * (size + 1) + max(link) for link in links),
        Counter(first * (size + 1) + second for first, second in links),
        Counter(item * (size + 1) + place for place, item in enumerate(order)),
        Counter(first * size + second for first, second in combinations(order, 2) if first < second),
    ]


@pytest.mark.parametrize("name", ["2 items", "3 items", "9 items", "70 items"])
def test_the_terms_of_an_order_are_those_of_a_plain_count(name):
    solutions, parents, children = moved(problem := PROBLEMS[name])
    found, groups = (
        differences(problem, solutions, parents, children).toarray(),
        problem.neighbourhood.term_groups,
    )
    expected, firsts = np.zeros_like(found), np.unique(groups, return_index=True)[1]
    for row, parent, child in zip(expected, solutions[parents].tolist(), children.tolist(), strict=True):
        for sign, order in ((1, child), (-1, parent)):
            for first, terms in zip(firsts, plain_terms(order), strict=False):
                row[first + np.array(list(terms), int)] += sign * np.array(list(terms.values()))
    assert np.array_equal(found, expected)


def test_the_terms_of_a_choice_can_express_any_cost_for_each_option_and_any_slope():
    solutions, parents, children = moved(problem := PROBLEMS["mixed"])

    def cost(design):
        options = (
            {"r": 3, "g": -7, "b": 1}[design["colour"]] + design["unordered"] ** 2 + design["short"] ** 3
        )
        return options + 5 * design["flag"] + 0.3 * design["long"] - 2 * design["real"]

    new, old = (np.array(list(map(cost, problem.arguments(rows)))) for rows in (children, solutions[parents]))
    matrix = differences(problem, solutions, parents, children).toarray()
    assert matrix.shape[1] < COUNT / 2
    np.testing.assert_allclose(
        matrix @ np.linalg.lstsq(matrix, new - old, rcond=1e-6)[0], new - old, atol=1e-4
    )
