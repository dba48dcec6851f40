"""`pick` and `show` with a kind that they do not know."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from modeco import InputError
from modeco.problems.drawing import Drawing
from modeco.problems.kind import Layout, View
from network_kind import PLANS, TOWNS, install, write_network_run
from support import modeco_command

FIRST = ("--weights", "1,0")


@pytest.fixture
def figures(monkeypatch):
    drawn = []
    monkeypatch.setattr("modeco.report.plots.png", lambda figure, title: drawn.append(figure) or b"")
    return drawn


def test_pick_prints_and_writes_what_the_kind_returns(monkeypatch):
    install(monkeypatch)
    done = modeco_command("pick", write_network_run(), *FIRST)
    assert done.output.splitlines()[3:] == [
        "  Build in 2030:",
        *(f"  {label}" for label in PLANS[0]),
        "Saved as run/pick-1.txt, run/pick-1.parts.json and run/pick-1.png",
    ]
    assert Path("run/pick-1.txt").read_text() == "pick-1: cost 1 0, cost 2 3"
    assert json.loads(Path("run/pick-1.parts.json").read_text()) == list(PLANS[0])
    assert Path("run/pick-1.png").stat().st_size > 10_000  # although its labels are not valid TeX


def test_pick_draws_the_chosen_elements_over_the_others(monkeypatch, figures):
    install(monkeypatch)
    assert modeco_command("pick", write_network_run(), *FIRST).status == 0
    axes = figures[0].axes[1]
    all_lines, chosen_links = axes.collections
    all_marks, dots, chosen_marks, chosen_line = (line.get_xydata().tolist() for line in axes.lines)
    assert (len(all_lines.get_segments()), len(all_marks)) == (5, 3)
    assert dots == list(TOWNS.values())
    assert [link.tolist() for link in chosen_links.get_segments()] == [[[0, 0], [1, 3]]]
    assert chosen_marks == [[0, 0]]
    assert chosen_line == [[0, 0], [4, 1], [5, 4]]
    assert [text.get_text() for text in axes.get_legend().get_texts()] == ["<i>$coast^$ line"]
    assert [text.get_text() for text in axes.texts] == list(TOWNS)


@pytest.mark.parametrize(
    ("layout", "labels", "routes"),
    [
        (Layout.ROUND_TRIP, ["Inn", "Mill", "7"], [[4, 0, 8, 4]]),
        (Layout.OPEN_PATH, ["Inn", "Mill", "7"], [[4, 0, 8]]),
        (Layout.ROUTES, ["Inn", "Mill", "Inn", "7"], [[4, 0, 4], [4, 8, 4]]),
    ],
)
def test_any_kind_can_have_its_routes_drawn(monkeypatch, figures, layout, labels, routes):
    install(monkeypatch, view=View(layout), check=lambda self, solution: None)
    assert modeco_command("pick", write_network_run([labels], parts={})).status == 0
    *drawn, _unvisited, _start = figures[0].axes[1].lines
    assert [line.get_xdata().tolist() for line in drawn] == routes


def test_a_run_whose_kind_is_not_installed_is_a_list_of_labels(figures):
    done = modeco_command("pick", write_network_run(), *FIRST)
    assert f"  {', '.join(PLANS[0])}\n" in done.output
    assert Path("run/pick-1.csv").read_text().splitlines() == ["solution", *PLANS[0]]
    assert len(figures[0].axes) == 1


def raising(error):
    def method(self, *arguments):
        raise error

    return method


def returning(answer):
    return lambda self, *arguments: answer


@pytest.mark.parametrize(
    ("name", "method", "message"),
    [
        ("check", raising(ValueError("too dear")), "solutions.csv: it is damaged or was changed: row 1: too"),
        ("check", raising(ZeroDivisionError("oh")), "method raised ZeroDivisionError (oh) at "),
        ("describe", raising(KeyError("year")), "method raised KeyError ('year') at "),
        ("describe", returning(None), "returned None, not text"),
        ("export", raising(SystemExit(1)), "it called sys.exit(1)"),
        ("export", returning({".bin": b"x"}), "not a dictionary of texts by suffix"),
        ("export", returning({"/../x.csv": ""}), "returned '/../x.csv', not a suffix"),
        ("export", returning({".PNG": ""}), "other than '.png'"),
        ("drawings", raising(InputError("no towns")), "details.json: it is damaged or was changed: no towns"),
        ("drawings", raising(OSError("two\nlines")), "raised OSError (two lines)"),
        ("drawings", returning({"points": {}}), "not a list of Drawing objects"),
        ("drawings", lambda self, details: [Drawing({"a": [0]})], "the point 'a' needs two finite"),
    ],
)
def test_a_fault_of_the_kind_is_one_line_and_nothing_is_written(monkeypatch, name, method, message):
    install(monkeypatch, **{name: method})
    run = write_network_run()
    commands = [("pick", run, *FIRST)]
    if name in ("check", "drawings"):
        commands.append(("show", run, "--no-open"))
    for command in commands:
        done = modeco_command(*command, "--out", "out")
        assert (done.status, done.errors.count("\n"), done.output) == (2, 1, "")
        assert message in done.errors
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("points", "elements", "message"),
    [
        ([[0, 0]], {}, "must be dictionaries"),
        ({}, {}, "at least one point"),
        ({"a": (0, math.nan)}, {}, "two finite coordinates"),
        ({"a": (0, 1e308)}, {}, "two finite coordinates"),
        ({"a": (0, 1, 2)}, {}, "two finite coordinates"),
        ({"a": "12"}, {}, "two finite coordinates"),
        ({"a": None}, {}, "two finite coordinates"),
        ({"a": (0, 0)}, {"e": "a"}, "'e' needs a list of one or more points"),
        ({"a": (0, 0)}, {"e": []}, "'e' needs a list of one or more points"),
        ({"a": (0, 0)}, {"e": ["a", "b"]}, "'e' has 'b', which is not a point"),
    ],
)
def test_a_malformed_drawing_is_refused(points, elements, message):
    with pytest.raises(ValueError, match=message):
        Drawing(points, elements)


def test_a_drawing_takes_numbers_as_labels_and_arrays_as_coordinates():
    drawing = Drawing(dict(enumerate(np.eye(2))), {7: np.array([0, 1])})
    assert (drawing.points, drawing.elements) == ({"0": (1, 0), "1": (0, 1)}, {"7": ("0", "1")})


@pytest.mark.parametrize("keywords", [{"layout": "set"}, {"noun": ""}, {"value_noun": None}])
def test_a_malformed_view_is_refused(keywords):
    with pytest.raises(TypeError):
        View(**keywords)


def test_only_three_drawings_are_shown_and_none_that_is_too_large(monkeypatch, figures):
    small = Drawing({0: (0, 0)})
    many_points = Drawing(dict.fromkeys(range(20_001), (0, 0)))
    long_line = Drawing({0: (0, 0)}, {"line": [0] * 200_001})
    install(monkeypatch, drawings=returning([many_points, small, long_line, small]))
    done = modeco_command("pick", write_network_run())
    assert (done.status, len(figures[0].axes)) == (0, 2)


def test_the_user_is_told_of_a_drawing_that_is_left_out(monkeypatch, caplog):
    monkeypatch.setattr("modeco.report.presentation.MOST_POINTS", 4)
    install(monkeypatch)
    assert modeco_command("show", write_network_run(), "--no-open").status == 0
    assert "run: a map is left out, as it has more than 4 points" in caplog.text
