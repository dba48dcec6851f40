"""Check a run folder of tours without any of MODECO's code. It reads clean TSPLIB files only."""

import re
from pathlib import Path

import moocore
import numpy as np

# As TSPLIB's specification has them.
_PI = 3.141592
_EARTH_RADIUS = 6378.388


def read_matrix(path):
    """Return the distances that the TSPLIB specification gives a file."""
    text = Path(path).read_text()
    header = dict(re.findall(r"^\s*(\w+)\s*:\s*(\S+)", text, re.M))
    size = int(header["DIMENSION"])
    kind = header["EDGE_WEIGHT_TYPE"]
    if kind == "EXPLICIT":
        return _unfolded(_numbers(text, "EDGE_WEIGHT_SECTION"), size, header["EDGE_WEIGHT_FORMAT"])
    points = _numbers(text, "NODE_COORD_SECTION").reshape(size, 3)[:, 1:]
    if kind == "GEO":
        return _geographic(points)
    squares = ((points[:, np.newaxis] - points) ** 2).sum(axis=2)
    return {
        "EUC_2D": np.floor(np.sqrt(squares) + 0.5),
        "CEIL_2D": np.ceil(np.sqrt(squares)),
        "ATT": np.ceil(np.sqrt(squares / 10)),
    }[kind]


def _numbers(text, section):
    rest = text.split(section)[1]
    up_to_next_keyword = re.split(r"\n\s*[A-Z]", rest)[0]
    return np.array(up_to_next_keyword.split(), float)


def _unfolded(numbers, size, layout):
    if layout == "FULL_MATRIX":
        return numbers.reshape(size, size)
    rows, columns = {
        "UPPER_ROW": np.triu_indices(size, 1),
        "UPPER_DIAG_ROW": np.triu_indices(size),
        "LOWER_DIAG_ROW": np.tril_indices(size),
    }[layout]
    matrix = np.zeros((size, size))
    matrix[rows, columns] = numbers
    matrix[columns, rows] = numbers
    return matrix


def _geographic(points):
    degrees = np.trunc(points)
    minutes = points - degrees
    latitude, longitude = (_PI * (degrees + 5 * minutes / 3) / 180).T
    across = np.cos(longitude[:, np.newaxis] - longitude)
    apart = np.cos(latitude[:, np.newaxis] - latitude)
    summed = np.cos(latitude[:, np.newaxis] + latitude)
    cosine = 0.5 * ((1 + across) * apart - (1 - across) * summed)
    return np.floor(_EARTH_RADIUS * np.arccos(cosine.clip(-1, 1)) + 1)


def check_front(folder, instances):
    """Assert that each point is non-dominated, and is the true cost of a whole tour."""
    front = np.loadtxt(Path(folder, "front.csv"), delimiter=",", skiprows=1, ndmin=2)
    tours = np.loadtxt(Path(folder, "solutions.csv"), delimiter=",", dtype=np.int32, ndmin=2) - 1
    matrices = [read_matrix(path) for path in instances]
    cities = np.arange(len(matrices[0]))
    assert tours.shape == (len(front), len(cities)), "solutions.csv does not hold one tour per point"
    assert (np.sort(tours) == cities).all(), "a tour misses a city"
    successors = np.roll(tours, -1, axis=1)
    costs = np.column_stack([matrix[tours, successors].sum(axis=1) for matrix in matrices])
    assert np.array_equal(costs, front), "front.csv differs from the tours' true costs"
    if len(matrices) > 1:
        assert moocore.is_nondominated(front).all(), "front.csv holds dominated or repeated points"
