"""Open paths, fixed ends and required links, against brute force."""

import re
from itertools import pairwise, permutations
from pathlib import Path

import networkx
import numpy as np
import pandas
import pytest
import tsplib95

import modeco
from modeco.algorithms.catalogue import ALGORITHMS
from modeco.core.infeasibility import are_feasible
from modeco.core.streams import streams_at
from support import modeco_command, plain_front

NAMES = ["Depot", "Mill", "Paris, TX", "Quay", "Farm", "Inn"]
CASES = [
    {"open": True},
    {"start": 3, "open": True},
    {"end": 2},
    {"start": 5, "end": 1},
    {"start": 4},
    {"start": 4, "end": 4, "required_link": [(2, 6)]},
    {"required_link": [(1, 4), (4, 2), (6, 3)]},
    {"start": 2, "end": 6, "required_link": [(2, 5), (1, 3)]},
    {"open": True, "required_link": [(3, 1), (1, 5)]},
    {"required_link": [(1, 3), (3, 5), (5, 2), (2, 4), (4, 6), (6, 1)]},
    {"open": True, "required_link": [(1, 3), (3, 5), (5, 2), (2, 4), (4, 6)]},
]


def random_costs(seed, directed=False, size=6, objectives=2, low=1):
    costs = np.random.default_rng(seed).integers(low, 60, (objectives, size, size)).astype(float)
    return costs if directed else np.minimum(costs, costs.swapaxes(1, 2))


def plain_values(costs, route, start=None, end=None, open=False, required_link=()):
    """Cost a route of cities counted from 1, or return None if it is infeasible."""
    route, closed = list(map(int, route)), np.where(np.isfinite(costs).all(axis=0), costs, np.inf)
    is_open = open or end not in (None, start)
    legs = list(pairwise(route if is_open else [*route, route[0]]))
    usable = legs + [leg[::-1] for leg in legs] * np.array_equal(closed, closed.swapaxes(1, 2))
    values = tuple(sum(costs[:, tail - 1, head - 1] for tail, head in legs).tolist())
    is_feasible = sorted(route) == list(range(1, costs.shape[1] + 1)) and max(values) < np.inf
    is_feasible &= start in (None, route[0]) and (not is_open or end in (None, route[-1]))
    return values if is_feasible and set(required_link) <= set(usable) else None


def brute_force(costs, wanted):
    routes = permutations(range(1, costs.shape[1] + 1))
    found = {plain_values(costs, route, **wanted) for route in routes} - {None}
    return plain_front(list(map(list, found))) if found else []


def assert_true(costs, wanted, result):
    assert len(result.front)
    assert [plain_values(costs, route, **wanted) for route in result.solutions] == list(
        map(tuple, result.front)
    )


@pytest.mark.parametrize("wanted", CASES, ids=str)
@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("algorithm", ["exact", "modeco-ls"])
def test_the_front_is_that_of_brute_force(wanted, directed, algorithm):
    costs = random_costs(1, directed, low=-20)
    result = modeco.solve(modeco.load(*costs, **wanted), algorithm=algorithm, seed=1, generations=12)
    assert_true(costs, wanted, result)
    assert list(map(tuple, result.front)) == brute_force(costs, wanted)
    assert result.proven == (algorithm == "exact")


@pytest.mark.parametrize("directed", [False, True])
def test_random_requirements_among_forbidden_links_are_met_or_rightly_refused(directed):
    generator, solved = np.random.default_rng(2), 0
    for seed in range(120):
        costs = random_costs(seed, directed, size=5, objectives=1 + seed % 3)
        is_closed = generator.random((5, 5)) < seed % 4 / 10
        costs[0, is_closed if directed else is_closed | is_closed.T] = np.inf
        start, end, *pairs = (tuple(generator.permutation(5)[:2] + 1) for _ in range(2 + seed % 5))
        wanted = {"start": start[0], "end": end[0], "open": True}
        wanted = {name: value for name, value in wanted.items() if generator.random() < 0.5}
        wanted["required_link"] = pairs[:3]
        try:
            result = modeco.solve(modeco.load(*costs, **wanted), algorithm="exact")
        except modeco.InputError:
            assert brute_force(costs, wanted) == [], (seed, wanted)
        else:
            assert_true(costs, wanted, result)
            assert list(map(tuple, result.front)) == brute_force(costs, wanted), (seed, wanted)
            solved += 1
    assert 40 < solved < 100


@pytest.mark.parametrize("scale", [1e-12 * np.pi, 0.1, 1e7 * np.pi])
def test_the_bonus_leaves_no_trace_in_the_values(scale):
    whole, wanted = random_costs(3), CASES[7]
    costs = whole / 10 if scale == 0.1 else whole * scale
    result = modeco.solve(modeco.load(*costs, **wanted), algorithm="exact")
    expected = np.array(brute_force(whole, wanted))
    if scale == 0.1:
        assert result.front.tolist() == (expected / 10).tolist()
    np.testing.assert_allclose(result.front, expected * scale, rtol=1e-15)


