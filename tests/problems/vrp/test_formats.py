"""The public formats: small files with known answers, and published ones against their solutions."""

import re
from pathlib import Path

import numpy as np
import pytest
import vrplib

import modeco
from plain_routes import Rules, split
from support import modeco_command

VRPLIB = """NAME : small
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 5
NODE_COORD_SECTION
1 0 0
2 3 4
4 -1 -1
3 3 6
DEMAND_SECTION
2 3
1 0
3 2
4 4
DEPOT_SECTION
1
-1
EOF
"""
SOLOMON = """C1

VEHICLE
NUMBER     CAPACITY
  2         5

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0   0   0    0  99   0
    1      3   4   3   20  30   2
    2      3   6   2    0  10   2
    3     -1  -1   4    0  50   2
"""
TSPTW = "3\n0 4.25 6\n5 1 2\n7 3 1\n0 50\n10 20\n0 8\n"


def loaded(text, **options):
    Path("p.txt").write_text(text)
    return modeco.load("p.txt", problem="vrp", **options)


def cost_of(problem, plan):
    return (problem.evaluate(problem.encoded(plan)[np.newaxis])[0] * problem.signs).tolist()


@pytest.mark.parametrize(
    ("rounding", "cost", "words"),
    [
        (None, [16, 14], "rounded to whole numbers"),
        ("truncate", [16.5, 13.7], "truncated to one decimal"),
        ("none", [7 + 45**0.5 + 8**0.5, 7 + 45**0.5], "not rounded"),
    ],
)
def test_vrplib_s_rounding_is_right_and_stated(rounding, cost, words):
    problem = loaded(VRPLIB, rounding=rounding)
    assert cost_of(problem, [1, 2, 3, 1, 4]) == pytest.approx(cost)
    assert words in problem.understood
    with pytest.raises(ValueError, match="breaks a limit"):
        problem.encoded([1, 2, 4, 1, 3])


def test_a_depot_that_is_not_the_first_node_and_a_limit_that_counts_service():
    text = VRPLIB.replace("SECTION\n1\n-1", "SECTION\n2\n-1").replace("\n2 3\n1 0", "\n2 0\n1 1")
    problem = loaded(text.replace("CAPACITY", "DISTANCE : 15\nSERVICE_TIME : 2\nCAPACITY"))
    assert cost_of(problem, [2, 1, 2, 3, 2, 4]) == [26, 12]
    with pytest.raises(ValueError, match="breaks a limit"):
        problem.encoded([2, 1, 4, 2, 3])
    assert cost_of(loaded(text.replace("CAPACITY", "DISTANCE : 15\nCAPACITY")), [2, 1, 4, 2, 3]) == [16, 12]


def test_solomon_s_format_and_the_tsp_with_time_windows():
    problem = loaded(SOLOMON, objectives="distance,duration")
    assert cost_of(problem, [0, 2, 1, 0, 3]) == [16.5, (27 - 3.3) + 4.8]
    with pytest.raises(ValueError, match="time window"):
        problem.encoded([0, 1, 2, 0, 3])
    assert cost_of(loaded(TSPTW, objectives="distance"), [0, 2, 1]) == [14]
    assert cost_of(loaded(TSPTW, objectives="distance,lateness"), [0, 1, 2]) == [13.25, 4]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (VRPLIB.replace("4 4\n", ""), {}, "DEMAND_SECTION lacks node 4"),
        (VRPLIB.replace("4 4\n", "3 4\n"), {}, "line 15: node 3 is given twice"),
        (VRPLIB.replace("4 4\n", "4 4 4\n"), {}, "line 15: expected a node from 1 to 4"),
        (VRPLIB.replace("4 4\n", "4 -4\n"), {}, "the demand of '4' must be from 0"),
        (VRPLIB[: VRPLIB.index("DEMAND")], {}, "DEMAND_SECTION is missing"),
        (VRPLIB.replace("CAPACITY : 5\n", ""), {}, "its demands need one --capacity"),
        (VRPLIB.replace(": 5", ": five"), {}, "CAPACITY must be a number"),
        (VRPLIB.replace("1\n-1", "1\n2\n-1"), {}, "several depots are not supported"),
        (VRPLIB.replace("DEPOT_SECTION", "BACKHAUL_SECTION"), {}, "BACKHAUL_SECTION is not supported"),
        (VRPLIB.replace("CVRP", "OVRP"), {}, "its TYPE is OVRP"),
        (VRPLIB.replace("N : 4", "N : 5001"), {}, "5,001 places are outside the limits of 2 to 5,000"),
        (VRPLIB, {"capacity": 3.5}, "'4' has demand 4, above a capacity of 3.5"),
        (VRPLIB, {"vehicles": 1}, "the total demand is 9, above the fleet's 1 x 5"),
        (VRPLIB, {"max_length": 13}, "the way from the depot to '3' and back is 14 long"),
        (VRPLIB, {"max_duration": "0:13"}, "serving '3' alone takes 14"),
        (VRPLIB, {"objectives": "distance,prize"}, "it has no prizes"),
        (VRPLIB, {"objectives": "distance,co2"}, "takes each of distance, longest-route, .* not 'co2'"),
        (VRPLIB, {"speed": 30}, "--speed does not apply"),
        (SOLOMON.replace("0  10", "0  6"), {}, "'2' closes at 6, and cannot be reached before 6.7"),
        (SOLOMON.replace("0  99", "0  26"), {}, "a vehicle from '1' is not back before 27"),
        (SOLOMON.replace("20  30", "30  20"), {}, "'1' closes at 20, before it opens at 30"),
        (SOLOMON[:-4], {}, "line 13: it has 6 values, not 7"),
        (TSPTW.replace("10 20\n0 8", "6 6\n6 6"), {}, "cannot keep the time windows of both '1' and '2'"),
        (TSPTW[:-4], {}, "may be cut off"),
    ],
)
def test_faults_are_named(text, options, cause):
    with pytest.raises(modeco.InputError, match=rf"\Ap\.txt: .*{cause}.*\Z"):
        loaded(text, **options)


