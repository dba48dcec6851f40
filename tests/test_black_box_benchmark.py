"""The benchmark's plain functions, readers, peers and scores, against facts from elsewhere."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path
from unittest.mock import patch

import moocore
import numpy as np
import pytest
from click.testing import CliRunner
from scipy.optimize import LinearConstraint, linear_sum_assignment, milp

from bench import black_box, computed_fronts, plain_instances, plain_problems
from bench.plain_problems import PROBLEMS
from bench.plain_scores import best_of, stored
from bench.plain_solvers import ablated, default_search, nsga2, record_calls

GENERATED = [name for name in PROBLEMS if name != "features"]


def optimum(costs, matrix, least=-np.inf, most=np.inf):
    found = milp(costs, constraints=LinearConstraint(matrix, least, most), integrality=1, bounds=(0, 1))
    return frozenset(np.flatnonzero(found.x > 0.5).tolist())


def costs_of(case):
    """Each element's values, where they add up."""
    return np.array([case.objectives([element]) for element in range(case.size)]).T


def test_a_flow_shop_worked_on_paper():
    case = plain_problems.scheduling([[3, 2], [1, 4], [2, 1]])
    assert case.objectives((0, 1, 2)) == (10, 5 + 9 + 10)
    assert case.objectives((1, 0, 2)) == (8, 5 + 7 + 8)


@pytest.mark.parametrize("name", GENERATED)
def test_the_peer_evaluates_only_feasible_solutions_of_its_own_instance(name):
    case, seen = PROBLEMS[name](1), []
    nsga2(replace(case, objectives=lambda each: seen.append(each) or (0, 0), budget=200), 1)
    assert len(seen) == 200
    for solution in seen:
        assert not (case.violation and case.violation(solution))
        assert not case.members or case.members[0] <= len(solution) <= case.members[1]
        assert case.kind != "order" or sorted(solution) == list(range(case.size))
        assert case.kind != "choice" or set(solution) <= set(range(case.options))
    assert case.objectives(seen[0]) == PROBLEMS[name](1).objectives(seen[0])
    assert case.objectives(seen[0]) != PROBLEMS[name](2).objectives(seen[0])


def test_calls_beyond_the_budget_do_not_count():
    assert record_calls(nsga2, PROBLEMS["flow_shop"](0), 1, 150).values.shape == (150, 2)


def test_a_ratio_worked_on_paper():
    reference = best_of([np.array([[0.0, 10], [10, 10]]), np.array([[10.0, 0]])])
    assert reference.point.tolist() == [11, 11]
    assert reference.ratio(np.array([[0.0, 10], [12, 0]])) == pytest.approx(11 / 21)
    far = np.array([[20.0, 20]])
    assert reference.ratio(far) == 0
    assert reference.widened([far]).ratio(far) == pytest.approx(4 / 384)


@pytest.mark.parametrize(
    ("leads", "verdict"),
    [([1, 1], "yes"), ([1, 0, 1], "yes"), ([0, 0], "no"), ([1, 0], "undecided"), ([], "undecided")],
)
def test_a_target_is_decided_only_by_what_was_measured(leads, verdict):
    target = black_box.Target("", lambda means: means["lead"] > 0, ("a", "b", "c"), may_miss=1)
    assert target.verdict({"abc"[place]: {"lead": lead} for place, lead in enumerate(leads)})[2] == verdict


@pytest.mark.slow
def test_an_ablation_changes_nothing_but_what_it_names():
    default, whole, *others = (
        record_calls(solver, PROBLEMS["cover"](0), 1, 500).values.tolist()
        for solver in (default_search, ablated(), ablated(learns_costs=False), ablated(mutates_sets=False))
    )
    assert len(default) == 500
    assert default == whole
    assert default not in others


def test_missing_data_is_named():
    outcome = CliRunner().invoke(black_box.targets, ["--problem", "knapsack", "--method", "modeco"])
    assert "there is no file $MODECO_DATA/knapsack/knapsack.100.2" in outcome.output


def test_without_a_stored_front_the_runs_are_scored_against_their_own_best():
    arguments = ["--problem", "machines", "--method", "nsga2", "--seeds", "1"]
    with patch.dict(PROBLEMS, machines=lambda _: replace(plain_problems.machines(), budget=200)):
        outcome = CliRunner().invoke(black_box.targets, arguments)
    assert "There is no stored front for machines" in outcome.output
    assert "| machines | 1.0000 |" in outcome.output


@pytest.fixture
def stored_fronts(data):
    if not (data.parent / "black-box" / "fronts").is_dir():
        pytest.skip("there is no black-box/fronts beside MODECO_DATA")


@pytest.mark.usefixtures("stored_fronts")
def test_the_stored_fronts_fit_the_problems(data):
    release = stored("release").front
    assert PROBLEMS["release"](0).objectives(range(100)) == tuple(release[release[:, 1].argmin()])
    knapsack = np.loadtxt(data.parent / "black-box/fronts/knapsack.txt")
    assert stored("knapsack").ratio(knapsack) == pytest.approx(1)