@pytest.mark.slow
@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_for_tours_meets_the_requirements_at_once(name):
    wanted = {"start": 7, "end": 2, "required_link": [(7, 12), (3, 9), (9, 14), (5, 6)]}
    for objectives in (2, 1):
        costs = random_costs(4, size=14, objectives=objectives)
        try:
            modeco.solve(modeco.load(*costs), algorithm=name, seed=1, generations=1)
        except modeco.InputError:
            continue
        assert_true(
            costs, wanted, modeco.solve(modeco.load(*costs, **wanted), algorithm=name, seed=1, generations=2)
        )
        return
    assert name == "modeco-surrogate", "only this one is not for tours"


@pytest.mark.parametrize("directed", [False, True])
def test_adding_one_required_link_keeps_the_others_and_the_order_of_the_rest(directed):
    problem = modeco.load(*random_costs(5, directed, size=8), required_link=[(8, 1), (1, 2), (4, 6)])
    mended = problem.canonical(np.array([range(8)]))
    assert problem.labelled(mended).tolist() == [[1, 2, 3, 4, 6, 5, 7, 8]]
    assert are_feasible(problem.evaluate(np.arange(8, dtype=mended.dtype)[np.newaxis])) == [False]
    assert are_feasible(problem.evaluate(problem.random_solutions(streams_at(0, 0, 0, 50)))).all()


def without(*links, directed=False):
    costs = random_costs(6, directed, objectives=1)[0]
    for tail, head in links:
        costs[tail, head] = np.inf
        costs[head, tail] = costs[head, tail] if directed else np.inf
    return costs


def only_to(place, *others):
    return [(place, other) for other in range(6) if other not in (place, *others)]


ONE_WAY = without(directed=True)


@pytest.mark.parametrize(
    ("costs", "wanted", "cause"),
    [
        (without(), {"start": "Moon"}, "--start must name one of its places, such as 'Depot', not 'Moon'"),
        (without(), {"start": "Inn", "end": "inn", "open": True}, "cannot both start and end at 'Inn'"),
        (without(), {"required_link": "Inn"}, "must be two places with a comma between them"),
        (without(), {"required_link": 7}, "must be two places with a comma between them"),
        (without(), {"required_link": "Inn,Mill,Quay"}, "must name two of its places, not 'Inn,Mill,Quay'"),
        (without(), {"required_link": "Inn,Inn"}, "leads from 'Inn' to itself"),
        (without((0, 1)), {"required_link": "Depot,Mill"}, "'Depot' to 'Mill' is required, but forbidden"),
        (
            without(),
            {"required_link": ["Inn,Mill", "Quay,Inn", "Inn,Farm"]},
            "3 required links meet at 'Inn'",
        ),
        (ONE_WAY, {"required_link": ["Inn,Mill", "Inn,Farm"]}, "2 required links leave 'Inn'"),
        (ONE_WAY, {"required_link": ["Inn,Mill", "Mill,Inn"]}, "ring through 'Inn', which leaves out"),
        (ONE_WAY, {"required_link": "Inn,Mill", "end": "Inn"}, "a required link leaves the end, 'Inn'"),
        (without(), {"required_link": ["Inn,Mill", "Inn,Farm"], "end": "Inn"}, "meet at the end, 'Inn'"),
        (without(), {"required_link": list(pairwise([*NAMES, "Depot"])), "open": True}, "open path cannot"),
        (
            without(),
            {"required_link": "Inn,Mill", "start": "Mill", "end": "Inn"},
            "from the start to the end",
        ),
        (without(*only_to(1)), {"open": True}, "no way between 'Depot' and 'Mill'"),
        (without(*only_to(1), directed=True), {"start": "Mill", "open": True}, "no way from 'Mill' to"),
        (without(*only_to(1), directed=True), {"end": "Inn"}, "no way from 'Mill' to 'Inn'"),
        (without(*only_to(1, 3)), {"start": "Depot", "end": "Inn"}, "'Mill' is linked with only one place"),
        (
            without(*only_to(1, 0, 3)),
            {"required_link": ["Quay,Inn", "Quay,Farm"]},
            "given the required links, 'Mill' is linked with fewer than two",
        ),
        (without() * 2e13, {"end": "Inn"}, "too large to add up exactly"),
    ],
)
def test_the_impossible_is_refused_in_a_line_that_names_the_cause(costs, wanted, cause):
    with pytest.raises(modeco.InputError, match=f"^[^\n]*{re.escape(cause)}[^\n]*$"):
        modeco.load(costs, places=NAMES, **wanted)


