from types import SimpleNamespace

import numpy as np
import pytest

from modeco.operators.set_crossover import set_crossover
from support import as_edges, batch_of, random_members, random_problem


@pytest.mark.parametrize(
    ("rate", "is_even", "from_mutant"),
    [(0.0, False, 0), (0.8, False, 0.8), (1.0, False, 1), (0.4, True, 0.8)],
)
def test_shared_elements_stay_and_the_mutant_decides_each_other_with_probability_cr(
    rate, is_even, from_mutant
):
    problem = random_problem(30)
    parents = random_members(problem, 2, crossover_rate=rate)
    target, mutant = as_edges(problem.elements(parents.solutions))
    unrepaired = SimpleNamespace(elements=problem.elements, repair=lambda sets, *_: sets)
    batch = batch_of(parents, [[0, 0, 0]] * 500)
    (sets,) = set_crossover(parents.solutions[[1] * 500], batch, problem=unrepaired, is_even=is_even)
    children = as_edges(sets)
    assert all(target & mutant <= child <= target | mutant for child in children)
    for own, share in ((mutant - target, from_mutant), (target - mutant, 1 - from_mutant)):
        assert np.mean([len(child & own) / len(own) for child in children]) == pytest.approx(share, abs=0.03)
