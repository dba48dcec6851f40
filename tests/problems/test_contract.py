"""Knapsacks, trees, assignments and paths, against brute force and published fronts."""

import csv
from itertools import combinations, pairwise, permutations, product
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import modeco
from modeco.core.streams import streams_at
from plain_paths import write_network
from support import modeco_command, plain_front, results_in

NUMBERS = np.random.default_rng(5).integers(1, 40, (3, 10, 10))


def knapsack():
    """Each of these writes a file, and returns how to read it, all solutions, and a plain evaluation."""
    table = NUMBERS[0, :, :4]
    lines = (f"item {item},{row[0] / 10},{row[1]},{row[2]},{row[3]}\n" for item, row in enumerate(table))
    Path("p.txt").write_text("name,kg,joy,litres,worth\n" + "".join(lines))

    def values(items):
        sums = table[[int(item[5:]) for item in items]].sum(axis=0)
        return tuple(sums[[1, 3]]) if sums[0] <= 93 and sums[2] <= 110 else None

    subsets = ([f"item {item}" for item in np.flatnonzero(bits)] for bits in product((0, 1), repeat=10))
    return {"problem": "knapsack", "capacity": {"kg": 9.3, "litres": 110}}, subsets, values


def spanning_tree():
    edges = {f"{a} to {b}": (a, b) for a, b in combinations(range(6), 2) if (a, b) != (1, 4)}
    lines = (f"{a} {b} {NUMBERS[0, a, b]} {NUMBERS[1, a, b]}\n" for a, b in edges.values())
    Path("p.txt").write_text(f"6\n{''.join(lines)}0\n")

    def values(labels):
        links = np.zeros((6, 6))
        links[*np.array([edges[label] for label in labels]).T] = 1
        is_tree = len(labels) == 5 and connected_components(links, directed=False)[0] == 1
        return tuple((NUMBERS[:2, :6, :6] * links).sum(axis=(1, 2))) if is_tree else None

    return {"problem": "spanning-tree"}, combinations(edges, 5), values


def qap():
    distances, *flows = NUMBERS[:, :6, :6]
    np.savetxt(
        "p.txt", np.vstack([distances, *flows]), "%d", header="facilities: 6 objectives: 2", comments=""
    )

    def values(locations):
        order = np.array(locations) - 1
        return tuple((flow * distances[np.ix_(order, order)]).sum() for flow in flows)

    return {"problem": "qap"}, permutations(range(1, 7)), values


def path():
    links = {
        f"{a} to {b} by {mode}": (a, b, mode, tuple(NUMBERS[:2, a + shift, b] * (a - b) ** 2))
        for a, b in permutations(range(5), 2)
        for shift, mode in ((0, "road"), (5, "rail"))
    }
    write_network(Path("p.txt"), list(links.values()))

    def values(labels):
        legs = [links[label] for label in labels]
        assert [leg[0] for leg in legs] + [4] == [0] + [leg[1] for leg in legs]
        changes = sum(first[2] != second[2] for first, second in pairwise(legs))
        return tuple(np.sum([leg[3] for leg in legs], axis=0) + changes * np.array([7, 2]))

    stops = (each for count in range(4) for each in permutations((1, 2, 3), count))
    ways = (
        product(*([f"{a} to {b} by {mode}" for mode in ("road", "rail")] for a, b in pairwise((0, *each, 4))))
        for each in stops
    )
    return (
        {"problem": "path", "source": 0, "target": 4, "change_cost": [7, 2]},
        (way for each in ways for way in each),
        values,
    )


MAKERS = [knapsack, spanning_tree, qap, path]


@pytest.mark.parametrize("make", MAKERS)
def test_the_default_finds_the_front_of_brute_force_and_every_preset_is_sound(make):
    options, everything, values = make()
    problem = modeco.load("p.txt", **options)
    feasible = np.array(list(filter(None, map(values, everything))), float)
    exact = sorted(map(tuple, plain_front((feasible * problem.signs).tolist()) * problem.signs))
    assert list(map(tuple, modeco.solve(problem, seed=1, generations=8).front)) == exact
    settings = [{"algorithm": f"modeco{number}"} for number in (1, 5, 9, 18)]
    settings += [{"algorithm": name, "population": 30} for name in ("nsga2", "gde3", "paes")]
    for more in [
        *settings,
        {"algorithm": "modeco1", "mutation": "3.3.5", "repair": "half", "crossover": "sets"},
    ]:
        result = modeco.solve(problem, seed=1, generations=15, **more)
        assert list(map(values, result.solutions)) == list(map(tuple, result.front))
        assert set(map(tuple, result.front)) & set(exact)


@pytest.mark.parametrize("make", MAKERS)
def test_repair_keeps_a_whole_solution_and_a_wrong_row_is_refused(make):
    options, _, _ = make()
    problem = modeco.load("p.txt", **options)
    solutions, streams = problem.random_solutions(streams_at(1, 0, 0, 40)), streams_at(2, 0, 0, 40)
    again = problem.repair(problem.elements(solutions), np.arange(40) % 2, np.arange(40) < 20, streams)
    assert np.array_equal(again, solutions)
    with pytest.raises(ValueError, match="an operator returned"):
        problem.canonical(np.ones_like(solutions))


def flags_of(options):
    for name, value in options.items():
        texts = [f"{key}={most}" for key, most in value.items()] if isinstance(value, dict) else [value]
        for text in texts:
            yield from (
                f"--{name.replace('_', '-')}",
                ",".join(map(str, text)) if isinstance(text, list) else text,
            )


@pytest.mark.parametrize("make", MAKERS)
def test_a_resumed_run_on_threads_is_the_same_and_can_be_picked_from(make, monkeypatch):
    monkeypatch.setattr("modeco.parallel.maps.Threads.shortest_task", 1e-6)
    monkeypatch.setattr("modeco.engine.result._picture", lambda result: b"")
    options, _, values = make()
    command = ["solve", "p.txt", *flags_of(options), "--algorithm", "modeco9", "--seed", 1]
    modeco_command(*command, "--generations", 6, "--out", "whole")
    modeco_command(*command, "--generations", 3, "--out", "parts", "--jobs", 2)
    assert modeco_command("resume", "parts", "--generations", 6, "--jobs", 3).status == 0
    assert results_in("parts") == results_in("whole")
    assert modeco_command("pick", "whole", "--weights", "1,0").status == 0
    (picked,) = Path("whole").glob("pick-*.csv")
    labels = [
        int(row[0]) if make is qap else row[0]
        for row in list(csv.reader(picked.read_text().splitlines()))[1:]
    ]
    firsts = np.loadtxt("whole/front.csv", delimiter=",", skiprows=1, ndmin=2)[:, 0]
    assert values(labels)[0] == (firsts.max() if make is knapsack else firsts.min())
