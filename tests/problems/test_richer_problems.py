"""A file of a richer problem is solved as what it is, or what is left out is named."""

from pathlib import Path

import pandas as pd
import pytest
import tsplib95

import modeco
from support import modeco_command

pytestmark = pytest.mark.usefixtures("no_pictures")

FLEET = "VEHICLE\nNUMBER     CAPACITY\n  3         10\n"
SOLOMON = f"""T4

{FLEET}
CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0          0          0          0        200          0
    1     10          0         10         10         20          5
    2      0         10         10         10         20          5
    3     10         10         10         10         20          5
"""
TSPTW = "3\n0 4 6\n5 0 2\n7 3 0\n0 50\n10 20\n0 8\n"
LI_AND_LIM = "2\t9\t1\n0\t4\t5\t0\t0\t99\t0\t0\t0\n1\t4\t6\t3\t0\t50\t9\t0\t2\n2\t5\t7\t-3\t0\t80\t9\t1\t0\n"
DEMANDS = "DEMAND_SECTION\n1 0\n2 1\n3 1\n4 1\n"
WINDOWS = "TIME_WINDOW_SECTION\n1 0 90\n2 0 2\n3 0 80\n4 0 80\n"
STOPS = "name,x,y,{}\nA,0,0,{cell}\nB,3,0,{cell}\nC,3,4,{cell}\n"


def tsplib(keywords="", sections="", kind="TSP", metric="EUC_2D"):
    header = f"NAME : t\nTYPE : {kind}\nDIMENSION : 4\nEDGE_WEIGHT_TYPE : {metric}\n{keywords}\n"
    return f"{header}NODE_COORD_SECTION\n1 0 0\n2 1 1\n3 -2 2\n4 0 -3\n{sections}EOF\n"


def cvrp(keywords="", sections="", metric="EUC_2D"):
    return tsplib(f"CAPACITY : 10\n{keywords}", DEMANDS + sections, "CVRP", metric)


def load(text, **options):
    Path("p.txt").write_text(text)
    return modeco.load("p.txt", **options)


def distances_from_first(problem):
    return (problem.instance.costs[0, 0] if problem.kind == "vrp" else problem.costs[0, :, 0]).tolist()


@pytest.mark.parametrize(
    ("text", "vehicles"),
    [
        (SOLOMON, "at most 3. Limits for each: demand carried 10"),
        (
            SOLOMON.replace(FLEET, "VEHICLE NUMBER 3\nCAPACITY 10\n"),
            "at most 3. Limits for each: demand carried 10",
        ),
        (TSPTW, "at most 1"),
        (cvrp(), "any number"),
        (cvrp("SALESMEN : 1"), "at most 1"),
        (tsplib("SALESMEN : 2"), "at most 2"),
        (tsplib(sections=WINDOWS), "at most 1"),
        (tsplib("CAPACITY : 2", DEMANDS), "any number"),
        (tsplib("COST_LIMIT : 9", DEMANDS.replace("DEMAND", "NODE_SCORE"), "OP"), "at most 1"),
    ],
)
def test_a_format_of_vehicle_routes_needs_no_flag(text, vehicles, caplog):
    problem = load(text)
    assert problem.kind == problem.options["problem"] == "vrp"
    assert f"Vehicles: {vehicles}" in problem.understood
    assert not caplog.text


def test_every_command_takes_solomon_s_file_for_vehicle_routes():
    Path("s.txt").write_text(SOLOMON)
    assert "Solomon's format" in modeco_command("inspect", "s.txt").output
    assert modeco_command("solve", "s.txt", "--generations", 1, "--jobs", 1, "--out", "run").status == 0
    assert modeco.resume("run", generations=2).front.tolist() == [[68.2, 28.2]]


@pytest.mark.parametrize("options", [{"problem": "tsp"}, {"start": "0"}])
def test_solomon_s_file_as_a_tour_has_its_coordinates_and_a_warning(options, caplog):
    problem = load(SOLOMON, **options)
    assert problem.maps["p"].tolist() == [[0, 0], [10, 0], [0, 10], [10, 10]]
    assert "demands, time windows" in caplog.text
    assert "--problem vrp" in caplog.text


def test_a_run_of_such_a_tour_is_resumed_as_a_tour():
    modeco.solve(load(SOLOMON, problem="tsp"), algorithm="de", seed=1, generations=1, out="run")
    assert modeco.resume("run", generations=2).front.tolist() == [[40]]


@pytest.mark.parametrize(
    ("text", "unread"),
    [
        (cvrp(), "TYPE CVRP, CAPACITY, DEMAND_SECTION"),
        (tsplib("SALESMEN : 2"), "SALESMEN"),
        (tsplib("DISTANCE : 5\nCOLOURS : 3"), "DISTANCE, COLOURS"),
        (tsplib(sections=WINDOWS), "TIME_WINDOW_SECTION"),
        (tsplib(sections="COLOUR_SECTION\n1 2\n"), "COLOUR_SECTION"),
    ],
)
def test_a_tour_names_what_it_leaves_unread(text, unread, caplog):
    assert distances_from_first(load(text, problem="tsp")) == [0, 1, 3, 3]
    assert f"p.txt: only its distances are read, and not {unread};" in caplog.text


