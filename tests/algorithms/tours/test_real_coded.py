"""The earlier approaches against the worked examples of the thesis's section 3.2."""

import numpy as np
import pytest

from modeco.algorithms.tours import real_coded
from thesis_examples import batch, outcomes

pytestmark = pytest.mark.slow


def decode(coding, vector, count=1):
    return outcomes(
        real_coded.decoded(np.array([vector] * count), batch(*[range(1, 6)] * 3, count=count), coding=coding)
    )


def test_relative_position_indexing():
    parents = batch([4, 2, 1, 5, 3], [1, 2, 5, 4, 3], [3, 4, 1, 2, 5], scale_factor=0.8, crossover_rate=1.0)
    (vector,) = real_coded.trial_vectors(parents, coding="rpi")
    assert vector == pytest.approx([0.48, 0.08, 0.84, 1.32, 0.28])
    assert decode("rpi", vector) == {(3, 1, 4, 5, 2)}


def test_the_forward_backward_transformation():
    parents = batch(*[[4, 2, 1, 5, 3]] * 3)
    expected = [1.002002, 0.001001, -0.499499, 1.502503, 0.501502]
    assert real_coded.trial_vectors(parents, coding="fbt")[0] == pytest.approx(expected, abs=1e-6)
    assert decode("fbt", [0.901902, -0.099099, -0.299299, 1.602603, 0.401401]) == {(4, 2, 1, 5, 3)}


def test_the_sub_range_encoding():
    vectors = real_coded.trial_vectors(
        batch(*[[3, 4, 1, 2, 5]] * 3, count=500, scale_factor=0.0), coding="sub-range"
    )
    assert vectors.min(axis=0) == pytest.approx([0.4, 0.6, 0.0, 0.2, 0.8], abs=0.005)
    assert vectors.max(axis=0) == pytest.approx([0.6, 0.8, 0.2, 0.4, 1.0], abs=0.005)
    assert decode("sub-range", [0.58, 0.97, 0.14, 0.47, 0.39]) == {(3, 5, 1, 4, 2)}


def test_discrete_set_handling():
    assert decode("dsh", [1.25, 7.68, 3.98, 4.47, 1.78], count=300) == {
        (1, 2, 3, 4, 5),
        (1, 5, 3, 4, 2),
        (1, 3, 5, 4, 2),  # the thesis's
        (1, 3, 2, 4, 5),
        (1, 4, 3, 2, 5),
        (1, 4, 3, 5, 2),
    }


def test_the_binomial_crossover_takes_at_least_one_number_from_the_mutant():
    parents = batch([1, 2, 3, 4, 5], [2, 3, 4, 5, 1], [1, 2, 3, 4, 5], count=50, crossover_rate=0.0)
    assert set((real_coded.trial_vectors(parents, coding="dsh") != [1, 2, 3, 4, 5]).sum(axis=1)) == {1}
