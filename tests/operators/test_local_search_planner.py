from dataclasses import replace
from functools import partial

import numpy as np

import modeco
from modeco.core.islands import IslandContext
from modeco.core.population import new_members
from modeco.core.streams import streams_at
from modeco.operators.local_search.planner import along_the_front


def test_unvisited_points_are_explored_first_and_donors_come_from_nearby():
    states = []
    modeco.solve(
        seed=1, generations=8, customise=lambda toolbox: toolbox.register("converged", states.append)
    )
    archive = states[-1].archive
    batch = along_the_front(archive, 9, partial(streams_at, 1, 9, 0), population=16)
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
    plan = along_the_front(
        parents, 20, partial(streams_at, 1, 20, 0), population=16, context=island
    ).search_plan
    best = (plan.weights[plan.descent_steps > 0] @ front.T).argmin(axis=1)
    assert len(set(best)) > 15
    assert set(best) <= set(range(30, 60))
    assert np.array_equal(plan.front, front)
