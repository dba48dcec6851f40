"""The searches that users get without naming one, on generated problems, to the last bit.

`default_searches.json` holds their results. This file prints them, so after a deliberate change to a search:

    python tests/compatibility/default_searches.py > tests/compatibility/default_searches.json
"""

import hashlib
import json
import logging
import os
import tempfile
from itertools import accumulate, combinations, pairwise
from pathlib import Path
from random import Random

import numpy as np

import modeco

RECORD = Path(__file__).with_name("default_searches.json")


def numbers(seed, *shape):
    """Return whole numbers from 1 to 99. Only `random()` is the same in every version of Python."""
    draw = Random(seed)
    return np.reshape([1 + int(99 * draw.random()) for _ in range(np.prod(shape))], shape)


def _table(header, rows):
    Path("table.csv").write_text("\n".join(",".join(map(str, row)) for row in [header, *rows]))
    return "table.csv"


def tour(size, objectives=2):
    return modeco.load(*numbers(1, objectives, size, 2))


def _tour_on_the_globe():
    rows = ([f"p{place}", *point] for place, point in enumerate(40 + numbers(2, 60, 2) / 7))
    return modeco.load(_table(["name", "latitude", "longitude"], rows))


def _vehicles(objectives):
    demands, opens = numbers(3, 2, 30) * (np.arange(30) > 0)
    windows = [(0, 2000), *((4 * each, 4 * each + 200) for each in opens[1:].tolist())]
    return modeco.load(
        numbers(4, 30, 2),
        problem="vrp",
        demands=demands,
        capacity=300,
        windows=windows,
        objectives=objectives,
    )


def knapsack(items, capacity):
    table = _table(["item", "kg", "value", "use"], ([f"i{item}", *row] for item, row in enumerate(items)))
    return modeco.load(table, problem="knapsack", capacity={"kg": capacity})


def _graph(**options):
    pairs = [ends for ends in combinations(range(40), 2) if ends[1] - ends[0] < 5]
    rows = ([*ends, *costs] for ends, costs in zip(pairs, numbers(6, len(pairs), 2), strict=True))
    return modeco.load(_table(["from", "to", "km", "toll"], rows), **options)


def _assignment(size):
    header = f"facilities: {size} objectives: 2"
    np.savetxt("flows.dat", numbers(7, 3 * size, size), "%d", header=header, comments="")
    return modeco.load("flows.dat", problem="qap")


ITEMS = numbers(8, 40, 3)
"""A weight and two gains for each."""
CAPACITY = 1000
PLACINGS = numbers(9, 15, 15, 2)
"""Two costs for each item at each position."""
OPTIONS = numbers(10, 25, 6, 2)
"""Two costs for each option of each variable."""
_NAMES = ["a", "b"]


def sets():
    return modeco.SetProblem(
        range(len(ITEMS)),
        objectives=lambda chosen: -ITEMS[sorted(chosen), 1:].sum(axis=0),
        constraints=lambda chosen: ITEMS[sorted(chosen), 0].sum() - CAPACITY,
        names=_NAMES,
    )


def orders():
    places = range(len(PLACINGS))
    return modeco.PermutationProblem(places, lambda order: PLACINGS[order, places].sum(axis=0), names=_NAMES)


def choices():
    variables = dict.fromkeys(range(len(OPTIONS)), tuple("abcdef"))

    def values(design):
        return OPTIONS[list(design), list(map("abcdef".index, design.values()))].sum(axis=0)

    return modeco.ChoiceProblem(variables, values, names=_NAMES)


def _curve(x):
    *_, roughness = accumulate((second - first) * (second - first) for first, second in pairwise(x))
    return x[0] + roughness, (1 - x[0]) * (1 - x[0]) + roughness


def _mixed():
    variables = {"steps": range(50), **{name: modeco.Interval(0, 1) for name in "xyz"}}
    return modeco.ChoiceProblem(
        variables, lambda design: _curve([design["steps"] / 50, *map(design.get, "xyz")]), names=_NAMES
    )


def _vectors():
    return modeco.RealProblem([(0, 1)] * 5, _curve, names=_NAMES)


CASES = {
    "tour": (lambda: tour(60), {"generations": 14}),
    "tour of three objectives": (lambda: tour(30, 3), {"generations": 5, "max_points": 300}),
    "one-way tour": (lambda: modeco.load(*numbers(1, 2, 30, 30)), {"generations": 6}),
    "tour on the globe": (_tour_on_the_globe, {"generations": 3}),
    "small tour": (lambda: tour(11), {}),
    "small tour, exact": (lambda: tour(10, 3), {"algorithm": "exact"}),
    "vehicles": (lambda: _vehicles("distance,longest-route"), {"generations": 6}),
    "vehicles of one objective": (lambda: _vehicles("distance"), {"generations": 3}),
    "knapsack": (lambda: knapsack(numbers(5, 100, 3) / 10, 250), {}),
    "knapsack in sevenths, exact": (lambda: knapsack(numbers(5, 30, 3) / 7, 750 / 7), {"algorithm": "exact"}),
    "path": (lambda: _graph(problem="path", source=0, target=39), {}),
    "tree": (lambda: _graph(problem="spanning-tree"), {"generations": 3}),
    "small assignment": (lambda: _assignment(9), {}),
    "assignment": (lambda: _assignment(16), {"generations": 3}),
    "sets": (sets, {"max_evaluations": 1000}),
    "sets with probed costs": (sets, {"max_evaluations": 600, "repair": "half", "population": 20}),
    "orders": (orders, {"max_evaluations": 1000}),
    "choices": (choices, {"max_evaluations": 1000}),
    "mixed": (_mixed, {"max_evaluations": 600}),
    "vectors": (_vectors, {"generations": 10}),
    "vectors, nsga2": (_vectors, {"generations": 10, "algorithm": "nsga2"}),
    "vectors, jade2": (_vectors, {"generations": 10, "control": "jade2"}),
}


def outcome(name):
    make, options = CASES[name]
    result = modeco.solve(make(), seed=1, **options)
    text = repr([result.front.tolist(), result.solutions.tolist()])
    return {
        "algorithm": result._run.settings.algorithm,
        "stop_reason": result.stop_reason,
        "evaluations": result.evaluations,
        "points": len(result.front),
        "checksum": hashlib.sha256(text.encode()).hexdigest()[:16],
    }


if __name__ == "__main__":
    logging.disable()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        lines = [f"  {json.dumps(name)}: {json.dumps(outcome(name))}" for name in CASES]
    print("{", ",\n".join(lines), "}", sep="\n")
