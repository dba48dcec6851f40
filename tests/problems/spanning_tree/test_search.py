import numpy as np
import pytest

from modeco.core.dominance import ideal_tree
from modeco.core.streams import streams_at
from modeco.problems.spanning_tree.parameters import ExchangeParameters
from modeco.problems.spanning_tree.problem import SpanningTree

pytestmark = pytest.mark.slow  # to compile


def test_the_search_takes_other_parameters():
    nodes = 12
    ends = np.column_stack(np.triu_indices(nodes, 1))
    costs = np.random.default_rng(0).random((len(ends), 2))
    weights = np.ones(2)

    def edges_tried(parameters):
        problem = SpanningTree(ends, costs, ["a", "b"], list(map(str, ends)), parameters)
        stream = streams_at(1, 0, 0, 1)
        best = problem.descend(problem.sample()[0], weights, 1, stream)
        trees = problem.neighbours(best, weights, np.inf, ideal_tree(np.empty((0, 2))), 10_000, stream)
        return len(np.unique(trees))

    assert edges_tried(ExchangeParameters(candidates_per_node=1)) <= nodes < edges_tried(ExchangeParameters())
