"""A small problem of each kind, on which the two contract tests run.

To add a kind, write a function that returns its `Sample`, and list the function in `SAMPLES`.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations, pairwise, permutations, product
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import modeco
from plain_paths import write_network
from plain_routes import Rules, all_plans, split
from support import plain_front

NUMBERS = np.random.default_rng(5).integers(1, 40, (3, 10, 10))


class Sample(NamedTuple):
    inputs: list[str]
    """The inputs of `modeco.load`: names, or files just written to the current folder."""
    options: dict
    """The keywords of `modeco.load`."""
    values: Callable
    """Costs a solution without MODECO, from its labels or their text. Returns None if it is infeasible."""
    candidates: Iterable = ()
    """All solutions, among which may be infeasible ones. Empty if they cannot be listed."""

    def load(self):
        return modeco.load(*self.inputs, **self.options)

    def exact_front(self, problem):
        """Return the Pareto front by brute force, sorted and in the objectives' own signs."""
        feasible = np.array(list(filter(None, map(self.values, self.candidates))), float)
        return sorted(map(tuple, plain_front((feasible * problem.signs).tolist()) * problem.signs))

    def assert_costs(self, solutions, values):
        expected = list(map(self.values, solutions))
        assert None not in expected, "a solution is infeasible"
        if self.candidates:
            assert list(map(tuple, values)) == expected
        else:
            np.testing.assert_allclose(values, expected, rtol=1e-9, atol=1e-12)

    def assert_valid(self, problem, result):
        """Assert that the front is sorted, non-dominated, free of repeats and truly its solutions'."""
        self.assert_costs(result.solutions, result.front)
        points, minimised = result.front.tolist(), (result.front * problem.signs).tolist()
        assert len(points) > 0
        assert points == sorted(points)
        assert sorted(map(tuple, minimised)) == plain_front(minimised)


def tour(objectives=2, directed=False):
    costs = NUMBERS[:objectives, :6, :6] * (1 - np.eye(6, dtype=int))
    costs = costs if directed else np.minimum(costs, costs.swapaxes(1, 2))
    header = f"TYPE: {'ATSP' if directed else 'TSP'}\nDIMENSION: 6\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    header += "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION"
    files = [f"cost{number}.tsp" for number in range(objectives)]
    for file, matrix in zip(files, costs, strict=True):
        np.savetxt(file, matrix, "%d", header=header, footer="EOF", comments="")

    def values(labels):
        cities = np.array(labels, int) - 1
        is_tour = sorted(cities) == list(range(6))
        return tuple(costs[:, cities, np.roll(cities, -1)].sum(axis=1)) if is_tour else None

    return Sample(files, {}, values, [(1, *rest) for rest in permutations(range(2, 7))])


def open_path():
    costs, closed = NUMBERS[:2, :6, :6], tour()
    costs = np.minimum(costs, costs.swapaxes(1, 2))

    def values(labels):
        cities = np.array(labels, int) - 1
        is_path = sorted(cities) == list(range(6)) and cities[0] == 2
        return tuple(costs[:, cities[:-1], cities[1:]].sum(axis=1)) if is_path else None

    return Sample(closed.inputs, {"start": 3, "open": True}, values, list(permutations(range(1, 7))))


def knapsack():
    table = NUMBERS[0, :, :4]
    lines = (f"item {item},{row[0] / 10},{row[1]},{row[2]},{row[3]}\n" for item, row in enumerate(table))
    Path("p.txt").write_text("name,kg,joy,litres,worth\n" + "".join(lines))

    def values(items):
        sums = table[[int(item[5:]) for item in set(items)]].sum(axis=0)
        return tuple(sums[[1, 3]]) if sums[0] <= 93 and sums[2] <= 110 else None

    subsets = [[f"item {item}" for item in np.flatnonzero(bits)] for bits in product((0, 1), repeat=10)]
    return Sample(["p.txt"], {"problem": "knapsack", "capacity": {"kg": 9.3, "litres": 110}}, values, subsets)


