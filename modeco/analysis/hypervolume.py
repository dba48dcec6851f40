"""The hypervolume of a front, and a reference point to measure it from."""

import logging
import math
from collections.abc import Iterable

import moocore

from modeco.core.arrays import Floats

_MOST_OBJECTIVES = 31  # moocore's limit
_MOST_STEPS = 1e7


def hypervolume(front: Floats, reference_point: tuple[float, ...]) -> float | None:
    """Return the volume that a front dominates, or None if computing it would be too slow.

    The exact algorithms need up to points ** (objectives - 2) steps, which can take longer than the search.
    """
    points, objectives = front.shape
    if not points:
        return 0.0
    if objectives == 1:
        return max(float(reference_point[0] - front.min()), 0.0)
    if objectives > _MOST_OBJECTIVES or points ** (objectives - 2) > _MOST_STEPS:
        return None
    return float(moocore.hypervolume(front, ref=reference_point))


def warn_if_beyond(points: Floats, reference_point: tuple[float, ...]) -> None:
    """Log a warning if some points do not dominate the reference point, and so add no hypervolume."""
    outside = int((points >= reference_point).any(axis=1).sum())
    if outside:
        message = "%d of %d points lie beyond the reference point and add no hypervolume."
        logging.getLogger("modeco").warning(message, outside, len(points))


def reference_point_beyond(values: Floats) -> tuple[float, ...]:
    """Return a reference point that is worse than all of `values`, with two significant digits."""
    return tuple(_round_up(worst) for worst in values.max(axis=0))


def with_signs(point: Iterable[float], signs: Floats) -> tuple[float, ...]:
    """Negate a point's maximised objectives, to convert it to or from the minimised form."""
    # Adding 0 turns -0.0 into 0.0.
    return tuple([float(value) * sign + 0.0 for value, sign in zip(point, signs.tolist(), strict=True)])


def _round_up(number: float) -> float:
    """Return the next larger number with two significant digits."""
    if number == 0:
        return 1.0
    exponent = math.floor(math.log10(abs(number))) - 1
    digits = math.floor(
        number / 10.0**exponent + 1e-9
    )  # the quotient may be rounded just below a whole number
    return float(f"{digits + 1}e{exponent}")
