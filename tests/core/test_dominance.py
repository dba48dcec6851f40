import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from modeco.core.dominance import along_front, front_rows, ideal_tree, is_covered
from support import plain_front, seeds


@given(seeds, st.integers(1, 5), st.integers(1, 40))
def test_the_tree_answers_as_a_scan_of_all_points_does(seed, objectives, count):
    points = np.random.default_rng(seed).integers(0, 6, (count + 30, objectives)).astype(float)
    front, queries = points[:count], points[count:]
    tree = ideal_tree(front[along_front(front)])
    assert [is_covered(tree, query) for query in queries] == [
        (front <= query).all(axis=1).any() for query in queries
    ]


def test_neighbours_in_the_order_are_close_with_three_objectives():
    front = np.random.default_rng(1).dirichlet([1, 1, 1], 5000)
    steps = np.linalg.norm(np.diff(front[along_front(front)], axis=0), axis=1)
    assert np.median(steps) < 0.02


@given(seeds, st.integers(1, 4), st.integers(1, 40))
def test_the_front_s_rows_are_those_of_a_plain_filter_and_the_first_of_equals(seed, objectives, count):
    values = np.random.default_rng(seed).integers(0, 5, (count, objectives)).astype(float)
    points = list(map(tuple, values.tolist()))
    assert front_rows(values).tolist() == [points.index(point) for point in plain_front(points)]
