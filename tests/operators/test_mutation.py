from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeco.algorithms.parts import PARTS
from modeco.operators.mutation import set_mutation
from plain_modeco import mutant
from support import Stream, as_edges, batch_of, members, problems, random_members, random_problem, seeds


@pytest.mark.parametrize("formula", [name for name in PARTS["mutation"] if name.startswith("3.3.")])
@given(problem=problems(), seed=seeds, factor=st.sampled_from([0.0, 0.1, 0.3, 0.5, 0.55, 0.9, 1.0]))
def test_each_formula_equals_python_s_set_operations(formula, problem, seed, factor):
    parents = random_members(problem, 4, seed, scale_factor=factor)
    batch, tours = (
        batch_of(parents, [[0, 1, 2], [3, 2, 1], [1, 1, 1]], seed=seed),
        problem.elements(parents.solutions),
    )
    expected = [
        mutant(formula, [as_edges(tours)[donor] for donor in donors], factor, Stream(stream))
        for donors, stream in zip(batch.donors, batch.streams, strict=True)
    ]
    assert as_edges(set_mutation(batch, problem=problem, formula=formula)) == expected


def test_scaling_draws_a_rounded_up_share_evenly():
    problem = random_problem(100)
    batch = batch_of(members(problem, [range(100)], scale_factor=0.55), [[0, 0, 0]] * 2000)
    mutants = as_edges(set_mutation(batch, problem=problem, formula="3.3.3"))
    assert {len(edges) for edges in mutants} == {55}
    counts = Counter(edge for edges in mutants for edge in edges)
    assert list(counts.values()) == pytest.approx([1100] * 100, abs=90)
