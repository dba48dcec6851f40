"""One table gives one problem, in whatever dialect it is saved.

MODECO_FUZZ=5000 tries that many files of each kind, and other ones each time.
"""

import csv
import gzip
import io
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import modeco

EXAMPLES = int(os.environ.get("MODECO_FUZZ", "0"))
fuzz = settings(max_examples=EXAMPLES or 40, derandomize=not EXAMPLES)

NAMES = ["Depot", "Café", "Zürich", "Mill, old", "Main St 5, 10115", 'The "Inn"', "St. Mary's", "Bay; north"]
STYLES = [
    " ".join,
    "_".join,
    ".".join,
    lambda words: " ".join(words).upper(),
    lambda words: "".join(map(str.title, words)),
    lambda words: words[0] + "".join(map(str.title, words[1:])),
]


class Dialect(NamedTuple):
    writer: str
    separator: str
    decimal: str
    quoting: int
    encoding: str
    line_end: str
    is_gzipped: bool


dialects = st.builds(
    Dialect,
    writer=st.sampled_from(["csv", "xlsx", "pandas", "write.csv", "write.table", "savetxt"]),
    separator=st.sampled_from(",;\t| "),
    decimal=st.sampled_from(".,"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    is_gzipped=st.booleans(),
)
names = st.integers(3, 6).flatmap(lambda size: st.permutations(NAMES).map(lambda names: names[:size]))


def tables(rows, columns):
    """Draw quarters. No column counts up, and no row is the sum of the others or fit to be a header."""
    generators = st.integers(0, 2**32).map(np.random.default_rng)
    steps = st.sampled_from([1.0, 0.25])
    return st.builds(lambda rng, step: rng.integers(2000, 3999, (rows, columns)) * step, generators, steps)


def styled(*choices):
    """Draw one of these headings in some style."""
    return st.builds(
        lambda text, style: style(text.split()), st.sampled_from(choices), st.sampled_from(STYLES)
    )


def with_unit(headings, unit):
    return st.builds(str.__add__, headings, st.sampled_from(["", f" ({unit})", f" [{unit}]", f"_{unit}"]))


def save(header, rows, dialect, *, has_row_names=False):
    """Write a table as a program would. With `has_row_names`, its first column is the index."""
    writer, path = dialect.writer, Path("table.xlsx" if dialect.writer == "xlsx" else "table.csv")
    if writer == "xlsx":
        book = openpyxl.Workbook()
        for row in [header, *rows] if header else rows:
            book.active.append([None if cell == np.inf else cell for cell in row])
        book.save(path)
        return path
    if writer.startswith("write.") and not has_row_names:
        rows = [[str(number), *row] for number, row in enumerate(rows, start=1)]
        header = ["", *(header or [f"V{number}" for number in range(1, len(rows[0]))])]
    text = _text(header, rows, dialect, has_row_names).replace("\n", dialect.line_end)
    data = text.encode(dialect.encoding)
    path.write_bytes(gzip.compress(data) if dialect.is_gzipped else data)
    return path


def _text(header, rows, dialect, has_row_names):
    writer, separator = dialect.writer, dialect.separator
    if writer == "pandas":
        frame = pd.DataFrame(rows, columns=header)
        frame = frame.set_index("").rename_axis(None) if has_row_names else frame
        return frame.to_csv(
            sep=separator, decimal=dialect.decimal, quoting=dialect.quoting, lineterminator="\n"
        )
    out = io.StringIO()
    if writer == "savetxt" and not any(isinstance(cell, str) for cell in rows[0]):
        line = io.StringIO()
        csv.writer(line, delimiter=separator, lineterminator="").writerow(header or [])
        np.savetxt(out, rows, delimiter=separator, header=line.getvalue())
        return out.getvalue()
    is_r = writer.startswith("write.")

    def spelled(cell):
        if isinstance(cell, str):
            return cell
        if cell == np.inf:
            return "NA" if is_r else "inf" if separator == " " else ""
        return f"{cell:g}".replace(".", dialect.decimal)

    lines = [header[1:] if writer == "write.table" else header, *rows] if header else rows
    if is_r and separator != dialect.decimal:
        cells = (
            [_quoted(cell) if isinstance(cell, str) else spelled(cell) for cell in line] for line in lines
        )
        return "".join(separator.join(line) + "\n" for line in cells)
    csv.writer(out, delimiter=separator, quoting=dialect.quoting, lineterminator="\n").writerows(
        map(spelled, line) for line in lines
    )
    return out.getvalue()


def _quoted(text):
    return '"' + text.replace('"', '""') + '"'


def shuffled(data, columns):
    """Return a header and rows, with the columns in some order."""
    header = data.draw(st.permutations(list(columns)))
    return header, [list(row) for row in zip(*(columns[text] for text in header), strict=True)]


@fuzz
@given(names, st.booleans(), st.booleans(), dialects, st.data())
def test_a_matrix(places, is_named, has_closed_link, dialect, data):
    costs = data.draw(tables(len(places), len(places)))
    np.fill_diagonal(costs, 0)
    costs[1, 0] = np.inf if has_closed_link else costs[1, 0]
    rows = [[place, *row] for place, row in zip(places, costs.tolist(), strict=True)]
    path = (
        save(["", *places], rows, dialect, has_row_names=True)
        if is_named
        else save(None, costs.tolist(), dialect)
    )
    problem = modeco.load(path)
    assert problem.costs.tolist() == modeco.load(costs).costs.tolist()
    assert not is_named or list(problem.places) == places


@fuzz
@given(names, st.booleans(), dialects, st.data())
def test_places(places, is_named, dialect, data):
    points = data.draw(tables(len(places), 2))
    pattern = data.draw(with_unit(styled("@", "@ coord", "pos @", "@ coordinate"), "m"))
    columns = {
        pattern.replace("@", axis): values for axis, values in zip("XY", points.T.tolist(), strict=True)
    }
    columns |= {data.draw(styled("name", "city", "stop name", "customer name")): places} if is_named else {}
    problem = modeco.load(save(*shuffled(data, columns), dialect))
    assert problem.costs[:, :, 0] == pytest.approx(np.linalg.norm(points[:, None] - points, axis=2))
    assert not is_named or list(problem.places) == places


@fuzz
@given(names, dialects, st.data())
def test_links(places, dialect, data):
    starts, ends = np.nonzero(~np.eye(len(places), dtype=bool))
    costs = data.draw(tables(len(starts), 2))
    roles = data.draw(st.sampled_from([("from", "to"), ("origin", "destination"), ("source", "target")]))
    style, rest = (
        data.draw(st.sampled_from(STYLES)),
        data.draw(st.sampled_from(["", "id", "name", "node id"])),
    )
    objectives = [
        data.draw(with_unit(styled(text), unit)) for text, unit in (("road length", "km"), ("time", "min"))
    ]
    columns = dict(zip(objectives, costs.T.tolist(), strict=True)) | {
        style([role, *rest.split()]): [places[place] for place in side]
        for role, side in zip(roles, (starts, ends), strict=True)
    }
    if data.draw(st.booleans()):
        columns[data.draw(styled("link id", "id", "edge no"))] = [
            7 * link + 100 for link in range(len(starts))
        ]
    problem = modeco.load(save(*shuffled(data, columns), dialect))
    assert (sorted(problem.objective_names), sorted(problem.places)) == (sorted(objectives), sorted(places))
    order = np.array([problem.places.index(place) for place in places])
    found = problem.costs[order[starts], order[ends]]
    assert found[:, [problem.objective_names.index(name) for name in objectives]].tolist() == costs.tolist()


@fuzz
@given(names, st.booleans(), dialects, st.data())
def test_items(items, is_named, dialect, data):
    values, weights = data.draw(tables(len(items), 2)).T
    value, weight = (
        data.draw(with_unit(styled("value", "net profit"), "EUR")),
        data.draw(with_unit(styled("weight"), "kg")),
    )
    columns = {value: values.tolist(), weight: weights.tolist()}
    columns |= {data.draw(styled("name", "item", "product name")): items} if is_named else {}
    if data.draw(st.booleans()):
        columns[data.draw(styled("item id", "sku", "article no"))] = [
            7 * item + 100 for item in range(len(items))
        ]
    capacity = weights[:2].sum()
    problem = modeco.load(
        save(*shuffled(data, columns), dialect), problem="knapsack", capacity={weight: capacity}
    )
    profits, found_weights, capacities = problem._items
    assert (problem.objective_names, (-profits).ravel().tolist()) == ((value,), values.tolist())
    assert found_weights.ravel() / capacities.item() == pytest.approx(weights / capacity)
    assert not is_named or list(problem._labels) == items


@pytest.mark.parametrize(
    "text",
    [
        " y x city\n0 0 0 A\n1 0 1.5 B\n2 2 0 C\n",
        "id,x,y\n0,0,0,\n1,1.5,0,\n2,0,2,\n",
        "id,x,y\n1,0,0,\n2,1.5,0,\n3,0,2,\n",
        '"x" "y"\n"1" 100,5 100,25\n"2" 102 100,25\n"3" 100,5 102,25\n',
        '"a, 1";"b, 2";"c, 3"\n"a, 1";0;1,5;2\n"b, 2";1,5;0;2,5\n"c, 3";2;2,5;0\n',
        'name, x, y\n"Stop 1", 0, 0\n"Stop 2", 1.5, 0\n"Stop 3", 0, 2\n',
    ],
)
def test_row_numbers_and_quotations_do_not_shift_the_columns(text):
    Path("places.txt").write_text(text)
    assert modeco.load("places.txt").costs[:, :, 0].tolist() == [[0, 1.5, 2], [1.5, 0, 2.5], [2, 2.5, 0]]
