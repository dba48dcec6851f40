"""Choosing one point of a front."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers, scaled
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
    rows = _rows_within(front, names, limits)
    signs = np.ones(len(names)) * signs
    minimised = front * signs
    if weights is None:
        sums = _weighted_sums(scaled(minimised[rows]), _knee_weights(limits, signs))
    else:
        _check_weights(weights, names)
        values = scaled(minimised) if scale else minimised
        sums = _weighted_sums(values[rows], weights)
    tie_breakers = _weighted_sums(scaled(minimised)[rows], np.ones(len(names)))
    best = np.lexsort([tie_breakers, sums])[0]
    return int(rows[best])


def _rows_within(front: Floats, names: Sequence[str], limits: Sequence[Limit]) -> Integers:
    """Return the rows that meet all limits. Raise InputError, naming the first limit that leaves none."""
    rows = np.arange(len(front))
    for objective, value, is_upper in limits:
        column = front[rows, objective]
        is_within = column <= value if is_upper else column >= value
        if not is_within.any():
            among = "" if len(rows) == len(front) else " within the other limits"
            raise InputError(
                f"no point has {names[objective]} at {'most' if is_upper else 'least'} {value:.12g}; "
                f"it runs from {column.min():.12g} to {column.max():.12g}{among}"
            )
        rows = rows[is_within]
    return rows


def _knee_weights(limits: Sequence[Limit], signs: Floats) -> Floats:
    weights = np.ones(len(signs))
    for limit in limits:
        is_minimised = signs[limit.objective] > 0
        if limit.is_upper == is_minimised:
            weights[limit.objective] = 0
    return weights if weights.any() else np.ones(len(signs))


def _check_weights(weights: Sequence[float], names: Sequence[str]) -> None:
    if not (len(weights) == len(names) and min(weights) >= 0 and 0 < sum(weights) < np.inf):
        raise InputError(f"give one weight each for {', '.join(names)}, none negative and not all zero")


def _weighted_sums(values: Floats, weights: Iterable[float]) -> Floats:
    """Add up from left to right, as choosing.js does, so that both round alike and break ties alike."""
    sums = np.zeros(len(values))
    for column, weight in zip(values.T, weights, strict=True):
        sums += column * weight
    return sums


def parsed_limit(text: str, names: Sequence[str], is_upper: bool) -> Limit:
    """Read OBJECTIVE=VALUE, where the objective is a name or a number counted from 1."""
    key, _, number = text.rpartition("=")
    objectives = {str(place + 1): place for place in range(len(names))}
    objectives |= {name: place for place, name in enumerate(names)}
    try:
        return Limit(objectives[key.strip()], float(number), is_upper)
    except (KeyError, ValueError):
        raise InputError(
            f"the limit {text!r} is not OBJECTIVE=NUMBER with one of {', '.join(names)}"
        ) from None


def named_limits(given: Any, names: Sequence[str], *, is_upper: bool) -> list[Limit]:
    """Check a dictionary of limits by objective, which may be None."""
    keyword = "at_most" if is_upper else "at_least"
    if not isinstance(given, Mapping | None):
        raise InputError(f"{keyword} must be a dictionary, such as {{{names[0]!r}: 100}}, not {given!r}")
    return [
        Limit(objective_number(keyword, name, names), _number(keyword, value), is_upper)
        for name, value in (given or {}).items()
    ]


def listed_weights(given: Any, names: Sequence[str]) -> list[float]:
    """Check weights that are in the objectives' order, or by name. Those without one then get 0."""
    if hasattr(given, "keys"):  # a dictionary, or a Series of pandas
        weights = {objective_number("weights", name, names): value for name, value in dict(given).items()}
        given = [weights.get(objective, 0) for objective in range(len(names))]
    array = np.array(given, object)
    if array.ndim != 1:
        raise InputError(f"weights must be a list of numbers or a dictionary by objective, not {given!r}")
    return [_number("weights", weight) for weight in array]


def objective_number(subject: str, name: object, names: Sequence[str]) -> int:
    """Return the position of the objective with this name. `subject` starts the message if there is none."""
    if name not in names:
        raise InputError(f"{subject}: there is no objective {name!r}; choose from {', '.join(names)}")
    return names.index(name)


def _number(subject: str, value: Any) -> float:
    if not isinstance(value, Real) or math.isnan(value):
        raise InputError(f"{subject}: {value!r} is not a number")
    return float(value)
