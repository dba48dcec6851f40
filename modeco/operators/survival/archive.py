"""The archive: every non-dominated point found so far, with one solution for each (thesis, section 4.2)."""

import numpy as np

from modeco.core.dominance import front_rows
from modeco.core.population import Population, merged
from modeco.operators.survival.thinning import even_rows


def non_dominated(archive: Population, newcomers: Population, *, max_points: int | None = None) -> Population:
    """Return the archive with the newcomers that belong in it, sorted by objective values.

    Of solutions with equal values the earliest stays. Takes O(n log n) time for up to three objectives.
    """
    values = np.concatenate([archive.values, newcomers.values])
    rows = front_rows(values)
    if max_points is not None and len(rows) > max_points:
        rows = rows[even_rows(values[rows], max_points)]
    return merged(archive, newcomers, rows)


def of_population(
    archive: Population, newcomers: Population, *, population: Population, max_points: int | None
) -> Population:
    """Keep nothing but the population's own front."""
    return non_dominated(population[:0], population, max_points=max_points)
