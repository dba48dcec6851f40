"""Knapsacks, trees, assignments and paths, against brute force and published fronts."""

import csv
import re
from itertools import combinations, pairwise, permutations, product
from pathlib import Path

import moocore
import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

import modeco
from bench.exact import published_front
from modeco.core.streams import streams_at
from plain_paths import exact_paths, network, write_network
from support import described, modeco_command, plain_front, results_in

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


def test_maximised_objectives_keep_their_sign_in_runs_comparisons_and_studies():
    options, _, _ = knapsack()
    result = modeco.solve(modeco.load("p.txt", **options), generations=2, reference_point=(0, 0), out="out")
    volume = moocore.hypervolume(result.front, ref=[0, 0], maximise=True)
    assert (result.hypervolume, result.history[-1]["best_1"]) == (volume, result.front[-1, 0])
    assert described("out")["problem"]["maximised"] == ["joy", "worth"]
    np.savetxt("worse.txt", result.front / 2)
    assert modeco_command("compare", "out", "worse.txt", "--out", "tables").status == 0
    summary = Path("tables/comparison-summary.csv").read_text()
    assert "worse.txt,hypervolume_ratio,0.25," in summary
    assert "worse.txt,epsilon_multiplicative,2," in summary
    Path("s.toml").write_text(
        'algorithms = ["modeco-ls"]\nseeds = 1\n[[instances]]\ninputs = "p.txt"\nproblem = "knapsack"\n'
        "capacity = {kg = 9.3, litres = 110}\nreference_point = [0, 0]\ngenerations = 2"
    )
    assert f"{volume:.6g}" in modeco_command("study", "s.toml", "--jobs", 1).output


@pytest.mark.parametrize(
    ("name", "rounds"),
    [
        ("knapsack/2D_25_1.in", 5),
        ("spanning-tree/10_18243_0.0.in", 8),
        ("qap/KC10-2fl-1rl.dat", 30),
        ("qap/KC10-2fl-1uni.dat", 30),
    ],
)
def test_every_point_of_a_published_front_is_found(data, name, rounds):
    result = modeco.solve(modeco.load(data / name, problem=name.split("/")[0]), seed=1, generations=rounds)
    assert np.array_equal(result.front, published_front(data / name))


def test_zitzler_s_format_leads_to_points_of_its_exact_front(data):
    found = set(
        map(
            tuple,
            modeco.solve(modeco.load("knapsack.100.2", problem="knapsack"), seed=1, generations=10).front,
        )
    )
    assert len(found & set(map(tuple, published_front(data / "knapsack/knapsack.100.2")))) > 0.8 * len(found)


@pytest.mark.parametrize(("shape", "objectives"), [("grid", 2), ("random", 2), ("random", 3)])
def test_paths_on_200_nodes_are_those_of_label_setting(shape, objectives):
    links, change = network(shape, 200, objectives, seed=2), (15, 10, 5)[:objectives]
    problem = modeco.load(
        write_network(Path("n.csv"), links), problem="path", source=0, target=199, change_cost=change
    )
    assert list(map(tuple, modeco.solve(problem, seed=1, generations=15).front)) == exact_paths(
        links, 0, 199, change
    )


LINKS = "from,to,km\na,b,1\nc,b,2\nd,e,1\n"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (LINKS, {"problem": "spanning-tree"}, "no feasible solution: no links lead from 'a' to 'd'"),
        (
            LINKS,
            {"problem": "path", "source": "a", "target": "c"},
            "no feasible solution: no links lead from 'a' to 'c'; links are one-way",
        ),
        (LINKS, {"problem": "path", "source": "a"}, "--target must name one of its nodes"),
        (LINKS, {"problem": "path", "source": "a", "target": "b", "change_cost": 1}, "needs a column mode"),
        (LINKS + "a,e,-1\n", {"problem": "path", "source": "a", "target": "b"}, "a to e has a negative cost"),
        (LINKS, {"problem": "qap", "source": "a"}, "--source does not apply"),
        (LINKS, {"problem": "knapsack"}, "give --capacity COLUMN=LIMIT"),
        ("kg,joy\n1,2\n", {"problem": "knapsack", "capacity": {"kg": -1}}, "no feasible solution"),
        ("3 1\n10\n1 2\n3 4\n", {"problem": "knapsack"}, "ends after line 4, and may be cut off"),
        ("99999 1\n", {"problem": "knapsack"}, "items must be from 1 to 20,000"),
        ("3\n0 1 5\n1 2 5\n", {"problem": "spanning-tree"}, "may be cut off"),
        ("3\n0 1 5\n1 3 5\n0\n", {"problem": "spanning-tree"}, "line 3: nodes count from 0 to 2"),
        ("2\n0 1\n1 0\n0 x\n", {"problem": "qap"}, "line 4: 'x' is not a number"),
    ],
)
def test_bad_or_infeasible_input_is_named(content, options, message):
    Path("p.txt").write_text(content)
    with pytest.raises(modeco.InputError, match=rf"^p\.txt: .*{re.escape(message)}"):
        modeco.load("p.txt", **options)


def test_a_thesis_preset_leaves_out_items_that_only_lose_and_numbers_of_items_are_no_profit():
    Path("p.csv").write_text("Item No.,kg,gain\n7,1,-1\n8,1,-2\n9,1,3\n")
    result = modeco.solve(
        modeco.load("p.csv", problem="knapsack", capacity={"kg": 5}),
        algorithm="modeco1",
        seed=1,
        generations=9,
    )
    assert (result.front.tolist(), result.solutions[0]) == ([[3]], ("9",))


def test_an_operator_for_tours_is_refused_with_the_valid_choices():
    options, _, _ = knapsack()
    with pytest.raises(
        modeco.InputError, match="ox does not work here, as it needs permutations; choose from sets, none"
    ):
        modeco.solve(modeco.load("p.txt", **options), algorithm="modeco9", crossover="ox")