def spanning_tree():
    edges = {f"{a} to {b}": (a, b) for a, b in combinations(range(6), 2) if (a, b) != (1, 4)}
    lines = (f"{a} {b} {NUMBERS[0, a, b]} {NUMBERS[1, a, b]}\n" for a, b in edges.values())
    Path("p.txt").write_text(f"6\n{''.join(lines)}0\n")

    def values(labels):
        links = np.zeros((6, 6))
        links[*np.array([edges[label] for label in labels]).T] = 1
        is_tree = len(labels) == 5 and connected_components(links, directed=False)[0] == 1
        return tuple((NUMBERS[:2, :6, :6] * links).sum(axis=(1, 2))) if is_tree else None

    return Sample(["p.txt"], {"problem": "spanning-tree"}, values, list(combinations(edges, 5)))


def qap():
    distances, *flows = NUMBERS[:, :6, :6]
    np.savetxt(
        "p.txt", np.vstack([distances, *flows]), "%d", header="facilities: 6 objectives: 2", comments=""
    )

    def values(locations):
        order = np.array(locations, int) - 1
        costs = tuple((flow * distances[np.ix_(order, order)]).sum() for flow in flows)
        return costs if sorted(order) == list(range(6)) else None

    return Sample(["p.txt"], {"problem": "qap"}, values, list(permutations(range(1, 7))))


def path():
    links = {
        f"{a} to {b} by {mode}": (a, b, mode, tuple(NUMBERS[:2, a + shift, b] * (a - b) ** 2))
        for a, b in permutations(range(5), 2)
        for shift, mode in ((0, "road"), (5, "rail"))
    }
    write_network(Path("p.txt"), list(links.values()))

    def values(labels):
        legs = [links[label] for label in labels]
        if [leg[0] for leg in legs] + [4] != [0] + [leg[1] for leg in legs]:
            return None
        changes = sum(first[2] != second[2] for first, second in pairwise(legs))
        return tuple(np.sum([leg[3] for leg in legs], axis=0) + changes * np.array([7, 2]))

    stops = (each for count in range(4) for each in permutations((1, 2, 3), count))
    ways = (
        product(*([f"{a} to {b} by {mode}" for mode in ("road", "rail")] for a, b in pairwise((0, *each, 4))))
        for each in stops
    )
    options = {"problem": "path", "source": 0, "target": 4, "change_cost": [7, 2]}
    return Sample(["p.txt"], options, values, [way for each in ways for way in each])


def vrp():
    distances = np.minimum(*(NUMBERS[2, :6, :6], NUMBERS[2, :6, :6].T)) * (1 - np.eye(6, dtype=int))
    rules = Rules(distances, loads=[([0, 3, 1, 2, 2, 4], 7)])
    header = "TYPE: CVRP\nDIMENSION: 6\nCAPACITY: 7\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    header += "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION"
    footer = "DEMAND_SECTION\n1 0\n2 3\n3 1\n4 2\n5 2\n6 4\nEOF"
    np.savetxt("p.txt", distances, "%d", header=header, footer=footer, comments="")

    def values(labels):
        totals = rules.totals(split([int(label) - 1 for label in labels]))
        return totals and (totals["distance"], totals["longest-route"])

    plans = [[stop + 1 for route in plan for stop in (0, *route)] for plan in all_plans(5)]
    return Sample(["p.txt"], {"problem": "vrp"}, values, plans)


def zdt1():
    def values(labels):
        first, *rest = x = list(map(float, labels))
        g = 1 + 9 * sum(rest) / 3
        return (first, g * (1 - math.sqrt(first / g))) if 0 <= min(x) <= max(x) <= 1 else None

    return Sample(["zdt1"], {"variables": 4}, values)


