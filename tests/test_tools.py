import random
from pathlib import Path

import deap.tools
import numpy as np
import pytest

import modeco
from modeco import tools
from plain_paths import network, write_network
from support import assert_sound, random_problem


def test_stock_operators_depend_on_the_seed_alone_and_leave_the_global_generator_be(eager):
    problem = random_problem(12)

    def customise(toolbox):
        toolbox.register("mutate", tools.deap_mutation(deap.tools.mutShuffleIndexes, problem, indpb=0.1))
        toolbox.register("mate", tools.deap_crossover(deap.tools.cxOrdered, problem))
        toolbox.register("select", tools.deap_selection(deap.tools.selTournament, tournsize=2))

    before = random.getstate()
    alone = modeco.solve(problem, algorithm="modeco1", seed=1, generations=8, customise=customise)
    assert random.getstate() == before
    random.random()
    threads = modeco.solve(problem, algorithm="modeco1", seed=1, generations=8, customise=customise, jobs=3)
    assert np.array_equal(alone.solutions, threads.solutions)
    assert_sound(problem, alone)


def test_deap_s_selection_through_the_adapter_is_ours():
    values = np.random.default_rng(1).random((60, 2))
    assert set(tools.deap_selection(deap.tools.selNSGA2)(values, 30)) == set(tools.pareto(values, 30))


@pytest.mark.slow
def test_operators_on_individuals_follow_the_formula_on_any_problem():
    links = write_network(Path("n.csv"), network("grid", 60, 2, seed=1))
    problem, generator = modeco.load(links, problem="path", source=0, target=59), random.Random(1)
    paths = [tools.random_solution(problem=problem, generator=generator) for _ in range(3)]
    base, first, second = (set(path) - {-1} for path in paths)
    mutant = tools.mutant_set(*paths, problem=problem, generator=generator, scale_factor=1)
    assert mutant == base - (first ^ second)
    assert tools.repaired(base, problem=problem, generator=generator, objective=1) == paths[0]
    assert (
        min(tools.fitness_of(tools.repaired(mutant, problem=problem, generator=generator), problem=problem))
        > 0
    )
