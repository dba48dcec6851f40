"""Public instances as plain functions, with their known values. What is maximised is negated."""

import csv
import json
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bench.plain_problems import Case, Solution, covering, data_file, packing, scheduling
from modeco.core.arrays import Floats, Integers


class Instance(NamedTuple):
    case: Case
    known: Floats
    """A front or, for a flow shop, one row with the best known value of each objective alone."""


def _numbers(name: str) -> Integers:
    return np.array(data_file(name).read_text().split(), np.int64)


def flow_shop(name: str) -> Instance:
    numbers = _numbers(f"flowshop/{name}.txt")
    jobs, machines = numbers[:2]
    rows = csv.DictReader(data_file("flowshop/best-known.csv").read_text().splitlines())
    best = next([row["makespan_ub"], row["flowtime_ub"]] for row in rows if row["instance"] == name)
    return Instance(scheduling(numbers[2:].reshape(machines, jobs).T.tolist()), np.array([best], float))


def assignment(name: str) -> Instance:
    numbers = _numbers(f"assignment/{name}.raw")
    size = int(numbers[0])
    costs = numbers[1:].reshape(2, size, size).tolist()

    def objectives(order: Solution) -> tuple[float, ...]:
        return tuple(sum(row[task] for row, task in zip(matrix, order, strict=True)) for matrix in costs)

    points = json.loads(data_file(f"assignment/{name}_result.json").read_text())["points"]
    front = np.array([(point["z1"], point["z2"]) for point in points], float)
    return Instance(Case("order", size, objectives), front)


def _rows_and_values(name: str) -> tuple[Integers, Integers]:
    """Read vOptLib's format. Return which columns each row has, and each objective's values."""
    numbers = _numbers(name)
    rows, columns = numbers[:2]
    matrix, place = np.zeros((rows, columns), np.int64), 2 + 2 * columns
    for row in matrix:
        end = place + 1 + numbers[place]
        row[numbers[place + 1 : end] - 1], place = 1, end
    return matrix, numbers[2 : 2 + 2 * columns].reshape(2, columns)


def set_packing(name: str) -> Instance:
    matrix, profits = _rows_and_values(f"set-packing/{name}.dat")
    front = np.loadtxt(data_file(f"set-packing/{name}.front"), ndmin=2)
    return Instance(packing(matrix, np.ones(len(matrix), np.int64), profits), -front)


def set_covering(name: str) -> Instance:
    matrix, costs = _rows_and_values(f"set-covering/{name}.dat")
    front = np.loadtxt(data_file(f"set-covering/{name}.computed.front"), ndmin=2)
    return Instance(covering(matrix.astype(bool), costs), front)


def max_cut(nodes: str) -> Instance:
    """The subset is one side of the cut."""
    size = int(nodes)
    weights = np.zeros((2, size, size))
    for objective, matrix in enumerate(weights):
        first, second, weight = (
            _numbers(f"maxcut/maxcut_instance_{size}_{objective}.txt")[2:].reshape(-1, 3).T
        )
        matrix[first - 1, second - 1] = matrix[second - 1, first - 1] = weight

    def objectives(chosen: Solution) -> tuple[float, ...]:
        side = np.zeros(size)
        side[list(chosen)] = 1
        return tuple((weights @ side @ (side - 1)).tolist())

    front = np.loadtxt(data_file(f"maxcut/maxcut_pareto_front_{size}.txt"), skiprows=1, ndmin=2)
    return Instance(Case("subset", size, objectives), -front)


INSTANCES: dict[str, tuple[Callable[[str], Instance], tuple[str, ...]]] = {
    "assignment": (assignment, ("Tuyttens00_AP_n10", "Tuyttens00_AP_n25", "Tuyttens00_AP_n50")),
    "set-packing": (set_packing, ("2spp100_300A", "2mis100_300A", "2spp200_600A")),
    "set-covering": (set_covering, ("2scp11A", "2scp41A", "2scp43A")),
    "max-cut": (max_cut, ("25", "50", "100")),
    "flow-shop": (flow_shop, ("ta001", "ta011", "ta031")),
}
