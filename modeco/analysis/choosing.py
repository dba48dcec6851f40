"""Choosing one point of a front."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Floats, scaled
from modeco.errors import InputError


class Limit(NamedTuple):
    """An upper or lower bound on one objective."""

    objective: int
    value: float
    is_upper: bool


def chosen_row(
    front: Floats,
    names: Sequence[str],
    limits: Sequence[Limit],
    weights: Sequence[float] | None,
    *,
    scale: bool,
    signs: Floats | float = 1.0,
) -> int:
    """Return the row of the point within the limits that has the lowest weighted sum.

    Without weights, return the knee: the point furthest below the line between the extremes. The knee ignores
    objectives with a limit on their worse side, unless all have one, because "cost at most X" asks for the
    best of the other objectives.
    """
    rows = np.arange(len(front))
    for objective, value, is_upper in limits:
        column = front[rows, objective]
        if not len(within := rows[column <= value if is_upper else column >= value]):
            among = "" if len(rows) == len(front) else " within the other limits"
            raise InputError(
                f"no point has {names[objective]} at {'most' if is_upper else 'least'} {value:.12g}; "
                f"it runs from {column.min():.12g} to {column.max():.12g}{among}"
            )
        rows = within
    front, signs = front * signs, np.ones(len(names)) * signs
    if weights is None:
        capped = [limit.objective for limit in limits if limit.is_upper == (signs[limit.objective] > 0)]
        is_free = ~np.isin(range(len(names)), capped)
        sums = scaled(front[rows]) @ (is_free if is_free.any() else ~is_free)
    elif len(weights) == len(names) and min(weights) >= 0 and 0 < sum(weights) < np.inf:
        sums = (scaled(front) if scale else front)[rows] @ np.array(weights)
    else:
        raise InputError(f"give one weight each for {', '.join(names)}, none negative and not all zero")
    return int(rows[np.lexsort([scaled(front)[rows].sum(axis=1), sums])[0]])


def parsed_limit(text: str, names: Sequence[str], is_upper: bool) -> Limit:
    """Read OBJECTIVE=VALUE, where the objective is a name or a number counted from 1."""
    name, _, number = (part.strip() for part in text.rpartition("="))
    known = {str(place + 1): place for place in range(len(names))}
    known |= {key: place for place, key in enumerate(names)}
    try:
        return Limit(known[name], float(number), is_upper)
    except (KeyError, ValueError):
        raise InputError(
            f"the limit {text!r} is not OBJECTIVE=NUMBER with one of {', '.join(names)}"
        ) from None
