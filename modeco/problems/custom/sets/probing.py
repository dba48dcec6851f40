"""Estimating what each element adds to each objective, for greedy repair, from small changes to solutions."""

from collections.abc import Callable, Generator, Iterator, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Array, Floats, Integers
from modeco.problems.custom.sets.generic_repair import Chosen, GenericRepair, Rules

_USUAL_CALLS = 200  # Several sets are probed while their calls stay within this.
_MAX_PROBED_SETS = 5
_PARTNERS = 5  # that are tried for an element that cannot be added or dropped alone
_TOLERANCE = 1e-24  # of the squared gradient, as a share of the first
_TINY_COST = 1e-300  # which keeps the scaling of all-zero costs finite
_DECIMALS = 6  # Rounding makes costs tie that differ only by the errors of the fit.


class _Matrix(NamedTuple):
    """A sparse matrix, as its entries and their places."""

    entries: Floats
    rows: Integers
    columns: Integers
    shape: tuple[int, int]

    def times(self, vector: Floats) -> Floats:
        return np.bincount(self.rows, self.entries * vector[self.columns], self.shape[0]).astype(np.float64)

    def transposed(self) -> "_Matrix":
        return _Matrix(self.entries, self.columns, self.rows, self.shape[::-1])


def probe_element_costs(
    repair: GenericRepair, values_of: Callable[[Sequence[Chosen]], Generator[Array, Floats, Floats]]
) -> Generator[Array, Floats, Floats | None]:
    """Return a row of costs for each objective, or None if no small change keeps a solution feasible.

    It takes a call for each element, and up to five where there are few. A failed call's values are NaN.
    """
    rules = repair.rules
    generator = Random(0)
    # Each change is an equation: the costs of what it adds, less those of what it drops, are its difference.
    entries: list[tuple[int, int, int]] = []
    differences: list[Floats] = []
    probed_sets = min(max(_USUAL_CALLS // rules.size, 1), _MAX_PROBED_SETS)
    for _ in range(probed_sets):
        chosen = repair.repair(set(), objective=0, at_random=True, generator=generator)
        changes = list(_draw_feasible_changes(rules, chosen, generator))
        neighbours = [chosen ^ change for change in changes]
        values = yield from values_of([chosen, *neighbours])
        for change, difference in zip(changes, values[1:] - values[0], strict=True):
            if np.isnan(difference).any():
                continue
            equation = len(differences)
            differences.append(difference)
            for element in change:
                sign = -1 if element in chosen else 1
                entries.append((sign, equation, element))
    if not differences:
        return None
    signs, rows, columns = np.array(entries).T
    matrix = _Matrix(signs.astype(float), rows, columns, shape=(len(differences), rules.size))
    costs = np.array([_least_squares(matrix, column) for column in np.array(differences).T])
    largest = np.abs(costs).max(axis=1, keepdims=True).clip(min=_TINY_COST)
    return (costs / largest).round(_DECIMALS)


def _least_squares(matrix: _Matrix, targets: Floats) -> Floats:
    """Return the shortest best fit, in any unit, by conjugate gradients (Hestenes and Stiefel, 1952).

    SciPy's solvers call BLAS, whose rounding depends on the CPU.
    """
    solution = np.zeros(matrix.shape[1])
    residuals = targets / (np.abs(targets).max() or 1)
    direction = matrix.transposed().times(residuals)
    first_size = np.square(direction).sum()
    size = first_size
    for _ in range(2 * len(solution)):
        if size <= _TOLERANCE * first_size:
            break
        change = matrix.times(direction)
        step = size / np.square(change).sum()
        solution += step * direction
        residuals -= step * change
        gradient = matrix.transposed().times(residuals)
        new_size = np.square(gradient).sum()
        direction = gradient + new_size / size * direction
        size = new_size
    return solution


def _draw_feasible_changes(rules: Rules, chosen: Chosen, generator: Random) -> Iterator[Chosen]:
    """Yield for each element its addition or removal, with a partner on the other side if it needs one."""
    inside = sorted(chosen)
    outside = sorted(set(range(rules.size)) - chosen)
    for element in range(rules.size):
        other_side = outside if element in chosen else inside
        partners = generator.sample(other_side, min(_PARTNERS, len(other_side)))
        swaps = [{element, partner} for partner in partners]
        for change in [{element}, *swaps]:
            if rules.is_solution(chosen ^ change):
                yield change
                break
