import gzip
import json
import re
from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.io import limits
from support import exact_front

SECONDS = [[0, 7, 1, 4], [8, 0, 9, 5], [2, 9.5, 0, 5], [4, 6, 3, 0]]
METRES = [[0, 70, 15, 41], [72, 0, 93, 54], [16, 95, 0, 57], [48, 59, 50, 0]]
STREETS = ["Ring 1, Köln", "Markt", "Dom", "Ufer"]
PAIRS = [(start, end) for start in range(4) for end in range(4)]


def waypoints(order=range(4), names=STREETS):
    return [{"name": names[at], "distance": 4.2, "location": [7 + at, at * at / 10]} for at in order]


def osrm(**changes):
    ends = {"sources": waypoints(), "destinations": waypoints()}
    return {"code": "Ok", "distances": METRES, "durations": SECONDS, **ends, **changes}


def google(element=None, **changes):
    """`element` replaces that from the first place to the second."""
    rows = [
        [
            {"distance": {"text": "1 km", "value": far}, "duration": {"value": long}, "status": "OK"}
            for far, long in zip(*row, strict=True)
        ]
        for row in zip(METRES, SECONDS, strict=True)
    ]
    rows[0][1] = element or rows[0][1]
    addresses = {"destination_addresses": STREETS, "origin_addresses": STREETS}
    return {**addresses, "rows": [{"elements": row} for row in rows], "status": "OK", **changes}


def routes(element=None):
    elements = [
        {"originIndex": start, "destinationIndex": end, "distanceMeters": METRES[start][end]}
        | dict.fromkeys(["duration", "staticDuration"], f"{SECONDS[start][end]}s")
        | {"status": {}, "condition": "ROUTE_EXISTS"}
        for start, end in PAIRS
    ]
    elements[1] = {"destinationIndex": 1, **element} if element else elements[1]
    return [{key: value for key, value in each.items() if value != 0} for each in reversed(elements)]


def valhalla(units="kilometers", first_link=None):
    rows = [
        [{"distance": far, "time": long} for far, long in zip(*row, strict=True)]
        for row in zip(METRES, SECONDS, strict=True)
    ]
    rows[0][1] = first_link or rows[0][1]
    places = [{"lat": 50 + at, "lon": 7} for at in range(4)]
    return {"sources_to_targets": rows, "sources": places, "targets": places, "units": units}


def graphhopper(**changes):
    return {"distances": METRES, "times": SECONDS, "info": {"copyrights": ["GraphHopper"]}, **changes}


def openrouteservice(units):
    return {"distances": METRES, "metadata": {"query": {"units": units}}}


def masked(elements, *keys):
    """Return Google's elements with only the fields that a request has asked for."""
    kept = {"originIndex", "destinationIndex", "status", *keys}
    return [{key: each[key] for key in each.keys() & kept} for each in elements]


def load(answer, **options):
    Path("table.json").write_text(answer if isinstance(answer, str) else json.dumps(answer, indent=1))
    return modeco.load("table.json", **options)


def costs(problem):
    return dict(zip(problem.objective_names, problem.costs.transpose(2, 0, 1).tolist(), strict=True))


def test_the_shortest_answer_of_osrm_is_a_round_trip():
    problem = load('{"code":"Ok","durations":[[0,7,1,4],[7,0,9,5],[1,9,0,5],[4,5,5,0]]}')
    assert (problem.name, problem.size, exact_front(problem)) == ("table", 4, [[18]])


@pytest.mark.parametrize(
    ("answer", "places"),
    [
        (osrm(), STREETS),
        (google(), STREETS),
        (routes(), []),
        (graphhopper(), []),
        (valhalla(), []),
        ({"sources_to_targets": {"durations": SECONDS, "distances": METRES}}, []),
    ],
)
def test_each_service_gives_the_same_costs(answer, places):
    problem = load(answer)
    assert (costs(problem), list(problem.places)) == ({"duration": SECONDS, "distance": METRES}, places)
    assert costs(load(answer, column=["Durations"])) == {"duration": SECONDS}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_content_counts_whatever_the_name_and_encoding(encoding):
    Path("answer").write_bytes(gzip.compress(json.dumps(osrm(), ensure_ascii=False).encode(encoding)))
    assert list(modeco.load("answer").places) == STREETS


def test_a_table_whose_title_is_in_brackets_is_no_json():
    assert load("[draft]\nx,y\n0,0\n3,0\n0,4\n").size == 3


