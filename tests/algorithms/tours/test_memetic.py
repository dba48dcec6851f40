from functools import partial

import numpy as np
import pytest

import modeco
from modeco.algorithms.tours import memetic
from modeco.algorithms.tours.parameters import MemeticParameters
from modeco.core.state import State
from modeco.core.streams import streams_at
from support import exact_front, random_members, random_problem

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("directed", [False, True])
def test_the_memetic_algorithm_finds_the_optimum(directed):
    problem = random_problem(10, 1, directed)
    assert modeco.solve(problem, algorithm="memetic", seed=1, generations=5).front.tolist() == exact_front(
        problem
    )


PROBLEM = random_problem(30, 1)
DEFAULTS = MemeticParameters()


def planned(members, generation=10, parameters=DEFAULTS):
    state = State(0, generation - 1, 0, members, members)
    (pool,) = memetic.restarting(state, problem=PROBLEM, parameters=parameters)
    assert np.array_equal(pool.members.values, members.values)
    streams_for = partial(streams_at, 0, generation, 0)
    return memetic.plan_trials(
        pool.members, generation, streams_for, crossover_rate=0.5, mutation_rate=0.2, parameters=parameters
    )


def renewed(batch):
    return batch.targets[batch.search_plan.renews_target].tolist()


def test_it_renews_all_at_first_and_all_but_the_best_once_they_are_alike():
    unlike = random_members(PROBLEM, 5)
    assert renewed(planned(unlike, generation=1)) == [0, 1, 2, 3, 4]
    assert renewed(planned(unlike)) == []
    assert renewed(planned(unlike[np.zeros(5, int)])) == [1, 2, 3, 4]


def test_a_renewed_member_gives_way_to_a_worse_trial():
    batch = planned(random_members(PROBLEM, 3)[np.zeros(3, int)])
    values = np.array([[1.0], [2], [3], [9], [8]])
    assert memetic.select(values, 3, batch=batch).tolist() == [0, 4, 3]


def test_it_takes_other_parameters():
    parameters = MemeticParameters(restart_distance=30, restart_distance_divisor=1, restart_bridges=0.5)
    batch = planned(random_members(PROBLEM, 5), parameters=parameters)
    assert batch.search_plan.bridges.tolist() == [15] * 4
    with pytest.raises(ValueError, match="restart_bridges"):
        MemeticParameters(restart_bridges=-1)
