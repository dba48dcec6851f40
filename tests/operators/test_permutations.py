import numpy as np
import pytest

from modeco.operators import permutations
from support import as_edges, batch_of, random_members, random_problem


def row(text, first="1"):
    return np.array([[ord(letter) - ord(first) for letter in text]])


def test_the_lecture_s_examples_of_pmx_cycle_and_order_crossover():
    first, second, cuts = row("163452"), row("431265"), np.array([[2, 4]])
    assert np.array_equal(permutations.pmx_children(first, second, cuts), row("351264"))
    assert np.array_equal(permutations.pmx_children(second, first, cuts), row("213456"))
    starts = permutations.cycle_starts(row("abcdefghijkl", "a"), row("hkcefdblaigj", "a"))
    assert np.array_equal(starts, row("123444211121"))
    mask = np.arange(9)[np.newaxis] < 4  # which makes it the one-point crossover
    assert np.array_equal(
        permutations.interleaved(row("713258469"), row("142639875"), mask), row("142673589")
    )


@pytest.mark.parametrize(
    ("move", "changed"),
    [(permutations.INVERSION, 2), (permutations.SWAP, 4), (permutations.DOUBLE_BRIDGE, 4)],
)
def test_a_mutation_changes_so_many_edges(move, changed):
    problem = random_problem(200)
    batch = batch_of(random_members(problem, 1), [[0, 0, 0]] * 50)
    mutants = permutations.permutation_mutation(batch, move=move, rate=1.0)
    tours = problem.canonical(np.vstack([batch.parents.solutions, mutants]))
    before, *after = as_edges(problem.elements(tours))
    changes = [len(edges - before) for edges in after]
    assert np.median(changes) == max(changes) == changed


def test_the_share_of_mutants_follows_the_rate_and_not_f():
    batch = batch_of(random_members(random_problem(20), 1, scale_factor=0.9), [[0, 0, 0]] * 2000)
    mutants = permutations.permutation_mutation(batch, move=permutations.SWAP, rate=0.3)
    assert (mutants != batch.parents.solutions).any(axis=1).mean() == pytest.approx(0.3, abs=0.04)
