"""Public instances as plain functions, with their known values. What is maximised is negated."""

import csv
import json
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bench.computed_fronts import covering_front, read_voptlib
from bench.plain_problems import Case, Solution, covering, packing, scheduling
from bench.tools import data_file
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
    row = next(row for row in rows if row["instance"] == name)
    best = np.array([[row["makespan_ub"], row["flowtime_ub"]]], float)
    times = numbers[2:].reshape(machines, jobs).T
    return Instance(scheduling(times.tolist()), best)


def assignment(name: str) -> Instance:
    numbers = _numbers(f"assignment/{name}.raw")
    size = int(numbers[0])
    costs = numbers[1:].reshape(2, size, size).tolist()

    def objectives(order: Solution) -> tuple[float, ...]:
        return tuple(sum(row[task] for row, task in zip(matrix, order, strict=True)) for matrix in costs)

    points = json.loads(data_file(f"assignment/{name}_result.json").read_text())["points"]
    front = np.array([(point["z1"], point["z2"]) for point in points], float)
    return Instance(Case("order", size, objectives), front)


def set_packing(name: str) -> Instance:
    matrix, profits = read_voptlib(data_file(f"set-packing/{name}.dat"))
    front = np.loadtxt(data_file(f"set-packing/{name}.front"), ndmin=2)
    return Instance(packing(matrix, np.ones(len(matrix), np.int64), profits), -front)


def set_covering(name: str) -> Instance:
    matrix, costs = read_voptlib(data_file(f"set-covering/{name}.dat"))
    return Instance(covering(matrix.astype(bool), costs), covering_front(name))


def max_cut(nodes: str) -> Instance:
    """The subset is one side of the cut."""
    size = int(nodes)
    weights = np.zeros((2, size, size))
    for objective, matrix in enumerate(weights):
        edges = _numbers(f"maxcut/maxcut_instance_{size}_{objective}.txt")[2:].reshape(-1, 3)
        first, second, weight = edges.T
        matrix[first - 1, second - 1] = weight
        matrix[second - 1, first - 1] = weight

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
