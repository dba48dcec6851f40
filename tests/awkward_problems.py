"""Small problems with awkward numbers, and their fronts by brute force in exact arithmetic.

The tests try a few of each kind. To try many: python tests/awkward_problems.py 500
"""

import logging
import math
import os
import sys
import tempfile
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from itertools import combinations, pairwise, permutations, product
from pathlib import Path
from random import Random
from typing import NamedTuple

import numpy as np

import modeco


def _noisy(draw):
    number = draw.randint(1, 30) / 10
    return draw.choice([number, number, math.nextafter(number, 0), math.nextafter(number, 9)])


def _mostly_tenths(rare):
    return lambda draw: draw.choice(rare) if draw.random() < 0.12 else draw.randint(0, 20) / 10


# A front of these numbers must be proven.
PROVABLE = {
    "tenths": lambda draw: draw.randint(1, 9) / 10,
    "ties and zeros": lambda draw: float(draw.randint(0, 2)),
    "cents": lambda draw: draw.randint(0, 10**7) / 100,
    "last digit": _noisy,
    "thirds": lambda draw: draw.randint(0, 9) / 3,
    "pounds": lambda draw: draw.randint(1, 300) / 2.20462,
    "any floats": lambda draw: draw.uniform(0, 100),
    "tiny": lambda draw: float(f"{draw.randint(0, 30)}e-22"),
    "one huge": _mostly_tenths([999_999_999.0]),
}
# A front of these may be left unproven.
EXTREME = {
    "huge and millionths": _mostly_tenths([999_999_999_999.0, 1.000001]),
    "several huge": _mostly_tenths([1e14, 123_456_789_012_345.0, 1e-7]),
    "huge among floats": lambda draw: 1e9 if draw.random() < 0.1 else draw.uniform(0, 9),
    "all huge": lambda draw: float(2**49 - draw.randint(0, 5)),
    "all scales": lambda draw: float(f"{draw.randint(1, 99)}e{draw.randint(-14, 11)}"),
}
NUMBERS = PROVABLE | EXTREME
_LONG = {"last digit", "thirds", "pounds", "any floats", "huge among floats"}


class Case(NamedTuple):
    problem: object
    solutions: list
    """All that are feasible."""
    values_of: Callable
    """Returns exact values, all minimised. It also takes a solution as a result has it."""


def exact(number):
    return Fraction(repr(float(number)))


def _total(rows, objectives):
    rows = list(rows)
    return tuple(sum(exact(row[column]) for row in rows) for column in range(objectives))


def _signed(number, draw):
    """Return a source of numbers of which, in some problems, some are negative."""
    share = draw.choice([0, 0, 0.3])
    return lambda: number(draw) * (-1 if draw.random() < share else 1) + 0.0


def _write_table(header, rows):
    lines = [header, *rows]
    Path("table.csv").write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return "table.csv"


def knapsack(draw, number):
    size, objectives, limits = draw.randint(2, 9), draw.randint(1, 3), draw.randint(1, 3)
    profit = _signed(number, draw)
    profits = [[profit() for _ in range(objectives)] for _ in range(size)]
    weights = [[number(draw) for _ in range(limits)] for _ in range(size)]
    # Each capacity is slack, or is just what some items weigh.
    tight = _total(draw.sample(weights, draw.randint(1, size - 1)), limits)
    capacities = [draw.choice([float(load), float(load), 50.0, 1e18]) for load in tight]

    def values_of(items):
        numbers = [int(item[1:]) for item in items]
        load = _total((weights[each] for each in numbers), limits)
        is_feasible = all(part <= exact(most) for part, most in zip(load, capacities, strict=True))
        return tuple(-part for part in _total((profits[each] for each in numbers), objectives)) * is_feasible

    names = [f"i{item}" for item in range(size)]
    columns = [f"gain{column}" for column in range(objectives)]
    loads = {f"load{column}": most for column, most in enumerate(capacities)}
    rows = ([name, *gains, *load] for name, gains, load in zip(names, profits, weights, strict=True))
    table = _write_table(["item", *columns, *loads], rows)
    problem = modeco.load(table, problem="knapsack", capacity=loads, column=columns, decimal="point")
    subsets = (items for count in range(size + 1) for items in combinations(names, count))
    return Case(problem, list(filter(values_of, subsets)), values_of)


