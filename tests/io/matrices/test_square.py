"""Matrices as pandas, R and NumPy write them."""

import io

import numpy as np
import pandas as pd
import pytest

import modeco
from sample_tables import loaded

COSTS = [[0, 7, 1.5, 4], [8, 0, 9, 5], [1.5, 9, 0, 5], [4, 5, 6, 0]]
NAMES = ("Mill", "Farm", "Quay", "Depot")
SPACED = ("Old Town", "St. Mary's", "3rd Quay", "Depot")
FROM_0, FROM_1, VARIABLES = tuple("0123"), tuple("1234"), ("V1", "V2", "V3", "V4")


def r_table(header, labels, separator=",", corner='""', decimal=".", costs=COSTS):
    """Write as R's write.csv and write.table do."""
    lines = [[corner] * bool(corner) + [f'"{name}"' for name in header]]
    for place, row in enumerate(costs):
        cells = [f"{cost:g}".replace(".", decimal).replace("inf", "NA") for cost in row]
        lines.append([f'"{labels[place]}"', *cells] if labels else cells)
    return "".join(separator.join(line) + "\n" for line in lines)


def saved(costs=COSTS, **options):
    np.savetxt(out := io.StringIO(), costs, **options)
    return out.getvalue()


def frame(index=None, columns=None):
    return pd.DataFrame(COSTS, index, columns)


WRITTEN = {
    "pandas": (frame().to_csv(), FROM_0),
    "pandas without an index": (frame().to_csv(index=False), FROM_0),
    "pandas with headings": (frame(columns=NAMES).to_csv(), NAMES),
    "pandas with an index": (frame(NAMES).to_csv(), NAMES),
    "pandas with a named index": (frame(columns=NAMES).rename_axis("id").to_csv(), NAMES),
    "pandas with a column of names": (frame(NAMES, NAMES).reset_index(names="town").to_csv(), NAMES),
    "pandas with spaces": (frame(columns=NAMES).to_csv(sep=" "), NAMES),
    "pandas printed": (frame(columns=NAMES).to_string(), NAMES),
    "pandas printed with an index": (frame(NAMES).to_string(), NAMES),
    "write.csv": (r_table(VARIABLES, FROM_1), VARIABLES),
    "write.csv with row names": (r_table(VARIABLES, NAMES), NAMES),
    "write.csv of a data frame": (r_table(["X1", "X2", "X3", "X4"], FROM_1), FROM_1),
    "write.csv with codes": (r_table(["X20", "X10", "X7", "X9"], [20, 10, 7, 9]), ("20", "10", "7", "9")),
    "make.names": (r_table(["Old.Town", "St..Mary.s", "X3rd.Quay", "Depot"], SPACED), SPACED),
    "write.csv2": (r_table(NAMES, FROM_1, ";", decimal=","), NAMES),
    "write.table": (r_table(VARIABLES, FROM_1, " ", ""), VARIABLES),
    "write.table with row names": (r_table(VARIABLES, SPACED, " ", ""), SPACED),
    "write.table with dots": (
        r_table(["Old.Town", "St..Mary.s", "X3rd.Quay", "Depot"], SPACED, "\t", ""),
        SPACED,
    ),
    "savetxt": (saved(), ()),
    "savetxt with a header": (saved(header=" ".join(NAMES)), NAMES),
    "savetxt with commas": (saved(header=",".join(SPACED), delimiter=","), SPACED),
    "savetxt with commas in the header alone": (saved(header=", ".join(NAMES)), NAMES),
    "savetxt with remarks": (saved(header="Minutes by road on 3 May, 2026", footer="4 x 4"), ()),
    "savetxt with both": (saved(header="Minutes\n" + ";".join(NAMES), delimiter=";", footer="End"), NAMES),
    "units": (
        r_table(NAMES, NAMES)
        .replace("\n", " km\n")
        .replace(" km", "", 1)
        .replace(",", "km,")
        .replace('"km', '"'),
        NAMES,
    ),
}


