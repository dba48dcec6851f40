"""The controls of F and CR in Drozdík's thesis, against their formulas."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from modeco.operators import adaptive, mating
from support import feedback_of, paired


def test_the_self_adaptive_controls_follow_table_3():
    batch = paired(
        partial(mating.by_strategy, strategy="rand/1"),
        4000,
        scale_factor=np.linspace(0.45, 0.55, 4000),
        crossover_rate=np.linspace(0.45, 0.55, 4000),
    )
    old = batch.parents.scale_factor
    base, first, second = old[batch.donors].T
    factors = (adaptive.samde(batch, largest=2).crossover_rate - base) / (first - second)
    assert (factors.min(), factors.max()) == pytest.approx((0.7, 1), abs=0.001)
    noise = np.log(adaptive.demowsa(batch, largest=2).scale_factor * 4 / (old + base + first + second))
    assert (noise.mean(), noise.std()) == pytest.approx((0, 20**-0.5), abs=0.01)
    drawn = adaptive.spde(batch, largest=9)
    assert (
        ((drawn.crossover_rate - base) / (first - second)).std(),
        (drawn.scale_factor**2).mean(),
    ) == pytest.approx((1, 1), abs=0.06)
    late = adaptive.mdde(replace(batch, generation=51), largest=1, horizon=100)
    assert late.scale_factor[0] == late.crossover_rate[0] == pytest.approx(np.exp(-1))


def test_the_adaptive_controls_learn_from_success_alone():
    batch = paired(
        mating.self_pairing,
        4,
        scale_factor=np.array([0.2, 0.6, 0.9, 0.9]),
        crossover_rate=np.array([0.1, 0.3, 0.8, 1]),
    )
    trials = batch.parents.values + np.array([[-1, -1], [-1, 0], [1, -1], [0, 0]])
    feedback = feedback_of(np.empty(0), [batch], [trials], batch.parents, batch.parents)
    assert adaptive.jade2_learning(feedback) == pytest.approx([0.45 + 0.1 * 0.4 / 0.8, 0.45 + 0.1 * 0.2])
    for _ in range(60):
        feedback = feedback._replace(memory=adaptive.ow_mosade_learning(feedback))
    many = [replace(paired(mating.self_pairing, 2000, seed), memory=feedback.memory) for seed in range(12)]
    assert {
        round(np.median(adaptive.ow_mosade(each, largest=1).crossover_rate) * 20) / 20 for each in many
    } == {0.2, 0.45, 0.1}
    drawn = adaptive.jade2(replace(many[0], memory=np.array([0.7, 0.3])), largest=2)
    assert (np.median(drawn.scale_factor), drawn.crossover_rate.mean()) == pytest.approx((0.7, 0.3), abs=0.02)


@pytest.mark.parametrize("generation", [1, 2])
def test_pdcade_solves_zaharie_s_equation(generation):
    batch = adaptive.pdcade(replace(paired(mating.self_pairing), generation=generation), largest=2)
    after = replace(batch.parents, solutions=0.95 * batch.parents.solutions)
    scale, rate = adaptive.pdcade_learning(feedback_of(batch.memory, [batch], [], batch.parents, after))
    assert np.allclose(2 * scale**2 * rate + (rate**2 - 2 * rate) / 40 + 1, 1.25 / 0.95**2)
