from functools import partial
from unittest.mock import patch

import deap.tools
import numpy as np
import pytest
from hypothesis import given

import modeco
from modeco.operators import mating, real
from support import (
    Stream,
    batch_of,
    paired,
    random_members,
    seeds,
)

ZDT4 = modeco.load("zdt4")


@given(seeds)
def test_sbx_and_polynomial_mutation_are_deap_s_under_the_same_draws(seed):
    batch = batch_of(random_members(ZDT4, 2, seed, crossover_rate=1.0), [[1, 1, 1]], seed=seed)
    target, donor = batch.parents.solutions
    bounds, stream = {"eta": 20, "low": ZDT4.low.tolist(), "up": ZDT4.high.tolist()}, Stream(batch.streams[0])
    stream.random()  # whether to cross
    with patch("random.random", stream.random):
        child, _ = deap.tools.cxSimulatedBinaryBounded(donor.tolist(), target.tolist(), **bounds)
        (mutant,) = deap.tools.mutPolynomialBounded(donor.tolist(), indpb=0.5, **bounds)
    assert np.allclose(real.simulated_binary(donor[np.newaxis], batch, problem=ZDT4), child)
    assert np.allclose(real.polynomial(batch, problem=ZDT4, rate=0.5), mutant)


@pytest.mark.parametrize("strategy", mating.STRATEGIES)
def test_the_five_strategies_follow_their_equations(strategy):
    batch = paired(partial(mating.by_strategy, strategy=strategy), scale_factor=0.6)
    x, values = batch.parents.solutions, batch.parents.values
    for target, (donors, mutant) in enumerate(zip(batch.donors, real.differential(batch), strict=True)):
        best, drawn = (
            (donors[1], donors[3:])
            if "current" in strategy
            else (donors[0], donors[1:])
            if "best" in strategy
            else (None, donors)
        )
        assert len({target, *drawn}) == len(drawn) + 1
        if "best" in strategy:
            assert not (values < values[best]).all(axis=1).any()
        r = x[drawn]
        equations = {
            "rand/1": lambda r, best, own: r[0] + 0.6 * (r[1] - r[2]),
            "best/1": lambda r, best, own: best + 0.6 * (r[0] - r[1]),
            "rand/2": lambda r, best, own: r[0] + 0.6 * (r[1] - r[2]) + 0.6 * (r[3] - r[4]),
            "best/2": lambda r, best, own: best + 0.6 * (r[0] - r[1]) + 0.6 * (r[2] - r[3]),
            "current-to-best/1": lambda r, best, own: own + 0.6 * (best - own) + 0.6 * (r[0] - r[1]),
        }
        assert np.allclose(mutant, equations[strategy](r, x[best or 0], x[target]))


@pytest.mark.parametrize(
    ("cross", "mean", "stretches"),
    [(real.binomial, 1 + 9 * 0.7, 5), (real.exponential, (1 - 0.7**10) / 0.3, 1)],
)
def test_each_crossover_takes_its_expected_number_of_variables(cross, mean, stretches):
    batch = paired(mating.self_pairing, 4000)
    taken = cross(np.full((4000, 10), 99.0), batch)[0] == 99
    assert taken.sum(axis=1).mean() == pytest.approx(mean, rel=0.03)
    assert taken.any(axis=1).all()
    assert (taken & ~np.roll(taken, 1, axis=1)).sum(axis=1).max() == stretches
