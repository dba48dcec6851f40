from functools import partial

from modeco.core.streams import streams_at
from modeco.operators.donors import distinct_donors
from support import members, random_members, random_problem

streams_for = partial(streams_at, 1, 1, 0)


def test_target_and_donors_differ_as_solutions_however_they_were_written():
    tours = [
        [0, 1, 2, 3, 4],
        [2, 3, 4, 0, 1],
        [4, 3, 2, 1, 0],
        [0, 2, 1, 3, 4],
        [0, 1, 3, 2, 4],
        [0, 1, 2, 4, 3],
    ]
    parents = members(random_problem(5), tours * 20)
    batch = distinct_donors(parents, 1, streams_for)
    for target, donors in zip(batch.targets, batch.donors, strict=True):
        assert len({parents.solutions[row].tobytes() for row in (target, *donors)}) == 4


def test_a_pool_of_one_still_breeds():
    assert distinct_donors(random_members(random_problem(5), 1), 1, streams_for).donors.tolist() == [
        [0, 0, 0]
    ]
