"""Checking the fronts that the manual's examples make, against values computed here from their inputs."""

import csv
import inspect
import json
import math
import re
import runpy
from functools import partial
from itertools import pairwise
from pathlib import Path

import networkx
import numpy as np
import tsplib95
from pymoo.problems import get_problem

import modeco
from plain_routes import Rules, split

CUSTOM_PROBLEMS = {
    name: getattr(modeco, name)
    for name in ("SetProblem", "PermutationProblem", "ChoiceProblem", "RealProblem")
}


class Recorder:
    """Notes what each problem was made from, and each result of `modeco.solve`."""

    def __init__(self, monkeypatch):
        self.definitions = []
        self.results = []
        self._monkeypatch = monkeypatch
        for name in ("load", *CUSTOM_PROBLEMS):
            self._watch(name, partial(self._defined, name))
        self._watch("solve", self._solved)

    def _watch(self, name, note):
        original = getattr(modeco, name)

        def watched(*arguments, **keywords):
            returned = original(*arguments, **keywords)
            note(returned, arguments, keywords)
            return returned

        self._monkeypatch.setattr(modeco, name, watched)

    def _defined(self, maker, problem, arguments, keywords):
        self.definitions.append((problem, (maker, arguments, keywords)))

    def _solved(self, result, arguments, keywords):
        self.results.append((result, self.definition(arguments[0] if arguments else keywords.get("problem"))))

    def definition(self, problem):
        return next((definition for each, definition in self.definitions if each is problem), None)


# Evaluating a solution without MODECO. Each function takes the solution last, as a list of labels.


def rows_of(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def records_of(path):
    header, *rows = rows_of(path)
    return [dict(zip(header, row, strict=True)) for row in rows]


def totals(records, names):
    return np.array([sum(float(record[name]) for record in records) for name in names])


def tour_values(matrices, tour):
    """Each matrix maps (from, to) to a cost."""
    assert sorted(tour) == sorted({city for city, _ in matrices[0]}), "not a tour"
    return [sum(matrix[edge] for edge in pairwise([*tour, tour[0]])) for matrix in matrices]


def matrix_of(labels, cost):
    return {(str(a), str(b)): cost(i, j) for i, a in enumerate(labels) for j, b in enumerate(labels)}


def matrix_in_file(path, cities):
    if path.endswith(".csv"):
        (_, *places), *rows = rows_of(path)
        return {
            (row[0], to): float(cell or "inf")
            for row in rows
            for to, cell in zip(places, row[1:], strict=True)
        }
    instance = tsplib95.load(path)
    nodes = list(instance.get_nodes())[:cities]
    return matrix_of(nodes, lambda i, j: instance.get_weight(nodes[i], nodes[j]))


def matrix_in_array(array, places):
    rows = np.array(array, float)
    is_square = rows.shape[0] == rows.shape[1]
    return matrix_of(places, lambda i, j: rows[i, j] if is_square else math.dist(rows[i], rows[j]))


def matrix_on_map(points):
    return matrix_of(range(1, len(points) + 1), lambda i, j: int(math.dist(points[i], points[j]) + 0.5))


def knapsack_values(path, names, options, chosen):
    items = [item for item in records_of(path) if next(iter(item.values())) in chosen]
    assert len(items) == len(chosen), "unknown or repeated items"
    assert (totals(items, options["capacity"]) <= list(options["capacity"].values())).all(), "too heavy"
    return totals(items, names)


def links_of(path, labels):
    links = {}
    for link in records_of(path):
        mode = f" by {link['mode']}" if "mode" in link else ""
        links[f"{link['to']} to {link['from']}{mode}"] = link | {"from": link["to"], "to": link["from"]}
    for link in records_of(path):
        links[f"{link['from']} to {link['to']}" + (f" by {link['mode']}" if "mode" in link else "")] = link
    return [links[label] for label in labels]


def tree_values(path, names, options, labels):
    links = links_of(path, labels)
    nodes = {link[end] for link in records_of(path) for end in ("from", "to")}
    reached = {min(nodes)}
    for _ in nodes:
        for link in links:
            if {link["from"], link["to"]} & reached:
                reached |= {link["from"], link["to"]}
    assert (reached, len(links)) == (nodes, len(nodes) - 1), "not a spanning tree"
    return totals(links, names)


def path_values(path, names, options, labels):
    links = links_of(path, labels)
    starts, ends = ([link[end] for link in links] for end in ("from", "to"))
    assert [*starts, options["target"]] == [options["source"], *ends], "not a path"
    changes = sum(first.get("mode") != second.get("mode") for first, second in pairwise(links))
    return totals(links, names) + changes * np.array(options.get("change_cost", 0))


def assignment_values(path, names, options, labels):
    locations = np.array(labels, int) - 1
    size = len(labels)
    assert sorted(locations) == list(range(size)), "not an assignment"
    distances, *flows = np.loadtxt(path, skiprows=1).reshape(-1, size, size)
    return [(flow * distances[np.ix_(locations, locations)]).sum() for flow in flows]


def plan_values(problem, paths, arguments, keywords, labels):
    if paths:
        stops = records_of(paths[0])
        minutes = matrix_in_file(paths[1], None)
        names = [stop["name"] for stop in stops]
        ((load, capacity),) = problem["options"]["capacity"].items()
        radians = np.radians([[float(stop["latitude"]), float(stop["longitude"])] for stop in stops])
        times = np.array([[minutes[a, b] for b in names] for a in names])
        clocks = [(stop["opens"] or "0:00", stop["closes"] or "99:00") for stop in stops]
        rules = Rules(
            np.where(times < np.inf, 6371.0088 * great_circles(radians), np.inf),
            times,
            loads=[([float(stop[load] or 0) for stop in stops], capacity)],
            service=[float(stop["service (min)"] or 0) for stop in stops],
            windows=[[60 * int(time[:-3]) + int(time[-2:]) for time in pair] for pair in clocks],
            vehicles=problem["options"]["vehicles"],
        )
    else:
        names = problem["places"]
        distances = [[math.dist(a, b) for b in arguments[0]] for a in arguments[0]]
        rules = Rules(distances, loads=[(keywords["demands"], keywords["capacity"])])
    found = rules.totals(split(list(map(names.index, labels))))
    return [found[name] for name in problem["objectives"]]


def great_circles(radians):
    north, east = radians.T
    vectors = np.column_stack([np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)])
    return 2 * np.arcsin(np.linalg.norm(vectors[:, np.newaxis] - vectors, axis=2) / 2)