def test_so_does_a_tour_of_tsplib95_s_object(caplog):
    modeco.load(tsplib95.parse(tsplib("CAPACITY : 3")))
    assert "and not CAPACITY;" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LI_AND_LIM, "Li and Lim's format"),
        (SOLOMON.replace(FLEET, ""), "its demands need one --capacity"),
        (tsplib(kind="SOP"), "its TYPE is SOP"),
        (tsplib(kind="OVRP"), "its TYPE is OVRP"),
        (tsplib(sections="GTSP_SET_SECTION\n1 1 2 -1\n"), "GTSP_SET_SECTION is not supported"),
        (tsplib(sections="BACKHAUL_SECTION\n2 -1\n"), "BACKHAUL_SECTION is not supported"),
        (cvrp(sections="FIXED_EDGES_SECTION\n2 3\n-1\n"), "FIXED_EDGES_SECTION is not supported"),
        (cvrp(sections="CAPACITY_SECTION\n1 5\n"), "CAPACITY_SECTION is not supported"),
        (cvrp("VEHICLES_FIXED_COST : 100\nRELEASE_TIME: 5"), "VEHICLES_FIXED_COST, RELEASE_TIME are not"),
        (cvrp("VEHICLES_UNIT_DISTANCE_COST: 3"), "VEHICLES_UNIT_DISTANCE_COST is not supported"),
        (cvrp("SALESMEN : 2\nVEHICLES : 3"), "VEHICLES and SALESMEN differ"),
        (cvrp("SCALE : 0"), "SCALE must be a number above 0"),
        (tsplib("SCALE : 10", metric="GEO"), "SCALE is not supported with"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(text, cause):
    with pytest.raises(modeco.InputError, match=rf"^p\.txt: .*{cause}"):
        load(text)


@pytest.mark.parametrize("problem", [cvrp, tsplib])
def test_comments_and_values_that_change_nothing_pass_in_silence(problem, caplog):
    keywords = (
        "SCALE : 1\n# a comment\nSALESMEN : 1\nVEHICLES_FIXED_COST : 0.0\nNODE_COORD_TYPE : TWOD_COORDS"
    )
    text = problem(keywords, "RELEASE_TIME_SECTION\n1 0\n  # another\n2 0\n")
    assert distances_from_first(load(text)) == [0, 1, 3, 3]
    assert not caplog.text


def test_vehicle_routes_warn_of_unknown_keywords_and_sections(caplog):
    load(cvrp("BATTERY : 40", "STATION_SECTION\n2\n"))
    assert "p.txt: BATTERY is unknown" in caplog.text
    assert "p.txt: STATION_SECTION is unknown" in caplog.text


@pytest.mark.parametrize("problem", [cvrp, tsplib])
@pytest.mark.parametrize(
    ("keywords", "metric", "expected"),
    [
        ("SCALE : 1000", "EUC_2D", [0, 1414, 2828, 3000]),
        ("", "EXACT_2D", [0, 1414, 2828, 3000]),
        ("SCALE : 10", "EXACT_2D", [0, 14, 28, 30]),
        ("SCALE : 10", "CEIL_2D", [0, 15, 29, 30]),
        ("", "FLOOR_2D", [0, 1, 2, 3]),
    ],
)
def test_distances_are_scaled_and_then_rounded(problem, keywords, metric, expected):
    assert distances_from_first(load(problem(keywords, metric=metric))) == expected


def test_times_and_limits_are_scaled_with_the_distances():
    instance = load(cvrp("SCALE : 100\nSERVICE_TIME : 2\nDISTANCE : 30", WINDOWS)).instance
    assert instance.times[0].tolist() == [0, 141, 283, 300]
    assert instance.due.tolist() == [9000, 200, 8000, 8000]
    assert instance.service.tolist() == [0, 200, 200, 200]
    assert instance.max_duration == pytest.approx(3000)


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("demand", 1),
        ("Weight (kg)", 2),
        ("due date", 90),
        ("slot", "08:00-09:00"),
        ("eta", "08:30"),
        ("prize", 5),
    ],
)
def test_a_tour_of_a_table_names_the_columns_of_stops(title, cell, caplog):
    load(STOPS.format(title, cell=cell), ignore_column=[title])
    assert not caplog.text
    for given in ("p.txt", pd.read_csv("p.txt")):
        caplog.clear()
        assert modeco.load(given).kind == "tsp"
        assert f"and not {title!r}; give --problem vrp" in caplog.text


@pytest.mark.parametrize(("title", "cell"), [("population", 900), ("Delivery no", 7), ("service", "daily")])
def test_other_columns_cause_no_warning(title, cell, caplog):
    load(STOPS.format(title, cell=cell))
    assert not caplog.text


def test_a_heading_of_several_words_among_spaces_causes_a_warning(caplog):
    load("Stop no x y height\n1 0 0 7\n2 3 0 8\n3 3 4 5\n")
    assert "row 1: it has more headings than any row has cells" in caplog.text