def test_a_list_of_links_a_frame_and_a_graph_may_have_a_path_but_no_round_trip():
    frame = pandas.DataFrame({"from": NAMES[:-1], "to": NAMES[1:], "km": [1, 2, 3, 4, 5]})
    frame.to_csv("roads.csv", index=False)
    graph = networkx.from_pandas_edgelist(frame, "from", "to", "km")
    for given in ("roads.csv", frame, graph):
        result = modeco.solve(modeco.load(given, two_way=True, end="depot", required_link="Paris, TX,Mill"))
        assert (result.front.tolist(), result.solutions.tolist()) == ([[15]], [NAMES[::-1]])
        with pytest.raises(modeco.InputError, match="no feasible solution"):
            modeco.load(given, two_way=True)


@pytest.mark.parametrize("first", [0, 1])
def test_fixed_edges_come_from_files_and_from_tsplib95(first):
    corners = "".join(
        f"{first + city} {x} {y}\n" for city, (x, y) in enumerate([(0, 0), (3, 0), (3, 4), (0, 4)])
    )
    header = (
        f"TYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nFIXED_EDGES_SECTION\n{first} {first + 2}\n-1\n"
    )
    Path("box.tsp").write_text(f"{header}NODE_COORD_SECTION\n{corners}EOF\n")
    for given in ("box.tsp", tsplib95.load("box.tsp")):
        assert modeco.solve(modeco.load(given)).front.tolist() == [[16]]
        assert modeco.solve(modeco.load(given, required_link=(first, first + 3))).front.tolist() == [[18]]
        path = modeco.solve(modeco.load(given, start=first + 3, open=True))
        assert (path.front.tolist(), (path.solutions - first).tolist()) == ([[11]], [[3, 2, 0, 1]])


@pytest.mark.slow
def test_the_optimum_that_tsplib_lists_for_linhp318_leaves_out_its_fixed_edge(data):
    tour = modeco.solve(modeco.load("linhp318"), seed=1, generations=30)
    path = modeco.solve(modeco.load("lin318", start=1, end=214), seed=1, generations=30)
    assert 214 in tour.solutions[0, [1, -1]]
    assert 41345 <= path.front[0, 0] <= 41345 * 1.005
    assert 41345 <= tour.front[0, 0] - modeco.load("lin318").costs[0, 213, 0] <= 41345 * 1.005


def test_start_from_takes_routes_as_results_give_them_and_refuses_others():
    costs, wanted = random_costs(7, directed=True), CASES[7]
    problem = modeco.load(*costs, **wanted)
    (best := modeco.solve(problem)).save("best")
    for given in (best, "best", best.solutions.tolist()):
        result = modeco.solve(problem, algorithm="modeco9", start_from=given, generations=1)
        assert np.array_equal(result.front, best.front)
    for route, cause in [
        ([2, 5, 3, 1, 4, 6], "lacks the required link from 1 to 3"),
        ([4, 2, 5, 1, 3, 6], "does not start at 2"),
        ([2, 5, 1, 3, 6, 4], "does not end at 6"),
    ]:
        with pytest.raises(modeco.InputError, match=cause):
            modeco.solve(problem, start_from=[route])


def test_a_run_by_flags_resumes_reads_back_and_is_picked_without_a_closing_link(monkeypatch):
    flags = ["--start", "7", "--open", "--required-link", "3,90", "--required-link", "90,12", "--seed", "1"]
    assert modeco_command("solve", *flags, "--generations", "2", "--out", "run").status == 0
    assert modeco_command("resume", "run", "--generations", "4").status == 0
    problem = modeco.load(start=7, open=True, required_link=[(3, 90), (90, 12)])
    direct, stored = modeco.solve(problem, seed=1, generations=4, jobs=2), modeco.read_result("run")
    assert np.array_equal(stored.solutions, direct.solutions)
    costs = modeco.load().costs.transpose(2, 0, 1)
    assert_true(costs, {"start": 7, "open": True, "required_link": [(3, 90), (90, 12)]}, stored)
    with pytest.raises(modeco.InputError, match="its run has start 7, not 8"):
        modeco.resume("run", problem=modeco.load(start=8, open=True, required_link=[(3, 90), (90, 12)]))
    figures = []
    monkeypatch.setattr("modeco.report.plots.png", lambda figure, title: figures.append(figure) or b"")
    assert modeco_command("pick", "run", "--weights", "1,0").status == 0
    assert Path("run/pick-1.csv").read_text().split() == ["solution", *map(str, stored.solutions[0])]
    path, _ = figures[0].axes[1].lines
    assert np.array_equal(path.get_xydata(), next(iter(problem.maps.values()))[stored.solutions[0] - 1])


def test_two_flags_with_one_place_each_are_not_a_link():
    done = modeco_command("solve", "--required-link", "3", "--required-link", "4")
    assert (done.status, "'3' is not two places" in done.errors) == (2, True)
