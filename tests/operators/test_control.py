import numpy as np
import pytest

from modeco.operators import control
from support import Stream, batch_of, random_members, random_problem


@pytest.fixture
def batch():
    parents = random_members(
        random_problem(6), 3, scale_factor=[0.5, 0.9, 0.2], crossover_rate=[0.3, 0.1, 0.6]
    )
    return batch_of(parents, [[0, 1, 2]] * 5000)


def test_jde_draws_each_parameter_anew_one_time_in_ten(batch):
    adapted = control.jde(batch)
    new_scale, new_rate = adapted.scale_factor != 0.5, adapted.crossover_rate != 0.3
    assert [new_scale.mean(), new_rate.mean(), (new_scale & new_rate).mean()] == pytest.approx(
        [0.1, 0.1, 0.01], abs=0.013
    )
    assert np.percentile(adapted.scale_factor[new_scale], [0, 100]) == pytest.approx([0.1, 1], abs=0.02)
    assert np.percentile(adapted.crossover_rate[new_rate], [0, 100]) == pytest.approx([0, 1], abs=0.02)


def test_evolved_parameters_follow_equations_4_6_4_and_4_6_5(batch):
    mirrors = [Stream(state) for state in batch.streams]
    adapted = control.evolved(batch)
    assert adapted.scale_factor == pytest.approx(
        [min(1, 0.5 + rng.random() * (0.9 - 0.2)) for rng in mirrors]
    )
    assert adapted.crossover_rate == pytest.approx(
        [max(0, 0.3 + rng.random() * (0.1 - 0.6)) for rng in mirrors]
    )


def test_with_only_f_evolved_cr_is_uniform(batch):
    adapted = control.evolved_scale(batch)
    assert adapted.scale_factor.min() >= 0.5
    assert np.percentile(adapted.crossover_rate, [0, 25, 75, 100]) == pytest.approx(
        [0, 0.25, 0.75, 1], abs=0.02
    )
