import numpy as np

from modeco.operators.survival import nrsga


def test_nrsga_s_fitness_on_a_small_example():
    values = np.array([[0, 4], [4, 0], [1, 5], [5, 4.5]])
    near, far = 2**-0.5, 16.25**-0.5
    first = [4 - 2 - near, 4 - 2 - 21.25**-0.5]
    expected = np.array([*first, min(first) - 0.5 - 1 - near, min(first) - 0.5 - 2 - far])
    assert np.allclose(nrsga.fitness(values), expected - expected.min())
    assert 0 in nrsga.select(np.array([[0, 9], [2, 6], [2.1, 5.9], [2.2, 5.8], [9, 0], [0, 9]]), 4)
