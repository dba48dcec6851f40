"""The acceptance rule of the Pareto archived evolution strategy (Knowles and Corne, 1999)."""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.compiled import helper, kernel
from modeco.core.dominance import covers

_DIVISIONS = 32  # of each objective's range in the archive


def select(values: Floats, count: int, *, archive: Floats) -> Integers:
    """A child that neither dominates its parent nor is dominated by it is held against the archive.

    It loses if a point there is as good, and wins if it dominates one. Else the emptier cell of a grid wins.
    """
    low, spans = archive.min(axis=0), np.ptp(archive, axis=0)
    own, archived = (
        np.floor((each - low) / np.where(spans > 0, spans, 1) * _DIVISIONS * (1 - 1e-12))
        for each in (values, archive)
    )
    return np.arange(count) + count * _accepted(values, own, archive, archived)


@helper
def _shares_cell(first: Floats, second: Floats) -> bool:
    return covers(first, second) and covers(second, first)


@kernel
def _accepted(values: Floats, cells: Floats, archive: Floats, archived_cells: Floats) -> Flags:
    accepted = np.zeros(len(values) // 2, np.bool_)
    for parent in range(len(accepted)):
        child = parent + len(accepted)
        if covers(values[child], values[parent]) or covers(values[parent], values[child]):
            accepted[parent] = covers(values[child], values[parent])
            continue
        is_covered, dominates, surplus = False, False, 0
        for row in range(len(archive)):
            is_covered |= covers(archive[row], values[child])
            dominates |= covers(values[child], archive[row])
            surplus += _shares_cell(archived_cells[row], cells[parent])
            surplus -= _shares_cell(archived_cells[row], cells[child])
        accepted[parent] = not is_covered and (dominates or surplus > 0)
    return accepted