def custom_sets():
    cost, gain = NUMBERS[1, :2, :8].tolist()
    Path("p.py").write_text(f"""
import modeco

cost, gain = dict(zip("abcdefgh", {cost})), dict(zip("abcdefgh", {gain}))
problem = modeco.SetProblem(
    "abcdefgh",
    lambda chosen: 2 <= len(chosen) <= 4,
    lambda chosen: (sum(map(cost.get, chosen)), sum(map(gain.get, chosen))),
    names=["cost", "gain"],
    maximise=["gain"],
)
""")

    def values(letters):
        columns = ["abcdefgh".index(letter) for letter in set(letters)]
        return tuple(NUMBERS[1, :2, columns].sum(axis=0)) if 2 <= len(columns) <= 4 else None

    return Sample(
        ["p.py"], {}, values, [each for size in range(9) for each in combinations("abcdefgh", size)]
    )


def custom_vectors():
    Path("p.py").write_text("""
import modeco

problem = modeco.RealProblem(
    [(-2, 3), (1, 2)], lambda x: (x @ x, x[0] - x[1]), names=["square", "lead"], maximise=["lead"]
)
""")

    def values(labels):
        x, y = map(float, labels)
        return (x * x + y * y, x - y) if -2 <= x <= 3 and 1 <= y <= 2 else None

    return Sample(["p.py"], {}, values)


def custom_orders():
    hours, urgency = NUMBERS[2, :2, :6].tolist()
    Path("p.py").write_text(f"""
from itertools import accumulate

import modeco

hours, urgency = dict(zip("uvwxyz", {hours})), dict(zip("uvwxyz", {urgency}))
problem = modeco.PermutationProblem(
    hours,
    lambda order: (
        sum(accumulate(map(hours.get, order))),
        sum(later * urgency[job] for later, job in enumerate(reversed(order))),
    ),
    names=["waiting", "promptness"],
    maximise=["promptness"],
)
""")

    def values(jobs):
        columns = ["uvwxyz".index(job) for job in jobs]
        sums = NUMBERS[2, 0, columns] @ np.arange(6, 0, -1), NUMBERS[2, 1, columns] @ np.arange(5, -1, -1)
        return sums if sorted(columns) == list(range(6)) else None

    return Sample(["p.py"], {}, values, list(permutations("uvwxyz")))


def custom_choices(has_interval=False):
    prices, tilts = dict(zip("ABCDEF", NUMBERS[0, 0].tolist(), strict=False)), [-4, -2, 0, 1, 3, 8]
    Path("p.py").write_text(f"""
import modeco

prices = {prices}
problem = modeco.ChoiceProblem(
    dict(pump=list(prices), stages=range(1, 15), tilt={"modeco.Interval(-4, 8)" if has_interval else tilts}),
    lambda d: (prices[d["pump"]] * d["stages"] + d["tilt"] ** 2, prices[d["pump"]] + d["stages"] * d["tilt"]),
    names=["cost", "head"],
    maximise=["head"],
)
""")

    def values(design):
        pump, *numbers = design.values() if isinstance(design, dict) else design
        stages, tilt = map(float, numbers)
        is_valid = stages in range(1, 15) and (-4 <= tilt <= 8 if has_interval else tilt in tilts)
        return (prices[pump] * stages + tilt**2, prices[pump] + stages * tilt) if is_valid else None

    return Sample(["p.py"], {}, values, () if has_interval else list(product(prices, range(1, 15), tilts)))


SAMPLES = {
    "tour": tour,
    "tour-1": partial(tour, objectives=1),
    "one-way-3": partial(tour, objectives=3, directed=True),
    "open-path": open_path,
    "knapsack": knapsack,
    "spanning-tree": spanning_tree,
    "qap": qap,
    "path": path,
    "vrp": vrp,
    "zdt1": zdt1,
    "custom-sets": custom_sets,
    "custom-orders": custom_orders,
    "custom-choices": custom_choices,
    "custom-mixed": partial(custom_choices, has_interval=True),
    "custom-vectors": custom_vectors,
}
_SLOW = {"qap", "path", "vrp"}  # to compile
SAMPLE_NAMES = [pytest.param(name, marks=[pytest.mark.slow] * (name in _SLOW)) for name in SAMPLES]