@pytest.mark.usefixtures("stored_fronts")
def test_the_reference_points_keep_the_manual_s_scores_on_one_scale():
    points = {
        "features": (0.8128, 41.7),
        "release": (1190.2, 248.5),
        "cover": (794.6, 544.3),
        "facilities": (122.363, 297.3),
        "knapsack": (-3131.9, -3132.8),
        "flow_shop": (1456.6, 16694.3),
        "lateness": (1049.4, 8500.6),
        "machines": (315.4, 988.1),
    }
    for name in PROBLEMS:
        reference = stored(name)
        assert reference.point == pytest.approx(points[name], abs=1e-4)
        assert (reference.front < reference.point).all()


@pytest.mark.usefixtures("stored_fronts")
def test_the_cheapest_covers_are_the_ends_of_the_stored_front():
    case = PROBLEMS["cover"](0)
    holds = np.random.default_rng(3).random((40, 100)) < 0.1
    for objective, costs in enumerate(costs_of(case)):
        chosen = optimum(costs, holds, least=1)
        assert case.violation(chosen) == 0
        assert case.objectives(chosen)[objective] == stored("cover").front[:, objective].min()


@pytest.mark.parametrize("name", plain_instances.INSTANCES["flow-shop"][1])
def test_published_schedules_have_their_published_values(data, name):
    case, best = plain_instances.flow_shop(name)
    lines = [line.split() for line in (data / "flowshop/solutions.txt").read_text().splitlines()]
    rows = np.array([line[2:] for line in lines if line[0] == name], int)
    assert [case.objectives(row[2:].tolist()) for row in rows] == [tuple(row[:2]) for row in rows]
    assert best[0] == pytest.approx(rows[:, :2].min(axis=0), rel=0.002)


@pytest.mark.parametrize("name", plain_instances.INSTANCES["assignment"][1])
def test_the_best_assignments_are_the_ends_of_the_published_front(data, name):
    case, front = plain_instances.assignment(name)
    matrices = np.loadtxt(data / f"assignment/{name}.raw", skiprows=1).reshape(2, case.size, case.size)
    for objective, matrix in enumerate(matrices):
        assert case.objectives(linear_sum_assignment(matrix)[1])[objective] == front[:, objective].min()


@pytest.mark.parametrize(
    ("kind", "name", "bound"),
    [("set-packing", "2mis100_300A", {"most": 1}), ("set-covering", "2scp41A", {"least": 1})],
)
def test_the_best_subsets_are_the_ends_of_the_known_front(data, kind, name, bound):
    case, front = plain_instances.INSTANCES[kind][0](name)
    matrix, _ = computed_fronts.read_voptlib(data / kind / f"{name}.dat")
    for objective, costs in enumerate(costs_of(case)):
        chosen = optimum(costs, matrix, **bound)
        assert case.violation(chosen) == 0
        assert case.objectives(chosen)[objective] == front[:, objective].min()
    assert case.violation(range(case.size) if kind == "set-packing" else ()) > 0


def test_missing_fronts_are_computed_and_then_kept(monkeypatch):
    files = {
        # Columns 1 and 3 cover both rows, and so do 2 and 3, or 4 alone.
        "set-covering/small.dat": "2 4\n1 4 1 2\n5 1 1 9\n3 1 2 4\n2 3 4\n",
        "roads/DC.txt": "sp min 3 3\n1 1\n3 -1\n1 2 1 4\n2 3 1 4\n1 3 5 1\n",
        "roads/DC_ODpairs.txt": "1 1\n3 -1\n\n2 1\n3 -1\n",
    }
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text)
    monkeypatch.setenv("MODECO_DATA", ".")
    assert computed_fronts.covering_front("small").tolist() == [[2, 6], [5, 2]]
    assert CliRunner().invoke(computed_fronts.compute_fronts).output.count("Wrote") == 2
    assert Path("set-covering/small.computed.front").read_text() == "2 6\n5 2\n"
    assert Path("roads/DC.computed.front").read_text() == "1 3 2 8\n1 3 5 1\n2 3 1 4\n"
    assert CliRunner().invoke(computed_fronts.compute_fronts).output.count("Kept") == 2


def test_computing_a_stored_front_again_gives_the_same(data):
    covering = computed_fronts.compute_covering_front(data / "set-covering/2scp11A.dat")
    assert covering.tolist() == computed_fronts.covering_front("2scp11A").tolist()
    roads = computed_fronts.compute_road_fronts(data / "roads/DC.txt")
    assert roads.tolist() == computed_fronts.road_fronts("DC").tolist()


def test_all_cuts_of_twelve_nodes_give_the_published_front(data):
    case, front = plain_instances.max_cut("12")
    values = [case.objectives(side) for size in range(7) for side in combinations(range(12), size)]
    assert sorted(moocore.filter_dominated(np.array(values)).tolist()) == sorted(front.tolist())