def test_published_solutions_cost_what_is_published(data):
    solutions = [*data.glob("cvrp/*.sol"), *data.glob("vrptw/*.sol")]
    assert solutions
    for path in solutions:
        first, published = int(path.parent.name == "cvrp"), vrplib.read_solution(path)
        problem = modeco.load(path.with_suffix(".vrp" if first else ".txt"), problem="vrp")
        plan = [stop + first for route in published["routes"] for stop in (0, *route)]
        assert cost_of(problem, plan)[0] == published["cost"], path.name


def test_published_tours_with_windows_or_prizes_cost_what_is_published(data):
    tables = "".join(path.read_text() for path in data.glob("tsptw/best/*-traveltime.txt"))
    for path in data.glob("tsptw/*.txt"):
        cost, _, *tour = re.search(rf"^{path.name}(.*)", tables, re.MULTILINE)[1].split()
        problem = modeco.load(path, problem="vrp", objectives="distance")
        assert cost_of(problem, [0, *tour]) == pytest.approx([float(cost)], abs=0.006)
    for path in data.glob("orienteering/*.sol"):
        text = path.read_text()
        tour = text.partition("NODE_SEQUENCE_SECTION")[2].partition("-1")[0].split()
        expected = [int(re.search(rf"ROUTE_{name} : (\d+)", text)[1]) for name in ("SCORE", "COST")]
        assert cost_of(modeco.load(path.with_suffix(".oplib"), problem="vrp"), tour) == expected


@pytest.mark.parametrize(("name", "form"), [("cvrp/A-n32-k5.vrp", "vrplib"), ("vrptw/RC101.txt", "solomon")])
@pytest.mark.usefixtures("no_pictures")
def test_a_run_s_plans_are_feasible_as_vrplib_reads_the_instance_and_the_solution(data, name, form):
    given = vrplib.read_instance(data / name, instance_format=form)
    distances = (
        np.round(given["edge_weight"]) if form == "vrplib" else np.floor(10 * given["edge_weight"]) / 10
    )
    loads = [(given["demand"], given["capacity"])]
    rules = Rules(
        distances,
        loads=loads,
        service=given.get("service_time"),
        windows=given.get("time_window"),
        vehicles=given.get("vehicles", 99),
    )
    result = modeco.solve(modeco.load(data / name, problem="vrp"), seed=1, generations=15, out="out")
    for plan, values in zip(result.solutions, result.front, strict=True):
        totals = rules.totals(split([stop - plan[0] for stop in plan]))
        assert [totals["distance"], totals["longest-route"]] == pytest.approx(values)
    assert modeco_command("pick", "out", "--weights", "1,0").status == 0
    picked, best = (
        vrplib.read_solution(path) for path in ("out/pick-1.sol", (data / name).with_suffix(".sol"))
    )
    assert rules.totals(picked["routes"])["distance"] == pytest.approx(picked["cost"])
    assert best["cost"] <= picked["cost"] <= 1.02 * best["cost"]
