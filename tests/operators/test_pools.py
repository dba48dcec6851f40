import numpy as np

import modeco
from modeco.core.state import State
from modeco.operators import pools
from support import random_members, random_problem


def test_each_sub_population_has_its_objective_and_the_extra_one_a_mix():
    population = random_members(random_problem(8), 12, objective=np.arange(12) % 2)
    found = pools.sub_populations(State(0, 0, 0, population, population[:1]), count=3, merge_generation=5)
    assert [set(pool.members.objective) for pool in found] == [{0}, {1}, {0, 1}]


def test_a_part_of_the_archive_breeds_and_only_its_visits_grow():
    states = []

    def customise(toolbox):
        toolbox.register("divide", pools.population_and_least_visited, most=2)
        toolbox.register("archive", lambda archive, newcomers: archive or newcomers[:5])
        toolbox.register("converged", states.append)

    modeco.solve(random_problem(8), algorithm="modeco9", seed=1, generations=3, customise=customise)
    assert [state.archive.visits.tolist() for state in states[1:]] == [
        [1, 1, 0, 0, 0],
        [1, 1, 1, 1, 0],
        [2, 1, 1, 1, 1],
    ]
