"""Numbers that stand for "no link", such as -1 and 9999, and matrices of which half is left at 0."""

import re
from collections.abc import Sequence

import numpy as np

from modeco.core.arrays import Floats
from modeco.io.input_warnings import warn_of_input

_PLACEHOLDER = re.compile(r"9{3,}|10{3,}|32767|65535|2147483647|4294967295")
_NEGATIVE_PLACEHOLDER = re.compile(r"-(1|9+)")
_FAR_ABOVE = 5  # times the largest other cost
_MANY_ZEROS = 0.25  # of a matrix's links


def close_links(costs: Floats, no_link: Sequence[float] | None, origin: object) -> Floats:
    """Return the costs with the values of --no-link as infinite. Without it, warn of any that look so."""
    if no_link is not None:
        return np.where(np.isin(costs, no_link), np.inf, costs)
    value = _likely_placeholder(costs)
    if value is not None:
        _warn_of_placeholder(origin, value, int((costs == value).sum()))
    return costs


def _likely_placeholder(costs: Floats) -> float | None:
    """Return a cost such as -1 if no other is negative, or one such as 9999 if it is far above all others."""
    least = costs.min(initial=0)
    if _NEGATIVE_PLACEHOLDER.fullmatch(f"{least:.17g}"):
        has_other_negatives = ((least < costs) & (costs < 0)).any()
        if not has_other_negatives:
            return float(least)
    most = costs.max(where=costs < np.inf, initial=0)
    if _PLACEHOLDER.fullmatch(f"{most:.0f}") and most.is_integer():
        next_most = costs.max(where=costs < most, initial=0)
        if next_most > 0 and most >= _FAR_ABOVE * next_most:
            return float(most)
    return None


def has_zero_triangle(matrix: Floats) -> bool:
    """Tell whether all costs on one side of the diagonal are 0, and not all on the other."""
    has_costs_above = any(row[place + 1 :].any() for place, row in enumerate(matrix))
    has_costs_below = any(row[:place].any() for place, row in enumerate(matrix))
    return has_costs_above != has_costs_below


def apply_link_options(
    matrix: Floats, origin: object, no_link: Sequence[float] | None, is_two_way: bool | None
) -> Floats:
    """Apply --no-link and --two-way or --one-way to a matrix whose diagonal is 0, or warn without them."""
    if has_zero_triangle(matrix):
        if is_two_way:
            matrix = matrix + matrix.T
        elif is_two_way is None:
            warn_of_input(
                f"{origin}: all costs on one side of the diagonal are 0, so those links are free; "
                "give --two-way to use the other side for both ways, or --one-way if this is meant"
            )
    elif no_link is None:
        links = matrix.size - len(matrix)
        zeros = links - int(np.count_nonzero(matrix))
        if _MANY_ZEROS <= zeros / links < 1:
            _warn_of_placeholder(origin, 0, zeros)
    return close_links(matrix, no_link, origin)


def _warn_of_placeholder(origin: object, value: float, count: int) -> None:
    links = "1 link costs" if count == 1 else f"{count:,} links cost"
    warn_of_input(
        f"{origin}: {links} {value:.0f}; if that stands for no link, give --no-link {value:.0f}, "
        "and if not, --no-link none"
    )