def custom_solution(given, labels):
    """Return a solution of a custom problem as a plain function gets it, and as a row of a batch."""
    if "bounds" in given:
        return (vector_values(given["bounds"], np.array, labels),) * 2
    if "variables" in given:
        choice = {}
        row = []
        for (name, options), label in zip(given["variables"].items(), labels, strict=True):
            if isinstance(options, modeco.Interval):
                choice[name] = float(label)
                assert options.low <= choice[name] <= options.high, "out of bounds"
            else:
                choice[name] = {str(option): option for option in options}[label]
            row.append(options.index(label) if isinstance(choice[name], str) else choice[name])
        return choice, np.array(row, float)
    things = list(given["items"] if "items" in given else given["elements"])
    numbers = [list(map(str, things)).index(label) for label in labels]
    assert len(set(numbers)) == len(numbers), "repeated elements"
    if "items" in given:
        assert len(numbers) == len(things), "not a permutation"
        return tuple(things[number] for number in numbers), np.array(numbers)
    sizes = given.get("size", (0, len(things)))
    assert np.min(sizes) <= len(numbers) <= np.max(sizes), "wrong size"
    return frozenset(things[number] for number in numbers), np.isin(range(len(things)), numbers)


def custom_values(given, labels):
    """`given` has the arguments that defined the problem, by name."""
    solution, row = custom_solution(given, labels)

    def result_of(function):
        if given.get("batch"):
            return np.ravel(function(row[np.newaxis]))
        return function.py_func(row) if hasattr(function, "py_func") else function(solution)

    assert "feasible" not in given or given["feasible"](solution), "not feasible"
    assert "constraints" not in given or np.max(result_of(given["constraints"])) <= 0, "not feasible"
    values = result_of(given["objectives"])
    return [values[name] for name in given["names"]] if isinstance(values, dict) else np.ravel(values)


def vector_values(bounds, objectives, labels):
    vector = np.array(labels, float)
    lower, upper = np.transpose(bounds)
    assert ((lower <= vector) & (vector <= upper)).all(), "out of bounds"
    return objectives(vector)


def written_as_csv(given):
    """Return the path of a file with the table of a data frame, or the links of a graph."""
    frame = networkx.to_pandas_edgelist(given, "from", "to") if isinstance(given, networkx.Graph) else given
    frame.to_csv("given.csv", index=False)
    return "given.csv"


FROM_ONE_FILE = {
    "knapsack": knapsack_values,
    "spanning-tree": tree_values,
    "path": path_values,
    "qap": assignment_values,
}


def evaluator(folder, run, definition, recorder):
    """Return the function that evaluates a run's solutions, or None if this file has none."""
    problem = run["problem"]
    paths = [each["path"] for each in run["inputs"]]
    if paths and paths[0].endswith(".py"):
        definition = recorder.definition(runpy.run_path(paths[0])["problem"])
    maker, arguments, keywords = definition or (None, (), {})
    if maker in CUSTOM_PROBLEMS:
        given = inspect.signature(CUSTOM_PROBLEMS[maker]).bind(*arguments, **keywords).arguments
        return None if given.get("noisy") else partial(custom_values, given)
    if problem["kind"] in FROM_ONE_FILE and (paths or arguments):
        paths = paths or [written_as_csv(arguments[0])]
        return partial(FROM_ONE_FILE[problem["kind"]], paths[0], problem["objectives"], problem["options"])
    if problem["kind"] == "vrp":
        return partial(plan_values, problem, paths, arguments, keywords)
    if problem["kind"] == "tsp":
        if paths:
            matrices = [matrix_in_file(each["path"], each["cities"]) for each in run["inputs"]]
        elif arguments:
            matrices = [matrix_in_array(array, keywords["places"]) for array in arguments[0].values()]
        else:
            matrices = list(map(matrix_on_map, json.loads((folder / "maps.json").read_text()).values()))
        return partial(tour_values, matrices)
    if re.fullmatch(r"zdt\d", problem["name"]) and "rotation" not in problem["options"]:
        peer = get_problem(problem["name"], n_var=problem["size"])
        return partial(vector_values, np.transpose(peer.bounds()), peer.evaluate)
    return None


def assert_sound(folder, recorder, definition=None):
    run = json.loads((folder / "run.json").read_text())
    names, *rows = rows_of(folder / "front.csv")
    front = np.array(rows, float)
    solutions = rows_of(folder / "solutions.csv")
    assert 0 < len(front) == len(solutions) == run["front_size"]
    minimised = front * [-1 if name in run["problem"]["maximised"] else 1 for name in names]
    for point in minimised:
        assert (minimised <= point).all(axis=1).sum() == 1, f"{folder}: a point is dominated or repeated"
    evaluate = evaluator(folder, run, definition, recorder)
    if evaluate:
        values = [evaluate([label for label in solution if label]) for solution in solutions]
        np.testing.assert_allclose(front, values, rtol=1e-8, err_msg=str(folder))
