"""Keeping an exact method's archive in true values, where floating-point sums would not be exact."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import compress

import numpy as np

from modeco.core.arrays import Array, Floats
from modeco.core.dominance import front_rows
from modeco.core.exact import TrueValues
from modeco.core.features import Feature
from modeco.core.infeasibility import are_feasible
from modeco.core.population import Population
from modeco.core.problem import Problem
from modeco.core.state import State

Update = Callable[[Population, Population], Population]


def offer_with_true_values(
    archive: Population, newcomers: Population, update: Update, problem: Problem, true_values: TrueValues
) -> tuple[Population, str]:
    """Offer solutions to the archive, each with the floats nearest to its true values.

    Also return why a proof may no longer hold, or "".
    """
    rows = np.flatnonzero(are_feasible(newcomers.values))
    solutions = newcomers.solutions[rows]
    exact = true_values.of(solutions)
    values = newcomers.values.copy()
    values[rows] = exact.astype(np.float64) + 0.0
    updated = update(archive, replace(newcomers, values=values))

    name = _first_name(problem, true_values.were_approximated(solutions))
    if name is not None:
        return updated, f"the numbers of {name} span too many digits to add up exactly; round the smallest"
    is_tied = np.zeros(len(archive), np.bool_)
    for objective in np.flatnonzero(~true_values.has_long_numbers):
        is_tied |= np.isin(archive.values[:, objective], values[rows, objective])
    rivals = archive.solutions[is_tied & are_feasible(archive.values)]
    name = _first_name(problem, _have_merged_totals(true_values, rivals, exact))
    if name is not None:
        return updated, f"some totals of {name} differ only beyond the 16 digits that a result can hold"
    return updated, ""


def has_archived_values(problem: Problem, state: State) -> bool:
    """Tell whether a problem gives a run's archive the values that it has, as sums or as true values."""
    archive = state.archive
    if np.array_equal(problem.evaluate(archive.solutions), archive.values):
        return True
    if state.exact is None or Feature.EXACT not in problem.features:
        return False
    true_values = problem.exact_method().true_values
    if true_values is None:
        return False
    return np.array_equal(true_values.of(archive.solutions).astype(np.float64), archive.values)


def _first_name(problem: Problem, is_chosen: Iterable[bool]) -> str | None:
    return next(compress(problem.objective_names, is_chosen), None)


def _have_merged_totals(true_values: TrueValues, rivals: Array, new_values: Array) -> list[bool]:
    """Tell which objectives have different totals with the same float, if that changes the front."""
    exact = np.concatenate([true_values.of(rivals), new_values])
    if not len(exact):
        return []
    floats = exact.astype(np.float64)
    float_ranks = _ranks(floats)
    true_ranks = np.where(true_values.has_long_numbers, float_ranks, _ranks(exact))
    if set(front_rows(true_ranks)) == set(front_rows(float_ranks)):
        return []
    return (true_ranks != float_ranks).any(axis=0).tolist()


def _ranks(values: Array) -> Floats:
    columns = [np.unique(column, return_inverse=True)[1] for column in values.T]
    return np.column_stack(columns).astype(np.float64)
