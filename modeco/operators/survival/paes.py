"""The acceptance rule of the Pareto archived evolution strategy (Knowles and Corne, 1999)."""

import numpy as np

from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.dominance import covers
from modeco.jit.compiled import helper, kernel

_DIVISIONS = 32  # of each objective's range in the archive


def select(values: Floats, count: int, *, archive: Floats) -> Integers:
    """Return the row of each parent, or of its child if PAES accepts that.

    If either weakly dominates the other, that decides. Otherwise the child is rejected if an archived point
    weakly dominates it, and accepted if it dominates one. Failing both, the less crowded grid cell wins.
    """
    low, spans = archive.min(axis=0), np.ptp(archive, axis=0)
    cells, archived = (
        np.floor((each - low) / np.where(spans > 0, spans, 1) * _DIVISIONS * (1 - 1e-12))
        for each in (values, archive)
    )
    return np.arange(count) + count * _accepted(values, cells, archive, archived)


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
