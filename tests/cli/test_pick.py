import shutil
from pathlib import Path

import numpy as np
import pytest
import tsplib95

import modeco
from support import SAMPLES, modeco_command, random_problem


@pytest.fixture
def run():
    return shutil.copytree(SAMPLES / "run-folder-1", Path("run"))


def test_the_tour_written_has_the_costs_printed_and_meets_the_limit(run):
    front = np.loadtxt(run / "front.csv", delimiter=",", skiprows=1)
    done = modeco_command("pick", run, "--at-most", f"toll={front[2, 1] + 0.5}")
    tours = tsplib95.load(run / "pick-3.tour").tours
    costs = [tsplib95.load(SAMPLES / name).trace_tours(tours)[0] for name in ("distance.tsp", "toll.tsp")]
    assert costs == front[2].tolist()
    assert f"distance: {costs[0]:,}" in done.output
    assert (run / "pick-3.png").stat().st_size > 10_000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("objectives", "suffixes"), [(1, [".tour"]), (2, [".png", ".tour"]), (4, [".png", ".tour"])]
)
def test_without_coordinates_only_a_front_is_drawn(objectives, suffixes):
    modeco.solve(random_problem(8, objectives), generations=2).save("out")
    assert modeco_command("pick", "out", "--out", "chosen").status == 0
    assert sorted(path.suffix for path in Path("chosen").iterdir()) == suffixes


@pytest.mark.slow
def test_line_ends_and_a_byte_order_mark_change_nothing(run):
    before = modeco_command("pick", run)
    for path in run.glob("*.csv"):
        path.write_text(path.read_text(), encoding="utf-8-sig", newline="\r\n")
    assert modeco_command("pick", run) == before


def _reordered(text):
    header, *rows = text.splitlines()
    return "\n".join([header, *reversed(rows)])


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("front.csv", _reordered, "their order"),
        ("front.csv", lambda text: text[:-3], "values or their order"),
        ("front.csv", lambda text: text.replace(",", ";"), "damaged or was changed"),
        ("solutions.csv", lambda text: text.split("\n", 1)[1], "rows for"),
        ("solutions.csv", lambda text: text.replace("12", "11"), "each of 12 cities once"),
        ("maps.json", lambda text: text[:50], "damaged"),
        ("run.json", lambda text: "[]", "damaged"),
        ("run.json", lambda text: text.replace('"format_version": 1', '"format_version": 2'), "upgrade"),
    ],
)
def test_a_changed_file_is_named_and_never_misread(run, name, change, message):
    (run / name).write_text(change((run / name).read_text()))
    done = modeco_command("pick", run)
    assert (done.status, done.errors.count("\n")) == (2, 1)
    assert name in done.errors
    assert message in done.errors


def test_weights_apply_to_scaled_objectives_unless_told_otherwise(no_pictures):
    problem = modeco.load(*(random_problem(12).costs * [1, 1000]).transpose(2, 0, 1))
    front = modeco.solve(problem, seed=1, generations=2, out="out").front
    rows = [values.sum(axis=1).argmin() + 1 for values in (front / np.ptp(front, axis=0), front)]
    outputs = [
        modeco_command("pick", "out", "--weights", "1,1", *flags).output for flags in ([], ["--unscaled"])
    ]
    assert rows[0] != rows[1]
    assert [output.split(" of ")[0] for output in outputs] == [f"Solution {row}" for row in rows]


def test_each_vehicle_s_route_is_drawn_from_the_depot_and_back_in_its_own_colour(monkeypatch):
    points = np.array([[0, 0], [9, 0], [9, 1], [-9, 0], [-9, 1.0]])
    problem = modeco.load(points, problem="vrp", demands=[0, 1, 1, 1, 1], capacity=2)
    modeco.solve(problem, seed=1, generations=2).save("out")
    figures = []
    monkeypatch.setattr("modeco.report.plots.png", lambda figure, title: figures.append(figure) or b"")
    assert modeco_command("pick", "out", "--weights", "1,0").status == 0
    *routes, depot = figures[0].axes[1].lines
    assert sorted(route.get_xdata().tolist() for route in routes) == [[0, -9, -9, 0], [0, 9, 9, 0]]
    assert routes[0].get_color() != routes[1].get_color()
    assert depot.get_xydata().tolist() == [[0, 0]]
