"""tsplib95's problems as inputs, and tsplib95 as an oracle for MODECO's own reader."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
import tsplib95

import modeco
from modeco.io.instances.tsplib import open_tsplib
from support import SAMPLES

FILES = [SAMPLES / "distance.tsp", SAMPLES / "toll.tsp"]
HEADER = "NAME: four\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: "
CITIES = "\nNODE_COORD_SECTION\n1 0 0\n2 30 0\n3 30 40\n4 0 2.5\nEOF\n"
POINTS = f"{HEADER}EUC_2D{CITIES}"
WEIGHTS = f"{HEADER}EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n30 50 3\n40 30 48\nEOF\n"
DISTANCES = [[0, 30, 50, 3], [30, 0, 40, 30], [50, 40, 0, 48], [3, 30, 48, 0]]


def test_objects_give_the_costs_and_maps_of_their_files():
    objects, files = modeco.load(*map(tsplib95.load, FILES)), modeco.load(*FILES)
    assert np.array_equal(objects.costs, files.costs)
    assert np.array_equal(list(objects.maps.values()), list(files.maps.values()))
    assert len(objects.maps) == 2


def test_an_objective_is_named_by_its_key_or_else_by_the_object():
    problem = modeco.load(tsplib95.parse(POINTS), {"toll": tsplib95.parse(WEIGHTS)})
    assert problem.objective_names == ("four", "toll")
    assert problem.costs.transpose(2, 0, 1).tolist() == [DISTANCES, DISTANCES]


def test_a_matrix_s_cities_count_from_one_as_in_its_file():
    assert modeco.load(tsplib95.parse(WEIGHTS)).labelled(np.arange(4)).tolist() == [1, 2, 3, 4]


def test_an_object_that_was_built_in_python_is_read():
    instance = tsplib95.models.StandardProblem(
        dimension=4,
        edge_weight_type="EXPLICIT",
        edge_weight_format="FULL_MATRIX",
        edge_weights=np.eye(4)[::-1],
    )
    assert modeco.load(instance).costs[:, :, 0].tolist() == np.eye(4)[::-1].tolist()


def test_a_special_function_gives_the_costs():
    text = f"{HEADER}SPECIAL{CITIES}"
    uphill = modeco.load(tsplib95.parse(text, special=lambda start, end: max(end[1] - start[1], 0)))
    assert (uphill.costs[0, 2, 0], uphill.costs[2, 0, 0], uphill.costs[0, 3, 0]) == (40, 0, 2.5)
    with pytest.raises(
        modeco.InputError, match="four: its special function failed from city 1: ZeroDivision"
    ):
        modeco.load(tsplib95.parse(text, special=lambda start, end: 1 / 0))
    with pytest.raises(modeco.InputError, match="four: the cost from 1 to 2 is nan"):
        modeco.load(tsplib95.parse(text, special=lambda start, end: None))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (POINTS.replace("4 0 2.5\n", ""), "four: it has 3 cities where its header calls for 4"),
        (POINTS.replace("3 30 40", "2 30 40"), "four: it has 3 cities where"),
        (POINTS.replace("30 40", "30 nan"), "four: 'nan' is not a finite number"),
        (POINTS.replace("EDGE_WEIGHT_TYPE: EUC_2D\n", ""), "four: EDGE_WEIGHT_TYPE is missing"),
        (POINTS.replace("TYPE: TSP", "TYPE: CVRP"), "four: its TYPE is CVRP"),
        (POINTS.replace("EOF", "FIXED_EDGES_SECTION\n1 5\n-1\nEOF"), "four: a fixed edge has the city 5"),
        (POINTS.replace("EOF", "DEMAND_SECTION\n1 3\nEOF"), "four: DEMAND_SECTION is not supported"),
        (WEIGHTS.replace("48", "48 9"), "four: it has 7 weights where its header calls for 6"),
        (POINTS.lower(), "cost 1: DIMENSION is missing"),
        ("<html>Not found</html>", "cost 1: DIMENSION is missing"),
    ],
)
def test_what_tsplib95_parses_without_complaint_is_still_checked(text, cause):
    with pytest.raises(modeco.InputError, match=f"^{re.escape(cause)}"):
        modeco.load(tsplib95.parse(text))


def test_every_public_file_has_the_costs_that_tsplib95_gives(data, monkeypatch):
    """Compare all pairs of up to 150 cities of each file, allowing for tsplib95's known faults."""
    # Its GEO uses math.pi, where TSPLIB's optima need 3.141592.
    monkeypatch.setattr(math, "radians", lambda degrees: 3.141592 * degrees / 180)
    paths = [path for path in data.rglob("*tsp") if path.is_file()]
    assert len(paths) > 120
    for path in paths:
        instance = tsplib95.parse(Path(path).read_text("latin-1") + "\n")  # it fails on a final EOF alone
        costs, nodes = open_tsplib(path).costs()[0], list(instance.get_nodes())  # which may count from 0
        cities = np.random.default_rng(1).permutation(len(nodes))[:150].tolist()
        # Its diagonal is 1 for GEO, and whatever a matrix holds there.
        expected = [[instance.get_weight(nodes[a], nodes[b]) * (a != b) for b in cities] for a in cities]
        assert len(costs) == len(nodes), path
        assert costs[np.ix_(cities, cities)].tolist() == expected, path
        if instance.node_coords and instance.edge_weight_type != "GEO" and not instance.display_data:
            points = [instance.node_coords[node][:2] for node in nodes]
            assert open_tsplib(path).points().tolist() == points, path
        if len(nodes) < 1000:
            instance.fixed_edges = []  # which would get a bonus
            assert np.array_equal(modeco.load(instance).costs[:, :, 0], costs), path
