import numpy as np

from modeco.core.state import State
from modeco.operators import pools
from support import random_members, random_problem


def test_each_sub_population_has_its_objective_and_the_extra_one_a_mix():
    population = random_members(random_problem(8), 12, objective=np.arange(12) % 2)
    found = pools.sub_populations(State(0, 0, 0, population, population[:1]), count=3, merge_generation=5)
    assert [set(pool.members.objective) for pool in found] == [{0}, {1}, {0, 1}]
