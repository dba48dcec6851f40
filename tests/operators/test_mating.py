from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import given

import modeco
from modeco.core.streams import streams_at
from modeco.operators import mating
from support import (
    random_members,
    seeds,
)

ZDT4 = modeco.load("zdt4")


@given(seeds)
def test_universal_sampling_gives_each_its_due(seed):
    weights = np.random.default_rng(seed).integers(0, 9, 12) + np.eye(12)[0]
    counts = np.bincount(mating.stochastic_universal_sampling(weights, 30, seed / 2**33), minlength=12)
    assert (np.abs(counts - 30 * weights / weights.sum()) < 1 + 1e-9).all()


@pytest.mark.parametrize(
    "pairing", [mating.crowded_tournaments, mating.strength_tournaments, mating.dominance_tournaments]
)
def test_in_a_chain_of_dominance_the_best_wins_its_four_tournaments_and_the_worst_none(pairing):
    parents = replace(random_members(ZDT4, 10), values=np.arange(20.0).reshape(10, 2))
    batch = pairing(parents, 1, partial(streams_at, 1, 1, 0))
    assert np.bincount([*batch.targets, *batch.donors[:, 0]], minlength=10)[[0, -1]].tolist() == [4, 0]
