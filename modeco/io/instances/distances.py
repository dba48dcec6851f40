"""TSPLIB's distance functions (Reinelt, 1991), from one point to many.

tsplib95 has them too, but pair by pair, and with another value of pi than the one that TSPLIB's optima use.
"""

from collections.abc import Callable

import numpy as np

from modeco.core.arrays import Floats

_TSPLIB_PI = 3.141592
_EARTH_RADIUS = 6378.388


def _rounded(lengths: Floats) -> Floats:
    return np.floor(lengths + 0.5)


def _squared(point: Floats, others: Floats) -> Floats:
    return sum(np.square(others - point).T, start=np.zeros(len(others)))


def _euclidean(point: Floats, others: Floats) -> Floats:
    return _rounded(np.sqrt(_squared(point, others)))


def _ceiling(point: Floats, others: Floats) -> Floats:
    return np.ceil(np.sqrt(_squared(point, others)))


def _floor(point: Floats, others: Floats) -> Floats:
    return np.floor(np.sqrt(_squared(point, others)))


def _pseudo_euclidean(point: Floats, others: Floats) -> Floats:
    return np.ceil(np.sqrt(_squared(point, others) / 10))


def _manhattan(point: Floats, others: Floats) -> Floats:
    return _rounded(np.abs(others - point).sum(axis=1))


def _maximum(point: Floats, others: Floats) -> Floats:
    return _rounded(np.abs(others - point).max(axis=1))


def _geographic(point: Floats, others: Floats) -> Floats:
    latitude, longitude = _radians(point)
    latitudes, longitudes = _radians(others).T
    across = np.cos(longitude - longitudes)
    cosine = ((1 + across) * np.cos(latitude - latitudes) - (1 - across) * np.cos(latitude + latitudes)) / 2
    return np.floor(_EARTH_RADIUS * np.arccos(cosine.clip(-1, 1)) + 1)


def _radians(degrees_and_minutes: Floats) -> Floats:
    degrees = np.trunc(degrees_and_minutes)
    return _TSPLIB_PI * (degrees + 5 * (degrees_and_minutes - degrees) / 3) / 180


# By EDGE_WEIGHT_TYPE: the number of coordinates, and the function.
DISTANCES: dict[str, tuple[int, Callable[[Floats, Floats], Floats]]] = {
    "EUC_2D": (2, _euclidean),
    "EUC_3D": (3, _euclidean),
    "EXACT_2D": (2, _euclidean),  # which differs in its default SCALE
    "CEIL_2D": (2, _ceiling),
    "FLOOR_2D": (2, _floor),
    "MAN_2D": (2, _manhattan),
    "MAN_3D": (3, _manhattan),
    "MAX_2D": (2, _maximum),
    "MAX_3D": (3, _maximum),
    "ATT": (2, _pseudo_euclidean),
    "GEO": (2, _geographic),
}


def distance_matrix(points: Floats, kind: str) -> Floats:
    """Return all distances, with zeros on the diagonal. Those too large for a float are not finite."""
    _, distance = DISTANCES[kind]
    matrix = np.zeros((len(points), len(points)))
    with np.errstate(over="ignore", invalid="ignore"):
        for city in range(1, len(points)):
            to_earlier = distance(points[city], points[:city])
            matrix[city, :city] = to_earlier
            matrix[:city, city] = to_earlier
    return matrix
