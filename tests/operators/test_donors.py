from functools import partial

from modeco.operators.donors import distinct_donors
from modeco.streams import streams_at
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
    brood = distinct_donors(parents, 1, streams_for)
    for target, donors in zip(brood.targets, brood.donors, strict=True):
        assert len({parents.solutions[row].tobytes() for row in (target, *donors)}) == 4


def test_a_pool_of_one_still_breeds():
    assert distinct_donors(random_members(random_problem(5), 1), 1, streams_for).donors.tolist() == [
        [0, 0, 0]
    ]


def test_part_of_a_brood_has_the_same_parents_under_new_numbers():
    brood = distinct_donors(random_members(random_problem(12), 60), 1, streams_for)
    part = brood.part(10, 14)
    assert len(part.parents) <= 16
    assert (part.parents.solutions[part.donors] == brood.parents.solutions[brood.donors[10:14]]).all()
    assert (part.parents.solutions[part.targets] == brood.parents.solutions[10:14]).all()
