import pytest
from hypothesis import given

from modeco.problems.tsp.greedy_crossover import greedy_recombination
from support import as_edges, batch_of, problems, random_members, seeds

pytestmark = pytest.mark.slow


@given(problems(), seeds)
def test_greedy_recombination_keeps_the_common_edges(problem, seed):
    parents = random_members(problem, 2, seed, crossover_rate=1.0)
    (children,) = greedy_recombination(
        parents.solutions[[1] * 5], batch_of(parents, [[1, 1, 1]] * 5, seed=seed), problem=problem
    )
    first, second = as_edges(problem.elements(parents.solutions))
    assert all(first & second <= edges for edges in as_edges(problem.elements(problem.canonical(children))))
