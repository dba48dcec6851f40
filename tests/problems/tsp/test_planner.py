from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import modeco
from modeco.core.population import new_members
from modeco.core.streams import streams_at
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.search import parameters
from modeco.problems.tsp.search.parameters import TourSearchParameters
from support import random_problem


def planned(visits, born):
    angles, ones = np.linspace(0, np.pi / 2, 2000), np.ones(2000)
    front = np.c_[1 - np.cos(angles), 1 - np.sin(angles)]
    parents = new_members(np.zeros((2000, 100), np.uint16), front, np.zeros(2000, int), ones, ones)
    parents = replace(parents, born=np.full(2000, born), visits=np.full(2000, visits))
    return random_problem(100).planner().plan_front(parents, 30, partial(streams_at, 1, 30, 0), population=16)


def test_explorations_get_deep_once_the_front_settles_and_a_round_keeps_its_length():
    batches = planned(visits=0, born=29), planned(visits=0, born=1), planned(visits=1, born=1)
    deep = [
        (batch.search_plan.combination_steps[batch.search_plan.descent_steps == 0] > 100_000).mean()
        for batch in batches
    ]
    assert deep[0] == 0 < deep[1] < deep[2] == 1
    assert max(batch.budgets.sum() for batch in batches) < 2.5 * min(batch.budgets.sum() for batch in batches)


def test_partners_come_from_nearby_and_go_with_their_trials_to_a_worker():
    batch = planned(visits=1, born=1)
    assert 10 < np.median(np.abs(batch.donors[:, 3:] - batch.targets[:, np.newaxis])) < 100
    part = batch.part(5, 9)
    assert np.array_equal(part.parents.values[part.donors], batch.parents.values[batch.donors[5:9]])
    assert np.array_equal(part.search_plan.combination_steps, batch.search_plan.combination_steps[5:9])


def test_restarts_begin_once_the_front_has_been_visited_and_have_distant_donors():
    early, late = planned(visits=0, born=1), planned(visits=1, born=1)
    assert early.search_plan.exploration_steps.all()
    assert not early.search_plan.is_restart.any()
    is_restart = late.search_plan.is_restart
    assert np.array_equal(is_restart, late.search_plan.exploration_steps == 0)
    assert np.array_equal(is_restart, late.search_plan.descent_steps > 0)
    assert np.median(np.abs(late.donors[is_restart, 1] - late.donors[is_restart, 2])) > 30


def front_with(**fields):
    costs = random_problem(60).costs
    search = TourSearchParameters(first_round_steps=300, deep_steps=1000, shallow_steps=500, **fields)
    problem = TravellingSalesman(costs, name="tour", objective_names=["a", "b"], search_parameters=search)
    return modeco.solve(problem, algorithm="modeco-ls", seed=1, generations=2).front


@pytest.mark.parametrize(
    "fields",
    [
        {"partners": 1},
        {"candidates": parameters.CandidateParameters(per_node=5)},
        {"descent": parameters.DescentParameters(kick_hops=2)},
        {"walk": parameters.WalkParameters(fewest_cuts=2)},
        {"combination": parameters.CombinationParameters(largest_set=1)},
        {"cycle_search": parameters.CycleSearchParameters(breadth=2)},
        {"ascent": parameters.AscentParameters(rounds=0)},
    ],
    ids=lambda fields: next(iter(fields)),
)
def test_the_planner_and_each_kernel_follow_the_problem_s_parameters(fields):
    assert not np.array_equal(front_with(**fields), front_with())


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"mutation_probability": 20}, "mutation_probability must be from 0 to 1"),
        ({"descent_steps": 0}, "descent_steps must be positive"),
        ({"walk": parameters.WalkParameters(most_cuts=9)}, "from 2 to 8"),
        ({"descent": parameters.DescentParameters(long_breadths=(3, 3))}, "the same number of levels"),
    ],
)
def test_parameters_that_cannot_work_are_refused(fields, cause):
    with pytest.raises(ValueError, match=cause):
        TourSearchParameters(**fields)
