from dataclasses import replace
from functools import partial

import numpy as np

import modeco
from modeco.core.population import new_members
from modeco.core.state import IslandContext
from modeco.core.streams import streams_at
from modeco.operators.local_search.parameters import LocalSearchParameters
from modeco.operators.local_search.planner import ParetoPlanner


def test_unvisited_points_are_explored_first_and_donors_come_from_nearby():
    states = []
    modeco.solve(
        seed=1, generations=8, customise=lambda toolbox: toolbox.register("converged", states.append)
    )
    archive = states[-1].archive
    batch = ParetoPlanner(modeco.load()).plan_front(archive, 9, partial(streams_at, 1, 9, 0), population=16)
    descends = batch.search_plan.descent_steps > 0
    assert archive.visits.any()
    assert not archive.visits[batch.targets[~descends]].any()
    assert 0 < np.median(np.abs(batch.donors[descends, 1] - batch.donors[descends, 2])) < len(archive) / 50


def test_an_island_s_descents_aim_at_its_own_part_of_the_front():
    angles = np.linspace(0, np.pi / 2, 90)
    front, ones = np.c_[1 - np.cos(angles), 1 - np.sin(angles)], np.ones(30)
    parents = new_members(np.zeros((30, 100), np.uint16), front[30:60], np.zeros(30, int), ones, ones)
    parents = replace(parents, born=np.full(30, 19))
    island = IslandContext(1, 3, 30, np.concatenate([front[:30], front[60:]]))
    plan = (
        ParetoPlanner(modeco.load())
        .plan_front(parents, 20, partial(streams_at, 1, 20, 0), population=16, island=island)
        .search_plan
    )
    best = (plan.weights[plan.descent_steps > 0] @ front.T).argmin(axis=1)
    assert len(set(best)) > 15
    assert set(best) <= set(range(30, 60))
    assert np.array_equal(plan.front, front)


def test_a_plan_follows_the_parameters_that_the_planner_is_given():
    shares, ones = np.linspace(0, 1, 50), np.ones(50)
    front = np.c_[shares, 1 - shares]
    parents = new_members(np.zeros((50, 100), np.uint16), front, np.zeros(50, int), ones, ones)
    parameters = LocalSearchParameters(descent_steps=900, exploration_steps=70, least_slack=0, most_slack=0)
    planner = ParetoPlanner(modeco.load(), parameters)
    batch = planner.plan_front(parents, 1, partial(streams_at, 1, 1, 0), population=16)
    plan = batch.search_plan
    assert set(plan.descent_steps) == {0, 90_000}
    assert set(plan.exploration_steps) == {7000}
    assert np.array_equal(plan.ceilings, (front[batch.targets] * plan.weights).sum(axis=1))
