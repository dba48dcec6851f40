from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeco.operators.survival.archive import non_dominated
from support import plain_front, problems, random_members, random_problem, seeds


@given(problems(objectives=(1, 2, 3, 4)), seeds, st.integers(1, 30))
def test_the_archive_equals_a_brute_force_filter_and_keeps_the_earliest_of_equals(problem, seed, batch):
    offered = random_members(problem, 90, seed, objective=np.arange(90))
    archive = offered[:0]
    for start in range(0, 90, batch):
        archive = non_dominated(archive, offered[start : start + batch])
    points = list(map(tuple, offered.values.tolist()))
    front = plain_front(points)
    assert list(map(tuple, archive.values.tolist())) == front
    assert archive.objective.tolist() == [points.index(point) for point in front]
    assert np.array_equal(problem.evaluate(archive.solutions), archive.values)


@pytest.mark.parametrize("count", [9, 10, 11, 30])
def test_max_points_is_never_passed_and_the_extremes_stay(count):
    values = np.column_stack([np.arange(count), -np.arange(count)]).astype(float)
    offered = replace(random_members(random_problem(5), count), values=values)
    kept = non_dominated(offered[:0], offered, max_points=10).values
    assert (len(kept), kept[:, 0].min(), kept[:, 0].max()) == (min(count, 10), 0, count - 1)
