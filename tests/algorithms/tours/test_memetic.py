import numpy as np
import pytest

import modeco
from modeco.algorithms.tours import memetic
from modeco.core.state import State
from support import exact_front, random_members, random_problem

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("directed", [False, True])
def test_the_memetic_algorithm_finds_the_optimum(directed):
    problem = random_problem(10, 1, directed)
    assert modeco.solve(problem, algorithm="memetic", seed=1, generations=5).front.tolist() == exact_front(
        problem
    )


def test_it_renews_all_but_the_best_once_they_are_alike():
    problem = random_problem(30, 1)
    unlike = random_members(problem, 5)
    (kept,), (renewed,) = (
        memetic.restarting(State(0, 9, 0, each, each), problem=problem)
        for each in (unlike, unlike[np.zeros(5, int)])
    )
    assert (np.isinf(kept.members.values).sum(), np.isinf(renewed.members.values).sum()) == (0, 4)
