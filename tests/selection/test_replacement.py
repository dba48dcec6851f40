import numpy as np
import pytest
from deap import tools
from hypothesis import given
from hypothesis import strategies as st

from modeco.operators.survival import replacement
from modeco.operators.survival.hulls import hull_ranks
from plain_modeco import Costs, Tour, hull_layers
from support import seeds

grids = st.lists(st.tuples(st.integers(0, 12), st.integers(0, 12)), min_size=1, max_size=40)


def test_a_trial_replaces_its_target_unless_it_is_worse():
    values = np.array([[5.0], [5.0], [5.0], [4.0], [5.0], [6.0]])
    assert replacement.one_to_one(values, 3).tolist() == [3, 4, 2]


@given(seeds, st.integers(2, 4), st.integers(10, 40))
def test_pareto_replacement_keeps_what_deap_s_nsga2_keeps(seed, objectives, count):
    values = np.random.default_rng(seed).random((2 * count, objectives))
    individuals = [Tour({row}) for row in range(len(values))]
    for individual, point in zip(individuals, values.tolist(), strict=True):
        individual.fitness = Costs(point)
    expected = {min(individual) for individual in tools.selNSGA2(individuals, count)}
    found = replacement.pareto(values, count).tolist()
    assert len(set(found)) == count
    # The last places may be contested by extremes, which all have infinite room.
    assert all(individuals[row].fitness.crowding_dist == np.inf for row in expected ^ set(found))


@given(grids, st.sampled_from([100.0, 120.0, 136.0, 170.0, None]))
def test_hull_layers_equal_the_plain_version_s(points, alpha):
    ranks = hull_ranks(np.array(points, float), len(points), alpha or 180)
    layers = [
        sorted(p for p, rank in zip(points, ranks, strict=True) if rank == layer)
        for layer in np.unique(ranks)
    ]
    assert layers == hull_layers(points, alpha)


@pytest.mark.parametrize(("alpha", "hull"), [(135, "ABCE"), (150, "ACE"), (180, "AE")])
def test_the_angle_decides_which_dents_stay_as_in_figure_4_5(alpha, hull):
    values = np.array([(0, 100), (25, 94), (40, 71), (62, 69), (80, 25)], float)
    ranks = hull_ranks(values, 5, alpha)
    assert "".join(name for name, rank in zip("ABCDE", ranks, strict=True) if rank == 0) == hull


def test_the_convex_hull_prefers_a_supported_point_to_a_roomier_one_in_a_dent():
    values = np.array([(0, 20), (1, 10), (12, 9), (20, 0), (30, 30), (40, 40)], float)
    assert set(replacement.convex_hull(values, 3)) == {0, 1, 3}
    assert set(replacement.pareto(values, 3)) == {0, 2, 3}
