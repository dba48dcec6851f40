from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from modeco.algorithms.operator_registry import PARTS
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


@pytest.mark.parametrize("formula", [name for name in PARTS["mutation"] if name.startswith("3.3.")])
def test_large_sets_with_a_different_factor_in_each_trial_do_too(formula):
    problem, factors = random_problem(64), np.array([0.02, 1, 0.9, 0.03, 0.05, 0.5, 0.01])
    parents = random_members(problem, 7, 1)
    batch = replace(batch_of(parents, np.arange(21).reshape(7, 3) % 7), scale_factor=factors)
    tours = as_edges(problem.elements(parents.solutions))
    expected = [
        mutant(formula, [tours[donor] for donor in donors], factor, Stream(stream))
        for donors, factor, stream in zip(batch.donors, factors.tolist(), batch.streams, strict=True)
    ]
    assert as_edges(set_mutation(batch, problem=problem, formula=formula)) == expected
