import numpy as np
from deap import tools
from hypothesis import given
from hypothesis import strategies as st

from modeco.operators.survival import replacement
from plain_modeco import Costs, Tour
from support import seeds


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


def test_the_convex_hull_prefers_a_supported_point_to_a_roomier_one_in_a_dent():
    values = np.array([(0, 20), (1, 10), (12, 9), (20, 0), (30, 30), (40, 40)], float)
    assert set(replacement.concave_hull(values, 3, alpha=180)) == {0, 1, 3}
    assert set(replacement.pareto(values, 3)) == {0, 2, 3}


def test_demo_and_gde3_settle_pairs_first_and_differ_on_a_tie():
    values = np.array([[1, 9], [5, 5], [20, 20], [30, 30], [2, 10], [5, 5], [19, 21], [29, 29]], float)
    assert {0, 1, 5} < set(replacement.demo(values, 4)) < {0, 1, 5, 2, 6}
    assert set(replacement.gde3(values, 4)) == {0, 5, 2, 6}
    assert 4 in replacement.pareto(values, 4)
