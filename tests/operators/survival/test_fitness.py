import deap.tools
import numpy as np
from hypothesis import given

from modeco import tools
from modeco.core.arrays import scaled
from modeco.operators.survival import fitness
from support import cloud, dominates, objective_counts, seeds


@given(seeds, objective_counts)
def test_spea2_truncates_as_deap_does_and_has_the_paper_s_fitness(seed, objectives):
    front, values = scaled(cloud(seed, objectives, noise=0)), scaled(cloud(seed, objectives, 25, noise=2))
    assert set(fitness.spea2_survivors(front, 10)) == set(
        tools.deap_selection(deap.tools.selSPEA2)(front, 10)
    )
    beats = np.array([[dominates(first, second) for second in values] for first in values])
    fifth = np.sort(np.linalg.norm(values[:, np.newaxis] - values, axis=2))[:, 5]
    assert np.allclose(fitness.spea2_fitness(values), beats.sum(axis=1) @ beats + 1 / (fifth + 2))


def test_nrsga_s_fitness_on_a_small_example():
    values = np.array([[0, 4], [4, 0], [1, 5], [5, 4.5]])
    near, far = 2**-0.5, 16.25**-0.5
    first = [4 - 2 - near, 4 - 2 - 21.25**-0.5]
    expected = np.array([*first, min(first) - 0.5 - 1 - near, min(first) - 0.5 - 2 - far])
    assert np.allclose(fitness.nrsga_fitness(values), expected - expected.min())
    assert 0 in fitness.nrsga_survivors(np.array([[0, 9], [2, 6], [2.1, 5.9], [2.2, 5.8], [9, 0], [0, 9]]), 4)