def tour(draw, number):
    """It may be one-way or open, and have forbidden links and a required one."""
    size, objectives, cost = draw.randint(4, 6), draw.randint(1, 3), _signed(number, draw)
    costs = np.array([[[cost() for _ in range(objectives)] for _ in range(size)] for _ in range(size)])
    if draw.random() < 0.4:
        costs[0, 2] = costs[2, 0] = np.inf
    if draw.random() < 0.5:
        costs = np.minimum(costs, costs.swapaxes(0, 1))
    is_directed = not np.array_equal(costs, costs.swapaxes(0, 1))
    options = draw.choice([{}, {}, {"open": True}, {"start": 1, "end": size}, {"required_link": [(2, 3)]}])
    options = options if np.abs(costs[np.isfinite(costs)]).max() < 1e13 else {}  # or else they are refused
    is_open = bool(options.keys() & {"open", "start"})

    def values_of(cities):
        cities = [int(city) for city in cities]
        links = list(pairwise(cities if is_open else [*cities, cities[0]]))
        rows = [costs[tail - 1, head - 1] for tail, head in links]
        has_link = (2, 3) in links or ((3, 2) in links and not is_directed) or "required_link" not in options
        has_ends = (cities[0], cities[-1]) == (1, size) or "start" not in options
        return _total(rows, objectives) if has_link and has_ends and np.isfinite(rows).all() else ()

    problem = modeco.load(*np.moveaxis(costs, 2, 0), no_link="none", one_way=True, **options)
    orders = [order for order in permutations(range(1, size + 1)) if is_open or order[0] == 1]
    return Case(problem, list(filter(values_of, orders)), values_of)


def path(draw, number):
    objectives = draw.randint(1, 3)
    links = {(tail, head, "bus") for tail, head in pairwise(range(6))}
    links |= {(*draw.sample(range(6), 2), draw.choice(["bus", "rail"])) for _ in range(16)}
    costs = {link: [number(draw) for _ in range(objectives)] for link in sorted(links)}
    has_change = draw.random() < 0.5
    change = [number(draw) * has_change for _ in range(objectives)]

    def paths(nodes, labels):
        if nodes[-1] == 5:
            yield labels
            return
        for tail, head, mode in costs:
            if tail == nodes[-1] and head not in nodes:
                yield from paths([*nodes, head], [*labels, f"{tail} to {head} by {mode}"])

    def values_of(labels):
        used = [(int(words[0]), int(words[2]), words[4]) for words in map(str.split, labels)]
        changes = [change for first, second in pairwise(used) if first[2] != second[2]]
        return _total([*map(costs.get, used), *changes], objectives)

    columns = [f"cost{column}" for column in range(objectives)]
    table = _write_table(["from", "to", "mode", *columns], ([*link, *row] for link, row in costs.items()))
    options = {"source": 0, "target": 5, "change_cost": change, "column": columns, "decimal": "point"}
    return Case(modeco.load(table, problem="path", one_way=True, **options), list(paths([0], [])), values_of)


def assignment(draw, number):
    size, objectives, flow = draw.randint(3, 5), draw.randint(1, 3), _signed(number, draw)
    flows = [[[flow() for _ in range(size)] for _ in range(size)] for _ in range(objectives)]
    distances = [[draw.randint(0, 4) / 10 for _ in range(size)] for _ in range(size)]
    header = f"facilities: {size} objectives: {objectives}"
    np.savetxt("flows.dat", np.vstack([distances, *flows]), "%.17g", header=header, comments="")

    def values_of(locations):
        pairs = list(product(enumerate(locations), repeat=2))
        return tuple(
            sum(exact(matrix[i][j]) * exact(distances[a - 1][b - 1]) for (i, a), (j, b) in pairs)
            for matrix in flows
        )

    return Case(modeco.load("flows.dat", problem="qap"), list(permutations(range(1, size + 1))), values_of)


KINDS = {"knapsack": knapsack, "tour": tour, "path": path, "assignment": assignment}


def front_of(points):
    front = []
    for point in sorted(set(points)):
        if not any(all(map(lambda a, b: a <= b, other, point)) for other in front):
            front.append(point)
    return front


def check(kind, numbers, seed):
    """Solve one problem, assert that the result says nothing false, and return whether it is proven."""
    case = KINDS[kind](Random(f"{kind} {numbers} {seed}"), NUMBERS[numbers])
    result = modeco.solve(case.problem, algorithm=["exact", "auto"][seed % 2], seed=seed)
    found = [case.values_of(solution) for solution in result.solutions]
    assert all(found), "a solution is infeasible"
    assert (result.front * case.problem.signs).tolist() == [list(map(float, point)) for point in found]
    assert result.proven != bool(result._why_not_proven)
    true_front = front_of(map(case.values_of, case.solutions))
    if result.proven and numbers not in _LONG:
        assert sorted(found) == true_front
    elif result.proven:  # Such numbers may be added up with an error of 1e-11 of the sum.
        for point in np.array(true_front, float):
            assert (np.array(found, float) <= point + 1e-11 * np.maximum(np.abs(point), 1)).all(axis=1).any()
    return result.proven


def _check_many(count):
    logging.disable()
    proven = Counter()
    for numbers, kind, seed in product(NUMBERS, KINDS, range(count)):
        try:
            proven[numbers, kind] += check(kind, numbers, seed)
        except Exception as error:
            error.add_note(f"in check({kind!r}, {numbers!r}, {seed})")
            raise
    for numbers in NUMBERS:
        print(f"{numbers:20}", *(f"{kind} {proven[numbers, kind]:<6}" for kind in KINDS))
    print(f"{count * len(proven):,} problems, {proven.total():,} of them proven, and none wrong")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        _check_many(int(sys.argv[1]))
