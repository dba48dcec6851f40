"""Data frames as knapsacks and networks. The oracle is the CSV file with the same table."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modeco
from sample_problems import SAMPLES

ITEMS = pd.DataFrame(
    {"part": ["Tent", "Stove", "Rope"], "kg": [3, 1.5, 2], "use": [9, 5, 2], "joy": [1, 4, 7]},
)
LINKS = pd.DataFrame({"from": list("aab"), "to": list("bcc"), "km": [1, 5, 2.5], "toll": [7, 3, 8]})
KNAPSACK = {"problem": "knapsack", "capacity": {"kg": 4}}
TREE = {"problem": "spanning-tree"}


def knapsack_contents(frame):
    problem = modeco.load(frame, **KNAPSACK)
    singles = np.eye(3, dtype=np.uint8)
    values = problem.evaluate(problem.canonical(singles)) * problem.signs
    return problem.objective_names, dict(zip(problem.labelled(singles), values.tolist(), strict=True))


@pytest.mark.parametrize("name", ["knapsack", pytest.param("path", marks=pytest.mark.slow)])
def test_a_frame_gives_the_front_of_its_file(name):
    sample = SAMPLES[name]()
    from_file, from_frame = (
        modeco.solve(modeco.load(given, **sample.options), seed=1, generations=3)
        for given in ("p.txt", pd.read_csv("p.txt"))
    )
    assert from_frame.objective_names == from_file.objective_names
    assert from_frame.front.tolist() == from_file.front.tolist()
    assert from_frame.solutions.tolist() == from_file.solutions.tolist()


@pytest.mark.parametrize(
    "frame",
    [
        ITEMS,
        ITEMS.set_index("part"),
        ITEMS.set_index("part", drop=False),
        ITEMS.set_index("part").rename_axis(None),
        ITEMS.set_index("part").assign(remark=["new", "old", "lent"]),
        ITEMS.set_index("part").rename_axis(None).assign(remark=["new", "old", "lent"]),
        ITEMS.set_index(["kg", "part"]),
        ITEMS.convert_dtypes(),
        ITEMS.astype({"part": "category"}).assign(is_new=True),
        ITEMS.iloc[::-1],
    ],
)
def test_each_form_of_a_frame_gives_the_same_items(frame):
    expected = {("Tent",): [9, 1], ("Stove",): [5, 4], ("Rope",): [2, 7]}
    assert knapsack_contents(frame) == (("use", "joy"), expected)


@pytest.mark.parametrize(
    ("index", "labels"),
    [
        (pd.RangeIndex(3), [1, 2, 3]),
        (pd.Index([0, 4, 7]), ["0", "4", "7"]),
        (pd.Index([70, 80, 90], name="article"), ["70", "80", "90"]),
    ],
)
def test_an_index_of_numbers_is_no_objective(index, labels):
    names, items = knapsack_contents(ITEMS.drop(columns="part").set_axis(index))
    assert (names, [label for (label,) in items]) == (("use", "joy"), labels)


def links_in(frame):
    problem = modeco.load(frame, **TREE)
    trees = problem.labelled(np.array([[0, 1], [0, 2]]))
    return problem.objective_names, sorted({link for tree in trees for link in tree})


def test_the_ends_of_links_may_be_the_levels_of_the_index():
    expected = (("km", "toll"), ["a to b", "a to c", "b to c"])
    assert links_in(LINKS) == links_in(LINKS.groupby(["from", "to"]).sum()) == expected


def test_the_places_of_a_matrix_may_have_several_levels():
    places = pd.MultiIndex.from_tuples([("north", 1), ("north", 2), ("south", 1)])
    problem = modeco.load(pd.DataFrame(costs := [[0, 1, 2], [3, 0, 4], [5, 6, 0]], places, places))
    assert (problem.places[0], problem.costs[:, :, 0].tolist()) == ("('north', 1)", costs)


def test_single_precision_weights_fit_as_they_print():
    problem = modeco.load(
        ITEMS.assign(kg=np.float32([0.1, 0.2, 9])), problem="knapsack", capacity={"kg": 0.3}
    )
    assert problem.encoded(["Tent", "Stove"]).tolist() == [1, 1, 0]


def test_a_source_may_be_taken_from_a_row_of_floats():
    frame = LINKS.assign(**{"from": [1, 1, 2], "to": [2, 3, 3]})
    with pytest.raises(modeco.InputError, match="the source and the target are the same node"):
        modeco.load(frame, problem="path", source=frame.iloc[0]["from"], target=1)


def test_long_identifiers_keep_every_digit():
    a, b, c = (617700169958293503 + step for step in range(3))
    frame = LINKS.assign(**{"from": [a, a, b], "to": [b, c, c]})
    assert links_in(frame)[1] == [f"{a} to {b}", f"{a} to {c}", f"{b} to {c}"]


@pytest.mark.parametrize("frame", [LINKS, LINKS.convert_dtypes()], ids=["NaN", "NA"])
def test_a_missing_cost_leaves_its_link_out(frame):
    with pytest.raises(modeco.InputError, match="no links lead from 'a' to 'c'"):
        modeco.load(frame.assign(km=frame["km"].where(frame["to"] != "c")), **TREE)


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        ([ITEMS], {"problem": "knapsack"}, "data frame: give capacity={COLUMN: LIMIT}"),
        ([ITEMS.drop(columns="kg")], KNAPSACK, "data frame: it has no header with kg"),
        ([ITEMS.iloc[:0]], KNAPSACK, "data frame: it is empty"),
        ([ITEMS], KNAPSACK | {"sheet": "a"}, "data frame: --sheet does not apply"),
        ([ITEMS, ITEMS], KNAPSACK, "a knapsack is one file or one data frame, not DataFrame and DataFrame"),
        ([np.eye(3)], TREE, "a network is one file, one data frame or one NetworkX graph, not ndarray"),
        ([LINKS], {"problem": "qap"}, "give a qap problem as a file"),
        ([ITEMS], TREE, "data frame: it has no header with the columns from and to"),
        ([LINKS], TREE | {"source": "a"}, "data frame: --source does not apply"),
        (
            [ITEMS.assign(use=[9, None, 2]).set_index("part")],
            KNAPSACK,
            "data frame: cell [row 'Stove', column 'use']: a finite number is needed here",
        ),
        (
            [LINKS.assign(km=["1", "5 km", "2"])],
            TREE,
            "data frame: cell [row 1, column 'km']: '5 km' is in km, "
            "but cell [row 0, column 'km'] has no unit",
        ),
    ],
)
def test_an_unfit_frame_is_refused_in_one_line(inputs, options, message):
    with pytest.raises(modeco.InputError, match=rf"^{re.escape(message)}[^\n]*$"):
        modeco.load(*inputs, **options)


@pytest.mark.usefixtures("no_pictures")
@pytest.mark.parametrize("first", ["frame", "file"])
def test_a_run_resumes_with_a_frame_only_under_the_same_capacity(first):
    ITEMS.to_csv("items.csv", index=False)
    modeco.solve(
        modeco.load(ITEMS if first == "frame" else "items.csv", **KNAPSACK),
        algorithm="modeco-ls",
        generations=1,
        out="run",
    )
    with pytest.raises(modeco.InputError, match="its run has capacity"):
        modeco.resume(
            "run", generations=2, problem=modeco.load(ITEMS, problem="knapsack", capacity={"kg": 9})
        )
    assert modeco.resume(Path("run"), generations=2, problem=modeco.load(ITEMS, **KNAPSACK)).generations == 2
