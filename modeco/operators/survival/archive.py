"""The archive: every non-dominated point found so far, with one solution for each (thesis, section 4.2)."""

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.dominance import front_rows
from modeco.core.population import Population, merged
from modeco.operators.survival.thinning import evenly_spread_rows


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
    return merged(archive, newcomers, non_dominated_rows(values, max_points))


def non_dominated_rows(values: Floats, max_points: int | None) -> Integers:
    """Return the rows that `non_dominated` keeps, in its order."""
    rows = front_rows(values)
    if max_points is not None and len(rows) > max_points:
        rows = rows[evenly_spread_rows(values[rows], max_points)]
    return rows


def of_population(
    archive: Population, newcomers: Population, *, population: Population, max_points: int | None
) -> Population:
    """Return the population's non-dominated members as the archive, for algorithms that keep none."""
    return non_dominated(population[:0], population, max_points=max_points)
