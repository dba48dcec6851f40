"""Whole generations against the plain version."""

from functools import partial

import numpy as np
import pytest
from deap.base import Toolbox
from hypothesis import given

from modeco.config.defaults import configure
from modeco.config.options import Options
from modeco.core.state import State
from modeco.core.streams import streams_at
from modeco.engine import loop
from modeco.engine.breeding import breed
from plain_modeco import trial
from support import Stream, plain, problems, random_members, random_problem, seeds


def toolbox_for(problem, **options):
    algorithm, settings = configure(Options(**options), problem)
    toolbox = Toolbox()
    algorithm.register(toolbox, problem, settings)
    return toolbox


def step(state, toolbox, problem):
    mating = loop.mating_of(state, toolbox)
    return loop.next_state(
        state, toolbox, mating, [breed(toolbox, problem, batch) for batch in mating.batches]
    )


@given(problems(), seeds)
def test_every_modeco1_trial_equals_the_plain_version_s(problem, seed):
    toolbox, instance = toolbox_for(problem, algorithm="modeco1", population=12), plain(problem)
    parents = loop.first_state(toolbox, seed, 12, None, problem.evaluate).population
    tours = list(map(instance.tour, parents.solutions.tolist(), parents.objective.tolist()))
    streams = streams_at(seed, 1, 0, 12)
    expected = [
        trial(instance, tours, tour, Stream(stream)) for tour, stream in zip(tours, streams, strict=True)
    ]
    batch = toolbox.adapt(toolbox.pair(parents, 1, partial(streams_at, seed, 1, 0)))
    found = breed(toolbox, problem, batch).members
    assert found.solutions.tolist() == [instance.cities(tour) for tour in expected]
    assert found.values.tolist() == [list(tour.fitness.values) for tour in expected]
    assert found.objective.tolist() == [tour.objective for tour in expected]


@pytest.mark.parametrize(("generation", "sizes"), [(0, [8, 6, 6]), (49, [8, 6, 6]), (50, [20])])
def test_sub_populations_stay_apart_until_a_tenth_of_the_run(generation, sizes):
    problem = random_problem(8)
    population = random_members(problem, 20, objective=np.arange(20) % 2)
    found = toolbox_for(problem, algorithm="modeco4").divide(
        State(0, generation, 0, population, population[:1])
    )
    assert [len(pool.members) for pool in found] == sizes


def test_an_evolved_archive_breeds_but_does_not_enter_the_population():
    problem = random_problem(12)
    toolbox = toolbox_for(problem, algorithm="modeco9", population=10)
    first = loop.first_state(toolbox, 1, 10, None, problem.evaluate)
    second = step(first, toolbox, problem)
    assert len(second.population) == 10
    assert second.evaluations == 10 + 2 * (10 + len(first.archive))


def test_a_trial_counts_as_newborn_only_if_its_values_differ_from_its_target_s():
    problem = random_problem(12)
    toolbox = toolbox_for(problem, algorithm="modeco1", population=10)
    first, others = (
        loop.first_state(toolbox, 1, 10, None, problem.evaluate),
        random_members(problem, 4, seed=7).solutions,
    )
    toolbox.register("mate", lambda mutants, batch: [np.vstack([others, first.population.solutions[4:]])])
    toolbox.register("select", lambda values, count: np.arange(count, 2 * count))
    second = step(first, toolbox, problem)
    assert second.population.born.tolist() == [1] * 4 + [0] * 6