@pytest.mark.parametrize(
    "answer",
    [
        osrm(durations=[[0, None, 1, 4], *SECONDS[1:]]),
        google({"status": "ZERO_RESULTS"}),
        routes({"status": {}, "condition": "ROUTE_NOT_FOUND"}),
        routes({"distanceMeters": 0.0, "condition": 2}),
        masked(routes({"status": {}}), "distanceMeters", "duration"),
        masked(routes({"status": {}}), "distanceMeters"),
        masked(routes({"status": {}}), "duration"),
        graphhopper(times=[[0, None, 1, 4], *SECONDS[1:]]),
        graphhopper(hints=[{"point_pairs": [[0, 1]]}]),
        valhalla(first_link={"distance": None, "time": None}),
    ],
)
def test_no_route_forbids_the_link_in_that_direction(answer):
    longest = {"distance": np.max(METRES), "duration": np.max(SECONDS)}
    for name, matrix in costs(load(answer)).items():
        assert np.argwhere(np.array(matrix) > longest[name]).tolist() == [[0, 1]]


def test_a_link_without_values_is_named_and_leaves_both_objectives(caplog):
    problem = load(masked(routes({"status": {}}), "distanceMeters", "duration"))
    assert problem.objective_names == ("distance", "duration")
    assert "the first from origin 1 to destination 2" in caplog.text


@pytest.mark.parametrize(
    "zero", [{}, {"duration": "0s"}, {"condition": "ROUTE_EXISTS"}, {"distanceMeters": 0, "duration": "0s"}]
)
def test_two_stops_at_one_place_are_linked_at_no_cost(zero, caplog):
    metres = [[0, 5, 5, 9], [6, 0, 0, 7], [6, 0, 0, 7], [8, 4, 4, 0]]
    elements = [
        {"originIndex": start, "destinationIndex": end}
        | ({"distanceMeters": far, "duration": f"{far}s"} if far else zero)
        for start, row in enumerate(metres)
        for end, far in enumerate(row)
    ]
    assert costs(load(elements)) == {"distance": metres, "duration": metres}
    assert not caplog.text


def test_graphhopper_s_weights_are_an_objective():
    answer = graphhopper(weights=np.transpose(METRES).tolist())
    assert costs(load(answer))["weight"] == answer["weights"]
    assert costs(load(answer, column=["times"])) == {"duration": SECONDS}


@pytest.mark.parametrize(
    ("answer", "kilometres"),
    [
        (openrouteservice("m"), 0.07),
        (openrouteservice("km"), 70),
        (openrouteservice("mi"), 112.65408),
        (valhalla(), 70),
        (valhalla("miles"), 112.65408),
        (graphhopper(), 0.07),
    ],
)
def test_a_speed_is_in_kilometres_whatever_unit_the_service_states(answer, kilometres):
    instance = load(answer, problem="vrp", speed=60).instance
    assert instance.costs[0, 0, 1] == 70
    assert instance.times[0, 1] == pytest.approx(kilometres)


@pytest.mark.parametrize("answer", [graphhopper(), valhalla()])
def test_vehicles_take_a_service_s_seconds(answer):
    assert load(answer, problem="vrp").instance.times[0, 1] == pytest.approx(7 / 60, abs=1e-6)


@pytest.mark.parametrize(
    ("answer", "options", "warning"),
    [
        (graphhopper(), {"problem": "vrp", "speed": 30}, "its travel times are not used, since --speed"),
        (openrouteservice("leagues"), {}, "its units are 'leagues'"),
        (graphhopper(demands=[0, 1, 1, 1]), {}, "only its matrices are read, and not demands"),
    ],
)
def test_what_is_not_used_causes_a_warning(answer, options, warning, caplog):
    load(answer, **options)
    assert f"table.json: {warning}" in caplog.text


def test_a_negative_cell_is_named_with_its_file(caplog):
    cell = "table.json: distances[0][1], from origin 1 to destination 2, is -8.7"
    load(osrm(distances=[[0, -8.7, 15, 41], *METRES[1:]], sources=None, destinations=None))
    assert cell in caplog.text
    Path("stops.csv").write_text("name,service\nA,0\nB,1\nC,1\nD,1\n")
    with pytest.raises(modeco.InputError, match=f"^{re.escape(cell)}"):
        modeco.load("stops.csv", "table.json", problem="vrp")
    Path("km.csv").write_text(",A,B,C,D\nA,0,1,1,1\nB,1,0,-3,1\nC,1,1,0,1\nD,1,1,1,0\n")
    with pytest.raises(modeco.InputError, match=r"^km\.csv: the cost from 'B' to 'C' is -3"):
        modeco.load("stops.csv", "km.csv", problem="vrp")


def test_locations_are_the_map_and_repeated_streets_are_no_names():
    ends = waypoints(names=["Ring", "Ring", "", "Ufer"])
    problem = load(osrm(sources=ends, destinations=ends))
    assert problem.places == ()
    assert np.allclose(problem.maps["duration"], [end["location"] for end in ends], rtol=1e-3)


