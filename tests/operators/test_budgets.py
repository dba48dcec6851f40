import numpy as np
import pytest

from modeco.operators.local_search.budgets import Budgets
from modeco.operators.local_search.parameters import DEFAULT_PARAMETERS


@pytest.mark.parametrize("size", [10, 5000])
def test_the_rounds_take_the_weight_vectors_in_turn_without_a_gap_or_a_repeat(size):
    budgets = Budgets(DEFAULT_PARAMETERS, size)
    rounds = [budgets.descent_indices(generation, 3, 16) for generation in range(1, 106)]
    indices = np.concatenate(rounds)
    assert indices.tolist() == list(range(len(indices)))
    assert 0 < len(rounds[1]) < len(rounds[-2]) == len(rounds[-1])
