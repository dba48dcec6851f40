"""Reading cells as numbers: in bulk as singly, and with units."""

import random
from pathlib import Path

import numpy as np
import pytest

import modeco
from modeco.io.tables import cell_numbers
from modeco.io.tables.rows import PackedCells, Row
from modeco.io.tables.sheets import Sheet
from sample_tables import loaded, text

USUAL = [
    lambda draw: str(draw.randrange(-5, 5000)),
    lambda draw: f"{draw.uniform(1, 999):.3f}",
    lambda draw: f"{draw.uniform(1, 999):.3f}".replace(".", ","),
    lambda draw: f"{draw.uniform(-9, 9999):.6f}",
    lambda draw: f"{draw.uniform(0, 99):.2f}".replace(".", ","),
    lambda draw: repr(draw.random() * 10 ** draw.randrange(-9, 22)),
    lambda draw: f"{draw.random():.3e}",
    lambda draw: f"{draw.randrange(9)} km",
    lambda draw: draw.random(),
]
ODD = [
    *[
        "NA",
        "nan",
        "NaN",
        "<NA>",
        "inf",
        "Inf",
        "-inf",
        "+inf",
        "-nan",
        "NANA",
        "Infinity",
        "1e999",
        "1.234e306",
        "1.5",
        "1,5",
        "1.234",
        "1,234",
        "0.234",
        "1.234,5",
    ],
    *[
        ".",
        "-",
        "e5",
        "1e",
        "5.",
        ".5",
        "+5",
        "-0",
        "-0.0",
        "--5",
        "1-2",
        "1_0",
        "0x10",
        "1;2",
        ";",
        "٣",
        "1e5",
        "007",
        "1.2.3",
        "$5",
        "€5",
        "5km",
        "5m",
        "9007199254740993",
        ".-5",
        "5.-",
    ],
    *["", "", "1 234", 2.5, "0." + "0" * 30 + "1", "9" * 25],
]


def outcome(*arguments):
    try:
        return cell_numbers.NumberReader(*arguments).read().tobytes()
    except modeco.InputError as error:
        return str(error)


def test_numbers_read_in_bulk_are_those_read_singly_and_so_are_the_errors(monkeypatch):
    monkeypatch.setattr(cell_numbers, "_BLOCK_CELLS", 10)
    draw, cases = random.Random(1), []
    for _ in range(2500):
        usual = draw.choice(USUAL)
        grid = [[usual(draw) for _ in range(6)] for _ in range(5)]
        for _ in range(draw.randrange(4)):
            grid[draw.randrange(5)][draw.randrange(6)] = draw.choice(ODD)
        is_packed = draw.random() < 0.5 and all(isinstance(cell, str) for row in grid for cell in row)
        rows = [Row(at, PackedCells("\0".join(row)) if is_packed else row) for at, row in enumerate(grid, 1)]
        decimal = draw.choice([None, None, None, "point", "comma"])
        sheet = Sheet(Path("t"), "", None, rows, 0, decimal, draw.random() < 0.5)
        cases.append(
            (sheet, rows, draw.choice([range(5), range(1, 6), [3, 1, 2, 5, 4]]), draw.random() < 0.5)
        )
    in_bulk = [outcome(*case) for case in cases]
    assert 500 < sum(isinstance(each, bytes) for each in in_bulk) < 2000
    monkeypatch.setattr(cell_numbers.NumberReader, "_in_bulk", lambda *_: None)
    assert in_bulk == [outcome(*case) for case in cases]


@pytest.mark.parametrize(
    ("separator", "mark", "closed"), [(",", ".", ""), (";", ",", "NA"), (" ", ".", "nan")]
)
def test_a_large_plain_matrix_is_read_in_bulk(separator, mark, closed, monkeypatch):
    monkeypatch.delattr(cell_numbers.NumberReader, "_read_singly")
    costs = np.random.default_rng(1).uniform(0, 1000, (200, 200)).round(6)
    costs[::7, 3:6] = np.inf
    names = [f"Place {number}, north" for number in range(200)]
    rows = [["from", *names], *([name, *row] for name, row in zip(names, costs.tolist(), strict=True))]
    problem = loaded(text(rows, separator, lambda cost: str(cost).replace(".", mark).replace("inf", closed)))
    assert problem.places == tuple(names)
    assert np.array_equal(problem.costs, modeco.load(costs).costs)


LINKS = (
    "origin;destination;distance;duration\na, 1;b, 2;4.2 km;9 mins\nb, 2;c, 3;1.1km;1 min\nc, 3;a, 1;3 KM;0\n"
)


def test_a_column_may_have_one_unit_throughout():
    assert loaded(LINKS).costs[[0, 1, 2], [1, 2, 0]].tolist() == [[4.2, 9], [1.1, 1], [3, 0]]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1.1km", "900 m", "cell C3: '900 m' is in m, but cell C2 is in km"),
        ("1.1km", "900", "cell C3: '900' has no unit, but cell C2 is in km"),
        ("1 min", "1.1km", "cell D3: '1.1km' is in km, but cell D2 is in min"),
        ("1 min", "1 hour 5 mins", "cell D3: '1 hour 5 mins' is not a number, as it has several units"),
    ],
)
def test_mixed_units_are_refused(old, new, message):
    with pytest.raises(modeco.InputError, match=message):
        loaded(LINKS.replace(old, new))