def test_destinations_in_another_order_are_matched():
    order = [2, 0, 3, 1]
    answer = osrm(
        destinations=waypoints(order), durations=np.array(SECONDS)[:, order].tolist(), distances=None
    )
    assert costs(load(answer)) == {"duration": SECONDS}


def test_traffic_is_an_objective_if_every_route_has_it(caplog):
    answer = google()
    for start, end in PAIRS[1:]:
        answer["rows"][start]["elements"][end]["duration_in_traffic"] = {"value": 2 * SECONDS[start][end]}
    assert costs(load(answer))["duration_in_traffic"] == (2 * np.array(SECONDS)).tolist()
    del answer["rows"][2]["elements"][0]["duration_in_traffic"]
    assert load(answer).objective_names == ("distance", "duration")
    assert "from origin 3 to destination 1 has no duration_in_traffic" in caplog.text
    with pytest.raises(modeco.InputError, match="has no duration_in_traffic"):
        load(answer, column=["duration_in_traffic"])
    with pytest.raises(modeco.InputError, match="no 'toll'; --column takes distance or duration"):
        load(answer, column=["toll"])


def test_estimated_links_cause_a_warning(caplog):
    load(osrm(fallback_speed_cells=[[0, 1], [1, 0]]))
    assert "no route for 2 of the links" in caplog.text


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"code": "TooBig", "message": "Too many coordinates"}, "'TooBig' and no matrix: 'Too many"),
        (google(status="REQUEST_DENIED", error_message="No key"), "'REQUEST_DENIED' and no matrix: 'No key'"),
        ([{"error": {"code": 400, "status": "INVALID_ARGUMENT"}}], "answered 'INVALID_ARGUMENT'"),
        ({"code": "Ok", "routes": []}, "neither OSRM's table"),
        (osrm(durations=SECONDS[:3]), "3 origins and 4 destinations"),
        (osrm(durations=[[0, 7, 1, 4], [1]]), "durations[1] has 1 values, but durations[0] has 4"),
        (osrm(durations=[[0, "7", 1, 4], *SECONDS[1:]]), "durations[0][1] is '7', not a number"),
        (osrm(durations=[[0, True, 1, 4], *SECONDS[1:]]), "durations[0][1] is 'True'"),
        (osrm(sources=waypoints(range(3))), "it lists 3 origins, but its matrix has 4"),
        (osrm(destinations=waypoints([1, 1, 2, 3]), durations=[[7] * 4] * 4), "origin 1 is not destination"),
        ({"durations": [[5] * 4] * 4}, "origin 1 is not destination 1"),
        (google({"status": "NOT_FOUND"}), "an error from origin 1 to destination 2: 'NOT_FOUND'"),
        (routes({"status": {"code": 8, "message": "Quota"}}), "to destination 2: 'Quota'"),
        (routes({"duration": "soon"}), "the duration from origin 1 to destination 2 is 'soon'"),
        (masked(routes({"status": {"code": 8}}), "duration"), "an error from origin 1 to destination 2"),
        ([*routes(), {"error": {"status": "UNAVAILABLE"}}], "answered 'UNAVAILABLE'"),
        (
            osrm(sources=[*waypoints(range(2)), None, *waypoints([3])]),
            "did not find place 3 (sources[2] is null)",
        ),
        (graphhopper(hints=[{"invalid_to_points": [2]}]), "did not find place 3"),
        (graphhopper(hints=[{"point_pairs": [[0, 9]]}]), "point_pairs must hold whole numbers from 0 to 3"),
        ({"message": "Cannot find point 2", "hints": []}, "no matrix: 'Cannot find point 2'"),
        ({"error_code": 171, "error": "No suitable edges"}, "no matrix: 'No suitable edges'"),
        (routes()[4:], "3 origins and 4 destinations"),
        (routes()[2:], "no element with originIndex 3 and destinationIndex 2"),
        (routes() + routes({"duration": "1s"}), "destinationIndex 1 come twice"),
        ([{"originIndex": 10**9}], "more places than the limit"),
        (json.dumps(osrm())[:-9], "cut off or damaged"),
        (json.dumps(osrm()) * 2, "several answers"),
        pytest.param("[" * 200_000, "nested too deeply", id="deep"),
    ],
)
def test_what_is_no_matrix_of_a_round_trip_is_refused_with_the_cause(answer, cause):
    with pytest.raises(modeco.InputError, match=rf"^table\.json: .*{re.escape(cause)}"):
        load(answer)


@pytest.mark.parametrize(("limit", "answer"), [("MAX_TABLE_CELLS", osrm()), ("MAX_EDGES", google())])
def test_a_limit_is_checked_before_the_json_is_parsed(limit, answer, monkeypatch):
    monkeypatch.setattr(limits, limit, 15)
    with pytest.raises(modeco.InputError, match="than the limit of 15"):
        load(json.dumps(answer)[:-1])