@pytest.mark.parametrize("tool", WRITTEN)
def test_what_a_tool_writes_is_read_unedited(tool, caplog):
    content, places = WRITTEN[tool]
    problem = loaded(content)
    assert (problem.places, problem.costs[:, :, 0].tolist(), caplog.messages) == (places, COSTS, [])


def test_a_missing_value_closes_a_link():
    closed = np.array(COSTS)
    closed[0, 3] = closed[3, 0] = np.inf
    expected, missing = modeco.load(closed).costs, np.where(closed < np.inf, closed, np.nan)
    for content in (
        r_table(NAMES, NAMES, costs=closed),
        r_table(NAMES, None, corner="", costs=closed),
        saved(missing),
    ):
        assert np.array_equal(loaded(content).costs, expected)


@pytest.mark.parametrize(
    "content",
    [
        "0 5 7\nnan 0 3\nnan nan 0\n",
        ",NA,b,c\nNA,NA,NA,NA\nb,5,NA,NA\nc,7,3,NA\n",
        "nan nan nan\n5 nan nan\n7 3 nan\n",
        "NA,5,7\nNA,NA,3\nNA,NA,NA\n",
        "nan 5 7\n5 nan 3\n7 3 nan\n",
    ],
)
def test_a_triangle_or_diagonal_of_missing_values_is_empty(content):
    assert loaded(content).costs[:, :, 0].tolist() == [[0, 5, 7], [5, 0, 3], [7, 3, 0]]


@pytest.mark.parametrize("names", [("1f", "1g", "1h"), ("CA", "TX", "NA"), ("#a", "#b", "#c")])
def test_a_name_may_look_like_an_amount_a_missing_value_or_a_comment(names):
    assert loaded("{},0,1,2\n{},1,0,3\n{},2,3,0\n".format(*names)).places == names


@pytest.mark.parametrize("corner", ["from,", ",", "id,", None])
@pytest.mark.parametrize("first", [0, 1])
def test_places_called_stop_1_and_stop_2_are_not_the_ends_of_links(corner, first):
    names = tuple(f"Stop {first + step}" for step in range(3))
    labels = [
        f"{name}," if corner in ("from,", ",") else f"{step}," if corner else ""
        for step, name in enumerate(names)
    ]
    content = (corner or "") + ",".join(names) + "\n{}-,5,7\n{}6,-,9\n{}8,9,-\n".format(*labels)
    assert loaded(content).places == names


def test_a_first_column_that_counts_up_can_be_costs():
    assert loaded("a,b,c\n0,1,2\n1,0,1\n2,1,0\n").costs[:, :, 0].tolist() == [[0, 1, 2], [1, 0, 1], [2, 1, 0]]


@pytest.mark.parametrize(
    ("content", "cell"),
    [
        ("open,close,load\n0,40,50\n1,45,68\n2,45,70\n", "B3"),
        (",cost,b,c\n0,9,4,5\n1,4,9,6\n2,4,7,9\n", "B2"),
    ],
)
def test_a_list_that_happens_to_be_square_causes_a_warning(content, cell, caplog):
    loaded(content)
    assert f"cell {cell}: the table is read as a matrix of costs between places called" in caplog.text


def test_one_large_cost_along_the_diagonal_causes_none(caplog):
    loaded("a,b,c\n999,4,5\n4,999,6\n5,6,999\n")
    assert "diagonal" not in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            ",a,b,c\na,0,1 km,2 m\nb,1 km,0,3 m\nc,2 km,3 km,0\n",
            "cell D2: '2 m' is in m, but cell C2 is in km",
        ),
        (",a,b,c\na,0,$1,€2\nb,$1,0,€3\nc,$2,$3,0\n", "cell D2: '€2' is in another currency than cell C2"),
        (",a,b,c\n0,0,1,2\n1,1,0,x\n2,2,3,0\n", "cell D3: 'x' is not a number"),
        (",a,b,c\n2,2,3,0\n0,0,1,2\n1,1,0,3\n", "its 3 rows of 4 numbers are neither a square matrix"),
    ],
)
def test_a_refusal_names_the_cause(content, message):
    with pytest.raises(modeco.InputError, match=message):
        loaded(content)
