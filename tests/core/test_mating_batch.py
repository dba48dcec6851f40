from functools import partial

from modeco.core.streams import streams_at
from modeco.operators.donors import distinct_donors
from support import random_members, random_problem

streams_for = partial(streams_at, 1, 1, 0)


def test_part_of_a_batch_has_the_same_parents_under_new_numbers():
    batch = distinct_donors(random_members(random_problem(12), 60), 1, streams_for)
    part = batch.part(10, 14)
    assert len(part.parents) <= 16
    assert (part.parents.solutions[part.donors] == batch.parents.solutions[batch.donors[10:14]]).all()
    assert (part.parents.solutions[part.targets] == batch.parents.solutions[10:14]).all()
