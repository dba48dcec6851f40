"""Small generated problems, and what each algorithm and operator makes of them from one seed.

`recorded.jsonl` holds these results as they were released. To add the cases that it lacks, run this file.
It never changes a line that is there.
"""

import hashlib
import json
import os
import tempfile
from itertools import combinations
from pathlib import Path
from random import Random

import modeco

RECORD = Path(__file__).with_name("recorded.jsonl")


def _write(name, rows):
    Path(name).write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))
    return name


def _numbers(draw, count):
    return [1 + int(99 * draw.random()) for _ in range(count)]


def _cities(name, size):
    draw = Random(name)
    header = [["TYPE: TSP"], [f"DIMENSION: {size}"], ["EDGE_WEIGHT_TYPE: EUC_2D"], ["NODE_COORD_SECTION"]]
    return _write(name, [*header, *([city + 1, *_numbers(draw, 2)] for city in range(size)), ["EOF"]])


def _one_way(objectives):
    draw = Random(1)
    return modeco.load(*([_numbers(draw, 9) for _ in range(9)] for _ in range(objectives)))


def _knapsack():
    draw = Random(2)
    rows = [[16, 2], [400], *(_numbers(draw, 3) for _ in range(16))]
    return modeco.load(_write("items.in", rows), problem="knapsack")


def _graph(name):
    draw = Random(3)
    edges = [[*ends, *_numbers(draw, 2)] for ends in combinations(range(9), 2) if ends[1] - ends[0] < 4]
    return _write(name, [[9], *edges, [0]])


def _assignment():
    draw = Random(4)
    rows = [["facilities = 8 objectives = 2"], *(_numbers(draw, 8) for _ in range(24))]
    return modeco.load(_write("flows.dat", rows), problem="qap")


def _custom_sets():
    draw = Random(5)
    cost, gain = _numbers(draw, 12), _numbers(draw, 12)
    return modeco.SetProblem(
        range(12),
        lambda chosen: 2 <= len(chosen) <= 5,
        lambda chosen: (sum(cost[each] for each in chosen), sum(gain[each] for each in chosen)),
        names=["cost", "gain"],
        maximise=["gain"],
    )


PROBLEMS = {
    "tour": lambda: modeco.load(_cities("a.tsp", 14), _cities("b.tsp", 14)),
    "tour-1": lambda: modeco.load(_cities("c.tsp", 9)),
    "one-way-1": lambda: _one_way(1),
    "one-way-3": lambda: _one_way(3),
    "knapsack": _knapsack,
    "tree": lambda: modeco.load(_graph("tree.in"), problem="spanning-tree"),
    "path": lambda: modeco.load(_graph("path.in"), problem="path", source=0, target=8),
    "qap": _assignment,
    "sets": _custom_sets,
    "zdt1": lambda: modeco.load("zdt1", variables=5),
    "real-1": lambda: modeco.RealProblem([(-1, 2)] * 3, lambda x: float(sum(x * x)), names=["square"]),
}


def outcome(problem, options):
    """Return the default settings and a short run's result, or None where the options are refused."""
    settings = {}

    def look(toolbox):
        settings.update({name: value for name, value in toolbox.settings.items() if value is not None})
        raise StopIteration

    try:
        modeco.solve(problem, seed=7, customise=look, **options)
    except modeco.InputError:
        return None
    except StopIteration:
        result = modeco.solve(problem, seed=7, population=16, generations=4, **options)
    is_real = result.solutions.dtype.kind == "f"  # whose last bits depend on the processor
    text = repr(result.solutions.shape if is_real else result.solutions.tolist())
    return {
        "settings": settings,
        "front": [[float(f"{value:.10g}") for value in point] for point in result.front.tolist()],
        "solutions": hashlib.sha256(text.encode()).hexdigest()[:12],
    }


def recorded():
    return [json.loads(line) for line in RECORD.read_text().splitlines()] if RECORD.exists() else []


def _cases():
    from modeco.algorithms.catalogue import ALGORITHMS
    from modeco.algorithms.operator_registry import PARTS

    for name in PROBLEMS:
        yield from ((name, {"algorithm": algorithm}) for algorithm in ALGORITHMS)
    for name, algorithms in {"tour": ["modeco1", "nsga2"], "tour-1": ["de"], "zdt1": ["gde3"]}.items():
        for algorithm in algorithms:
            for part, choices in PARTS.items():
                yield from ((name, {"algorithm": algorithm, part: choice}) for choice in choices)


def _add_missing():
    known = [(case["problem"], case["options"]) for case in recorded()]
    problems = {name: make() for name, make in PROBLEMS.items()}
    with RECORD.open("a") as file:
        for name, options in _cases():
            if (name, options) not in known and (found := outcome(problems[name], options)):
                case = {"problem": name, "options": options, **found}
                print(json.dumps(case, separators=(",", ":")), file=file)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        _add_missing()
