import random

import numpy as np
import pytest
from deap import tools
from hypothesis import given
from hypothesis import strategies as st

from modeco.operators.crossover import exponential_ox, order_crossover, two_cut_ox
from plain_modeco import exponential_segment, ordered_child
from support import Stream, batch_of, random_members, random_problem, seeds


def cross(keeper, filler, start, length):
    parents = (np.array([parent], np.uint16) for parent in (keeper, filler))
    return order_crossover(*parents, np.array([[start, length]]))[0].tolist()


def test_the_thesis_s_example():
    first, second = [0, 1, 3, 2, 4], [0, 1, 4, 3, 2]
    children = np.array([cross(first, second, 1, 2), cross(second, first, 1, 2)])
    assert (children + 1).tolist() == [[5, 2, 4, 3, 1], [4, 2, 5, 3, 1]]


@given(st.integers(3, 20), seeds)
def test_children_equal_deap_s(size, seed):
    rng = random.Random(seed)
    first, second = rng.sample(range(size), size), rng.sample(range(size), size)
    low, high = sorted(random.Random(seed).sample(range(size), 2))
    random.seed(seed)
    expected = tools.cxOrdered(list(first), list(second))
    assert (cross(second, first, low, high - low + 1), cross(first, second, low, high - low + 1)) == expected


@given(st.integers(3, 20), seeds, st.sampled_from([0.0, 0.3, 0.7, 0.95, 1.0]))
def test_the_exponential_reading_equals_the_plain_version(size, seed, rate):
    parents = random_members(random_problem(size), 2, seed, crossover_rate=rate)
    batch, (target, mutant) = batch_of(parents, [[0, 0, 0]], seed=seed), parents.solutions.tolist()
    segment = exponential_segment(size, rate, Stream(batch.streams[0]))
    children = [child[0].tolist() for child in exponential_ox(parents.solutions[1:], batch)]
    assert children == [ordered_child(mutant, target, *segment), ordered_child(target, mutant, *segment)]


@pytest.mark.parametrize("rate", [0.0, 0.3, 1.0])
def test_the_two_cut_reading_crosses_with_probability_cr(rate):
    parents = random_members(random_problem(200), 2, crossover_rate=rate)
    mutants = parents.solutions[[1] * 2000]
    first, second = two_cut_ox(mutants, batch_of(parents, [[0, 0, 0]] * 2000))
    uncrossed = (first == mutants).all(axis=1) & (second == parents.solutions[0]).all(axis=1)
    assert uncrossed.mean() == pytest.approx(1 - rate, abs=0.03)
    assert (np.sort(first) == np.arange(200)).all()
