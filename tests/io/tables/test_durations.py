"""Lengths of time are minutes, whatever type and unit hold them."""

from datetime import timedelta

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import modeco

MINUTES = [[0, 5, 7], [5, 0, 4], [7, 4, 0]]
DURATIONS = np.array(MINUTES, "m8[m]")
NAMES = ["A", "B", "C"]
PAIRS = [(start, end) for start in range(3) for end in range(3) if start != end]


def frame(cells, dtype=None):
    return pd.DataFrame(cells, NAMES, NAMES, dtype=dtype)


def graph(cells):
    return nx.DiGraph([(start, end, {"drive": cells[start][end]}) for start, end in PAIRS])


def links(cells):
    return pd.DataFrame([(*pair, cells[pair]) for pair in PAIRS], columns=["from", "to", "drive (h)"])


def objects(convert):
    return np.array([[convert(cell) for cell in row] for row in DURATIONS.astype("m8[ns]")], object)


FORMS = {
    **{f"array of {unit}": DURATIONS.astype(f"m8[{unit}]") for unit in ("m", "30s", "ms", "ns", "ps")},
    **{f"frame of {unit}": frame(DURATIONS.astype(f"m8[{unit}]")) for unit in ("s", "us", "ns")},
    "lists of timedelta": DURATIONS.tolist(),
    "objects of pandas": objects(pd.Timedelta),
    "frame of objects": frame(DURATIONS.tolist(), object),
    "frame with a column of names": frame(DURATIONS).reset_index(),
    "links": links(DURATIONS),
    "graph of timedelta": graph(DURATIONS.tolist()),
    "graph of timedelta64": graph(DURATIONS.astype("m8[ns]")),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_matrix_is_in_minutes_whatever_its_name_says(form):
    tour = modeco.load(FORMS[form])
    assert tour.costs[:, :, 0].tolist() == MINUTES
    assert "in minutes" in tour.understood
    for name in ("seconds", "drive"):
        assert modeco.load({name: FORMS[form]}, problem="vrp").instance.times.tolist() == MINUTES


@pytest.mark.parametrize(("unit", "minutes"), [("h", 60), ("D", 1440), ("W", 10080), ("s", 1 / 60)])
def test_each_unit_has_its_length(unit, minutes):
    costs = modeco.load(np.array(MINUTES, f"m8[{unit}]")).costs[:, :, 0]
    assert costs == pytest.approx(minutes * np.array(MINUTES))


def test_lengths_of_time_are_the_travel_times_beside_coordinates(caplog):
    points = [[0, 0], [30, 0], [0, 40]]
    instance = modeco.load(points, DURATIONS, problem="vrp", time_unit="hours").instance
    assert instance.costs[0, 0].tolist() == [0, 30, 40]
    assert instance.times.tolist() == MINUTES
    assert "--time-unit is not used" in caplog.text


def test_two_places_are_a_matrix_and_no_coordinates():
    assert modeco.load(DURATIONS[:2, :2], problem="vrp").instance.times.tolist() == [[0, 5], [5, 0]]


@pytest.mark.parametrize("form", [np.array, frame, graph, links, lambda cells: frame(cells).to_numpy(object)])
def test_nat_forbids_a_link(form):
    cells = DURATIONS.astype("m8[ns]")
    cells[0, 1] = np.timedelta64("NaT")
    assert np.argwhere(modeco.load(form(cells)).costs[:, :, 0] > 7).tolist() == [[0, 1]]


@pytest.mark.parametrize("has_coordinates", [True, False])
@pytest.mark.parametrize("unit", ["s", "ns"])
def test_a_frame_of_stops_may_hold_lengths_of_time(unit, has_coordinates):
    columns = {"service (s)": [0, 5, "NaT"], "opens": [480, 490, 500], "closes": [900, 600, "NaT"]}
    stops = pd.DataFrame({name: np.array(cells, "m8[m]") for name, cells in columns.items()}, NAMES)
    stops = stops.astype(f"m8[{unit}]")
    if has_coordinates:
        stops = stops.assign(x=[0, 1, 2], y=[0, 2, 1])
    instance = modeco.load(stops, {"time": frame(DURATIONS)}, problem="vrp").instance
    assert instance.service.tolist() == [0, 5, 0]
    assert instance.opens.tolist() == [480, 490, 500]
    assert instance.due.tolist() == [900, 600, np.inf]


def test_a_frame_of_nothing_but_dates_gives_times_of_day():
    closes = np.array(["2026-03-01T18:00", "2026-03-02T09:30", "NaT"], "M8[ns]")
    stops = pd.DataFrame({"opens": np.array(["2026-03-01T08:00"] * 3, "M8[ns]"), "closes": closes}, NAMES)
    instance = modeco.load(stops, frame(DURATIONS), problem="vrp").instance
    assert instance.due.tolist() == [1080, 2010, np.inf]


def test_keywords_may_be_lengths_of_time():
    instance = modeco.load(
        DURATIONS,
        problem="vrp",
        service_times=DURATIONS[0].astype("m8[ns]"),
        windows=[(timedelta(0), pd.Timedelta(hours=2))] * 3,
        max_duration=np.timedelta64(3600 * 10**9, "ns"),
    ).instance
    assert instance.service.tolist() == [0, 5, 7]
    assert instance.due.tolist() == [120] * 3
    assert instance.max_duration == pytest.approx(60)


DATES = np.datetime64("2026-03-01", "ns") + DURATIONS


@pytest.mark.parametrize("problem", ["tsp", "vrp"])
@pytest.mark.parametrize(
    ("given", "cause"),
    [
        (DATES, "an array of numbers"),
        (DATES[:, :2] - DATES[0, 0], "must be square"),
        (np.array(MINUTES, "M8[ns]")[:, :2], "an array of numbers"),
        (frame(DATES), "is not a number|holds no numbers|has no coordinates"),
        (graph(DATES), "no attribute that is a number"),
        (np.array(MINUTES, "m8[M]"), "no fixed length"),
    ],
)
def test_dates_and_months_are_no_costs(given, cause, problem):
    with pytest.raises(modeco.InputError, match=cause):
        modeco.load(given, problem=problem)
