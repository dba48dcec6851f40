"""What a Result offers to a notebook."""

import base64
import re
from html.parser import HTMLParser
from io import BytesIO

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from PIL import Image

import modeco
from support import SAMPLES, modeco_command

MARKUP = "<img src=x onerror=alert(1)> & $a$"


@pytest.fixture(scope="module")
def sites():
    """It minimises cost and maximises gain."""
    return modeco.read_result(SAMPLES / "run-folder-2-sets")


def plants(names=("cost", "time", "stages"), **options):
    def values(plant):
        speed = {"A": 1, None: 3}[plant["pump"]] * plant["stages"]
        return (speed**2, 60 / speed, plant["stages"])[: len(names)]

    variables = {"pump": ["A", None], "stages": range(1, 5)}
    problem = modeco.ChoiceProblem(variables, values, names=names, name=MARKUP, **options)
    return modeco.solve(problem, algorithm="nsga2", population=8, generations=9, seed=1)


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def test_the_repr_is_one_short_line(sites):
    assert repr(sites) == "<Result of sites: 28 points in cost, gain; evaluation limit>"


def test_the_rich_display_has_each_objective_s_range_and_a_picture(sites):
    page, knee = Page(sites._repr_html_()), sites.pick().values
    (least_cost, least_gain), (most_cost, most_gain) = sites.front.min(axis=0), sites.front.max(axis=0)
    assert page.texts[-10:] == [
        *("cost", "minimise", f"{least_cost:g}", f"{knee['cost']:g}", f"{most_cost:g}"),
        *("gain", "maximise", f"{most_gain:g}", f"{knee['gain']:g}", f"{least_gain:g}"),
    ]
    picture = base64.b64decode(dict(page.tags)["img"]["src"].removeprefix("data:image/png;base64,"))
    assert Image.open(BytesIO(picture)).format == "PNG"


@pytest.mark.usefixtures("no_pictures")
def test_names_stay_text_in_the_rich_display():
    page = Page(plants(names=[MARKUP, "time"])._repr_html_())
    assert {tag for tag, _ in page.tags} == {"div", "p", "br", "table", "tr", "th", "td"}
    assert sum(MARKUP in text for text in page.texts) == 2


def test_a_result_with_no_point_yet_can_be_displayed_but_not_picked_from():
    seen = []
    problem = modeco.RealProblem([(0, 1)], lambda x: (x[0], -x[0]), names=["a", "b"], constraints=lambda x: 1)
    with pytest.raises(modeco.InputError, match="no feasible solution"):
        modeco.solve(problem, population=8, generations=1, callback=seen.append)
    assert "0 points" in repr(seen[0])
    assert "0 points" in seen[0]._repr_html_()
    assert seen[0].to_frame().shape == (0, 3)
    for method in (seen[0].pick, seen[0].plot):
        with pytest.raises(modeco.InputError, match="no feasible solution has been found yet"):
            method()


@pytest.mark.parametrize("sample", ["run-folder-1", "run-folder-2-sets"])
def test_the_frame_has_a_row_for_each_line_of_the_run_s_files(sample):
    frame = modeco.read_result(SAMPLES / sample).to_frame()
    values, solutions = ((SAMPLES / sample / name).read_text() for name in ("front.csv", "solutions.csv"))
    assert frame.drop(columns="solution").to_csv(index=False, float_format="%g") == values
    assert [",".join(map(str, each)) for each in frame["solution"]] == solutions.splitlines()


def test_a_choice_has_a_column_per_variable_that_hides_no_objective():
    frame = plants(maximise=["stages"]).to_frame()
    assert list(frame.columns) == ["cost", "time", "stages", "pump", "stages_"]
    assert set(frame["pump"]) == {"A", None}
    assert frame["stages"].tolist() == frame["stages_"].tolist()


def test_two_results_are_plotted_on_one_pair_of_axes_in_different_colours(sites):
    earlier, axes = modeco.read_result(SAMPLES / "run-folder-1-sets"), sites.plot("gain", "cost")
    assert earlier.plot("gain", "cost", ax=axes, label="earlier") is axes
    first, second = axes.collections
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("gain", "cost")
    assert first.get_offsets().tolist() == sites.front[:, ::-1].tolist()
    assert not np.array_equal(first.get_facecolor(), second.get_facecolor())
    assert axes.get_legend_handles_labels()[1] == ["modeco9, seed 1", "earlier"]
    assert pyplot.gcf() is axes.figure
    pyplot.close(axes.figure)


def test_more_objectives_give_parallel_coordinates_and_one_its_convergence(sites):
    result = plants()
    axes = result.plot(ax=Figure().add_subplot())
    assert [tick.get_text() for tick in axes.get_xticklabels()] == ["cost", "time", "stages"]
    assert len(axes.collections[0].get_segments()) == len(result.front)
    [line] = sites.plot("gain", ax=Figure().add_subplot()).lines
    assert line.get_xydata()[:2].tolist() == [[0, 64], [1, 73]]


@pytest.mark.usefixtures("no_pictures")
def test_pick_agrees_with_the_command(sites):
    cases = {
        "": {},
        "--weights 3,1": {"weights": np.array([3, 1])},
        "--weights 1,3": {"weights": {"gain": 3, "cost": 1}},
        "--weights 0,1": {"weights": {"gain": 1}},
        "--weights 3,2 --unscaled": {"weights": (3, 2), "unscaled": True},
        "--at-most cost=20": {"at_most": {"cost": 20}},
        "--at-least gain=60": {"at_least": {"gain": 60}},
        "--at-most cost=30 --at-least gain=20": {"at_most": {"cost": 30}, "at_least": {"gain": 20}},
    }
    rows = set()
    for flags, keywords in cases.items():
        printed = modeco_command("pick", SAMPLES / "run-folder-2-sets", *flags.split(), "--out", ".").output
        picked = sites.pick(**keywords)
        assert printed.startswith(f"Solution {picked.row + 1} of"), flags
        assert f"  gain: {picked.values['gain']:g} " in printed
        assert f"  {', '.join(picked.solution)}\n" in printed
        rows.add(picked.row)
    assert len(rows) > 4


def test_a_budget_buys_the_most_of_a_maximised_objective(sites):
    assert sites.pick(at_most={"cost": 20}).values["gain"] == max(g for c, g in sites.front if c <= 20)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"at_most": {"price": 1}}, "at_most: there is no objective 'price'; choose from cost, gain"),
        ({"at_least": {"gain": "9"}}, "at_least: '9' is not a number"),
        ({"at_most": "cost=9"}, "at_most must be a dictionary, such as {'cost': 100}"),
        ({"at_most": {"cost": 1}}, "no point has cost at most 1"),
        ({"weights": "1,2"}, "weights must be a list of numbers or a dictionary"),
        ({"weights": {1, 2}}, "weights must be a list of numbers or a dictionary"),
        ({"weights": [1, np.nan]}, "weights: nan is not a number"),
        ({"weights": []}, "give one weight each for cost, gain"),
        ({"weights": {"cost": -1}}, "give one weight each for cost, gain"),
        ({"unscaled": True}, "unscaled needs weights"),
    ],
)
def test_an_unfit_choice_is_refused(sites, keywords, message):
    with pytest.raises(modeco.InputError, match=f"^{re.escape(message)}"):
        sites.pick(**keywords)
