import deap.tools
import numpy as np
from hypothesis import given

from modeco import tools
from modeco.core.arrays import scaled
from modeco.operators.survival import spea2
from support import cloud, dominates, objective_counts, seeds


@given(seeds, objective_counts)
def test_spea2_truncates_as_deap_does_and_has_the_paper_s_fitness(seed, objectives):
    front, values = scaled(cloud(seed, objectives, noise=0)), scaled(cloud(seed, objectives, 25, noise=2))
    assert set(spea2.select(front, 10)) == set(tools.deap_selection(deap.tools.selSPEA2)(front, 10))
    beats = np.array([[dominates(first, second) for second in values] for first in values])
    fifth = np.sort(np.linalg.norm(values[:, np.newaxis] - values, axis=2))[:, 5]
    assert np.allclose(spea2.fitness(values), beats.sum(axis=1) @ beats + 1 / (fifth + 2))
