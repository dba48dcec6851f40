import numpy as np
from hypothesis import given

from modeco.algorithms.surrogate.parameters import RepairParameters
from modeco.algorithms.surrogate.planes import Planes
from modeco.algorithms.surrogate.repair import repair_sets
from modeco.core.streams import streams_at
from support import seeds


def repaired(mutants, parents, costs, slopes, bounds, descent=0.0):
    found = np.array(mutants, np.uint8)
    is_repaired = repair_sets(
        found,
        targets=np.array(parents, np.uint8),
        weights=np.ones((len(parents), 2)),
        descent_probabilities=np.full(len(parents), descent),
        costs=np.array(costs, float),
        planes=Planes(np.array(slopes, float), np.array(bounds, float)),
        streams=streams_at(1, 0, 0, len(found)),
        tuning=RepairParameters(),
    )
    return found, is_repaired


@given(seeds)
def test_it_tells_truly_which_sets_obey_the_planes_and_never_undoes_the_move(seed):
    generator = np.random.default_rng(seed)
    slopes, parents = generator.choice([-1, 0, 0.25, 0.5, 1], (3, 14)), generator.integers(0, 2, (4, 14))
    bounds, is_moved = (parents @ slopes.T).max(axis=0), generator.random((32, 14)) < 0.3
    mutants = parents.repeat(8, axis=0) ^ is_moved
    found, is_repaired = repaired(
        mutants, parents, generator.normal(size=(14, 2)), slopes, bounds, descent=0.5
    )
    assert np.array_equal(is_repaired, (found @ slopes.T <= bounds).all(axis=1))
    assert np.array_equal(found[is_moved], mutants[is_moved])


def test_room_is_made_by_dropping_the_element_that_is_worth_least():
    costs = [[1, -500], [1, -2], [1, -400], [1, -300]]
    found, is_repaired = repaired([[1, 1, 1, 1]] * 30, [[1, 1, 1, 0]], costs, [[1, 1, 1, 1]], [3])
    assert (found.tolist(), is_repaired.all()) == ([[1, 0, 1, 1]] * 30, True)


def test_a_gap_is_covered_by_the_cheapest_element_and_a_redundant_one_is_often_dropped():
    costs, covers = [[5, 5], [900, 900], [2, 2], [7, 7]], [[-1, -1, -1, 0], [0, 0, -1, -1]]
    found, _ = repaired([[0, 0, 0, 1]] * 30, [[1, 0, 0, 1]], costs, covers, [-1, -1])
    assert found[:, :3].tolist() == [[0, 0, 1]] * 30
    assert found[:, 3].mean() < 0.7


def test_a_move_that_no_other_change_makes_up_for_is_reported():
    assert not repaired([[1, 0]], [[0, 0]], [[1, -1]] * 2, [[1, 0]], [0])[1].any()
