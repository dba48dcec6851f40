import numpy as np
import pytest

import modeco
from support import exact_front


@pytest.mark.parametrize("algorithm", ["modeco-ls", "modeco9"])
def test_forbidden_links_are_never_used_and_decimals_add_up_exactly(algorithm):
    generator = np.random.default_rng(3)
    tenths = generator.integers(1, 30, (2, 8, 8)).astype(float)
    tenths[0][generator.random((8, 8)) < 0.45] = np.inf
    result = modeco.solve(modeco.load(*(tenths / 10)), algorithm=algorithm, seed=1, generations=40)
    exact = [point for point in exact_front(modeco.load(*tenths)) if point[0] < 240]
    tours = result.solutions - 1
    assert np.array_equal(tenths[:, tours, np.roll(tours, -1, axis=1)].sum(axis=2).T / 10, result.front)
    assert result.front.tolist() == (np.array(exact) / 10).tolist()


def test_a_search_that_finds_no_tour_says_so():
    bow_tie = np.full((6, 6), np.inf)
    for triangle in ([0, 1, 2], [2, 3, 4, 5]):
        bow_tie[np.ix_(triangle, triangle)] = 1
    with pytest.raises(modeco.InputError, match="no feasible solution was found"):
        modeco.solve(modeco.load(bow_tie), generations=3)
