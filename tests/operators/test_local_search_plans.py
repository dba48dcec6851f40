from functools import partial

import numpy as np

import modeco
from modeco.core.streams import streams_at
from modeco.operators.local_search_plans import along_the_front


def test_unvisited_points_are_explored_first_and_donors_come_from_nearby():
    states = []
    modeco.solve(
        seed=1, generations=8, customise=lambda toolbox: toolbox.register("converged", states.append)
    )
    archive = states[-1].archive
    batch = along_the_front(archive, 9, partial(streams_at, 1, 9, 0), population=16)
    descends = batch.plan.descending > 0
    assert archive.visits.any()
    assert not archive.visits[batch.targets[~descends]].any()
    assert 0 < np.median(np.abs(batch.donors[descends, 1] - batch.donors[descends, 2])) < len(archive) / 50
