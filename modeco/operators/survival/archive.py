"""The archive: every non-dominated point found so far, with one solution for each (thesis, section 4.2)."""

from collections.abc import Callable, Sequence

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.dominance import front_rows, ideal_tree, is_covered
from modeco.core.population import Population, joined, merged
from modeco.jit.compiled import kernel
from modeco.operators.survival.ranking import count_up_to
from modeco.operators.survival.thinning import evenly_spread_rows

ArchiveUpdate = Callable[[Population, Population], Population]
"""Returns the new archive, given the current one and the newcomers."""


def non_dominated(archive: Population, newcomers: Population, *, max_points: int | None = None) -> Population:
    """Add new solutions to the archive, and keep only the non-dominated ones. For the `archive` slot.

    Of solutions with equal objective values, the earliest stays. The time is O(n log n) for up to three
    objectives.

    Parameters
    ----------
    archive
        The current archive.
    newcomers
        The solutions offered to it.
    max_points
        If the archive would be larger than this, it is thinned to this many evenly spread points. By
        default it is unbounded.

    Returns
    -------
    Population
        The new archive, in lexicographic order of objective values.

    References
    ----------
    Guerreiro's thesis (2017), section 4.2.
    """
    values = np.concatenate([archive.values, newcomers.values])
    if len(archive) and values.shape[1] == 2:
        rows = _candidate_rows(np.ascontiguousarray(values, np.float64), len(archive))
        rows = rows[non_dominated_rows(values.take(rows, axis=0), max_points)]
    else:
        rows = non_dominated_rows(values, max_points)
    if len(archive) == len(rows) == 1 and rows[0] == 0:  # the usual outcome with one objective
        return archive
    return merged(archive, newcomers, rows)


@kernel
def _candidate_rows(values: Floats, archived: int) -> Integers:
    """Return all rows but the newcomers that the archived point to their left covers, as most of them are."""
    rows = np.arange(len(values))
    count = archived
    firsts = values[1:, 0]  # without row 0, so that a newcomer left of all points is compared with that row
    for row in range(archived, len(values)):
        left = count_up_to(firsts, archived - 1, values[row, 0])
        is_uncovered = (values[row, 0] < values[left, 0]) | (values[row, 1] < values[left, 1])
        # Every row is written and only a candidate counted, to avoid an unpredictable branch.
        rows[count] = row
        count += is_uncovered
    return rows[:count]


def non_dominated_rows(values: Floats, max_points: int | None) -> Integers:
    """Return the rows that `non_dominated` keeps, in its order."""
    rows = front_rows(values)
    if max_points is not None and len(rows) > max_points:
        rows = rows[evenly_spread_rows(values[rows], max_points)]
    return rows


def of_survivors(
    archive: Population,
    newcomers: Population,
    *,
    population: Population,
    uncontested: Sequence[Population],
    update: ArchiveUpdate,
) -> Population:
    """Offer `update` the population in place of its trials (thesis, Algorithms 4.1, 4.7 and 4.8).

    `uncontested` has the newcomers that faced no survival selection, such as the archive's own trials.
    """
    return update(archive, joined([population, *uncontested]))


def of_population(
    archive: Population, newcomers: Population, *, population: Population, max_points: int | None
) -> Population:
    """Return the population's non-dominated members as the archive, for algorithms that keep none."""
    return non_dominated(population[:0], population, max_points=max_points)


def unless_covered(update: ArchiveUpdate, others: Floats) -> ArchiveUpdate:
    """Return an `archive` operator that first drops the newcomers which one of `others` dominates or equals.

    Otherwise an island would fill the rest of the front with points that other islands have long beaten.
    """
    tree = ideal_tree(others)

    def update_with_uncovered(archive: Population, newcomers: Population) -> Population:
        rows = np.flatnonzero(_are_uncovered(tree, newcomers.values))
        return update(archive, newcomers[rows])

    return update_with_uncovered


@kernel
def _are_uncovered(tree: Floats, points: Floats) -> Flags:
    are_uncovered = np.empty(len(points), np.bool_)
    for row in range(len(points)):
        are_uncovered[row] = not is_covered(tree, points[row])
    return are_uncovered
