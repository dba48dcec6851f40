"""The test functions, on a batch of rows at a time. Those of few variables are DEAP's."""

from collections.abc import Callable, Sequence

import numpy as np

from modeco.core.arrays import Floats


def row_by_row(function: Callable[[list[float]], Sequence[float]], rows: Floats, objectives: int) -> Floats:
    return np.array(list(map(function, rows.tolist())))


def schaffer_2(rows: Floats, objectives: int) -> Floats:
    x = rows[:, 0]
    return np.column_stack([np.select([x <= 1, x <= 3, x <= 4], [-x, x - 2, 4 - x], x - 4), (x - 5) ** 2])


def zdt(number: int, rows: Floats, objectives: int) -> Floats:
    """Zitzler, Deb and Thiele, 2000."""
    first, rest = rows[:, 0], rows[:, 1:]
    if number == 4:
        height = 1 + (10 + rest**2 - 10 * np.cos(4 * np.pi * rest)).sum(axis=1)
    else:
        height = 1 + 9 * rest.mean(axis=1) ** (0.25 if number == 6 else 1)
    if number == 6:
        first = 1 - np.exp(-4 * first) * np.sin(6 * np.pi * first) ** 6
    ratio = first / height
    shape = 1 - (ratio**2 if number in (2, 6) else np.sqrt(ratio))
    if number == 3:
        shape -= ratio * np.sin(10 * np.pi * first)
    return np.column_stack([first, height * shape])


def dtlz1(rows: Floats, objectives: int) -> Floats:
    """Deb, Thiele, Laumanns and Zitzler, 2002."""
    position, offsets = rows[:, : objectives - 1], rows[:, objectives - 1 :] - 0.5
    height = 1 + 100 * (1 + offsets**2 - np.cos(20 * np.pi * offsets)).sum(axis=1, keepdims=True)
    return 0.5 * height * _shape(position, 1 - position)


def _shape(along: Floats, across: Floats) -> Floats:
    """Objective m of M is the product of the first M - m of `along`, times the next of `across`."""
    ones = np.ones((len(along), 1))
    return (np.hstack([ones, along]).cumprod(axis=1) * np.hstack([across, ones]))[:, ::-1]


def wfg(number: int, rows: Floats, objectives: int) -> Floats:
    """Huband et al., 2006, with the fewest position variables: one less than there are objectives."""
    scaled, count = rows / (2 * np.arange(1, rows.shape[1] + 1)), objectives - 1
    if number in (7, 9):
        biased = count if number == 7 else rows.shape[1] - 1
        later_means = scaled[:, :0:-1].cumsum(axis=1)[:, ::-1] / np.arange(rows.shape[1] - 1, 0, -1)
        scaled[:, :biased] = _bias(scaled[:, :biased], later_means[:, :biased])
    position, distance = scaled[:, :count], scaled[:, count:]
    if number == 4:
        position, distance = _hills(position, 10), _hills(distance, 10)
    elif number == 9:
        position, distance = _deception(position), _hills(distance, 95)
    else:
        distance = np.abs(distance - _BEST) / np.where(distance > _BEST, 1 - _BEST, _BEST)
    height = _entangled(distance) if number in (6, 9) else distance.mean(axis=1)
    angles = position.clip(0, 1) * np.pi / 2
    return height[:, np.newaxis] + 2 * np.arange(1, objectives + 1) * _shape(np.sin(angles), np.cos(angles))


_BEST = 0.35  # where WFG's shifts put each variable's optimum


def _bias(values: Floats, means: Floats) -> Floats:
    middle = 0.98 / 49.98
    return values ** (0.02 + 49.98 * (middle - (1 - 2 * means) * np.abs(np.floor(0.5 - means) + middle)))


def _hills(values: Floats, size: float) -> Floats:
    offsets = np.abs(values - _BEST) / (2 * (np.floor(_BEST - values) + _BEST))
    return (1 + np.cos(122 * np.pi * (0.5 - offsets)) + 4 * size * offsets**2) / (size + 2)


def _deception(values: Floats) -> Floats:
    width, decoy = 0.001, 0.05
    below = np.floor(values - _BEST + width) * (1 - decoy + (_BEST - width) / width) / (_BEST - width)
    above = np.floor(_BEST + width - values) * (1 - decoy + (1 - _BEST - width) / width) / (1 - _BEST - width)
    return 1 + (np.abs(values - _BEST) - width) * (below + above + 1 / width)


def _entangled(values: Floats) -> Floats:
    """Add up the values and the gaps between all pairs, scaled to at most 1."""
    count, half = values.shape[1], (values.shape[1] + 1) // 2
    factors = 1 + 2 * (2 * np.arange(count) - count + 1)
    return (np.sort(values) * factors).sum(axis=1) / (half * (1 + 2 * count - 2 * half))
