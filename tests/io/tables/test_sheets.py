"""Matrices and lists of links as people have them, in CSV files and workbooks."""

import datetime
import io

import openpyxl
import pytest

import modeco
from sample_tables import COSTS, NAMES, ROWS, loaded, text


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out := io.BytesIO())
    return out.getvalue()


def german(number):
    return f"{number:,.2f}".translate(str.maketrans(",.", ".,"))


def changed(row, column, cell):
    rows = [list(each) for each in ROWS]
    rows[row][column] = cell
    return rows


FORMS = {
    "clean": text(),
    "semicolons and decimal commas": text(separator=";", spell=german),
    "quoted thousands": text(spell=lambda number: f"{number:,}"),
    "currency": text(separator=";", spell=lambda number: f"{german(number)}\xa0€"),
    "tabs in UTF-16": text(separator="\t").replace("\n", "\r\n").encode("utf-16"),
    "a mark and sep=": b"\xef\xbb\xbf" + ("sep=;\n" + text(separator=";")).encode(),
    "Windows": text().encode("cp1252"),
    "a title, gaps and a note": "Times, 2026\n,,,,\n" + text().replace("\n", "\n\n") + "Source: us\n",
    "a margin": text([["Title"], *(["", "", *row] for row in ROWS)]),
    "R": text([ROWS[0][1:], *ROWS[1:]]),
    "other columns": text(
        [[row[0], "", *row[:0:-1], "Remarks" if row is ROWS[0] else "fine"] for row in ROWS]
    ),
    "dashes on the diagonal": text(spell=lambda number: str(number or "-")),
    "only a header": text([row[1:] for row in ROWS]),
    "only row names": text(ROWS[1:]),
    "links": text(
        [["From", "To", "m"], *([NAMES[a], NAMES[b], COSTS[a][b]] for a in range(4) for b in range(4))]
    ),
    "xlsx": workbook(notes=[["Read me"]], data=[["Title"], [], *ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_matrix(form):
    problem = loaded(FORMS[form])
    assert (problem.places, problem.costs[:, :, 0].tolist(), problem.objective_names) == (
        NAMES,
        COSTS,
        ("m",),
    )


@pytest.mark.parametrize(
    ("content", "places"),
    [
        ("0,5,7\n5,0,3\n7,3,0\n", ()),
        ("0 5 7\n 5  0 3\n7 3 0\n", ()),
        ("-,5,7\n5,-,3\n7,3,-\n", ()),
        (",0,1,2\n0,0,5,7\n1,5,0,3\n2,7,3,0\n", ("0", "1", "2")),
        (",10,30,20\n10,0,5,7\n30,5,0,3\n20,7,3,0\n", ("10", "30", "20")),
        (",u,v,w\nu,0,5,7\nv,5,0,3\nw,7,3,0\n\nUpdated,2024\n", ("u", "v", "w")),
        ("Depot,101,102\n0,5,7\n5,0,3\n7,3,0\n", ("Depot", "101", "102")),
        ("a,-\nb,5,-\nc,7,3,-\n", ("a", "b", "c")),
        (
            "Link "
            "no.,from,to,m,source\n1,a,b,5,us\n2,b,a,5,us\n3,a,c,7,\n4,c,a,7,\n5,b,c,3,\n6,c,b,3,\nNB: x\n",
            ("a", "b", "c"),
        ),
        (",x,y,z\nx\ny,5\nz,7,3\n", ("x", "y", "z")),
        (",a,b,c\na,,5,7\nb,,,3\nc,,,\n", ("a", "b", "c")),
    ],
)
def test_numbers_are_told_from_names_and_a_triangle_stands_for_both(content, places):
    problem = loaded(content)
    assert (problem.places, problem.costs[:, :, 0].tolist()) == (places, [[0, 5, 7], [5, 0, 3], [7, 3, 0]])


GROUPED = ";a;b;c\na;0;1.200;3\nb;1.200;0;4\nc;3;4;0\n"
POLISH = text().replace("Café", "Łódź").encode("cp1250")
TWO_SHEETS = workbook(time=ROWS, cost=ROWS)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (GROUPED, "cell C2: 1.200 may be 1.2 or 1200; give --decimal"),
        (
            GROUPED.replace(";3\n", ";3,5\n").replace(";4\n", ";4.5\n"),
            "cell D3: '4.5' is no number with the decimal mark ',', as in cell D2",
        ),
        (",5,7\n5,,3\n7,3,\n", "cell A1: this row may hold names or costs"),
        (
            POLISH,
            "line 1: the text is not Unicode; save it as UTF-8, or give --encoding as cp1252 (£ódŸ), "
            "cp1250 (Łódź)",
        ),
        (text(changed(2, 3, "n/a")), "cell D3: 'n/a' is not a number"),
        (text(changed(2, 3, "-")), "cell D3: '-' is not a number; to close the link, leave the cell empty"),
        (text(changed(2, 0, "Bern")), "cell A3: no column is called 'Bern'"),
        (text(changed(0, 2, "depot")), "cell C1: 'depot' is also in cell B1"),
        (text().replace("3.25", "3,25"), "cell F2: this number is in no place's column"),
        (text()[:-12], "row 5: it ends early"),
        (text(ROWS[:-1]), "cell E1: no row is called 'Mill, old'"),
        (",a,b,c,d\na,0\nb,5,0\nc,7,3,0\n", "cell E1: no row is called 'd'"),
        ("A\nB,5\nC,6,8\nD,7,9,4\n", "cell B2: a triangle needs 0 on its diagonal"),
        ("A,B,C,D\n,,,\n5,,,\n6,8,,\n7,9,4,\n", "cell A3: a triangle needs 0 on its diagonal"),
        (
            "-,1010,1020,1030\n1010,-,5,6\n1020,5,-,8\n1030,6,8,-\n",
            "cell A1: this row may hold names or costs",
        ),
        ("name,x,y\nA,1,5,2\nB,3,5,4\nC,5,5,9\n", "cell D2: this number is under no heading"),
        ("name,x,y\nA,1,5\nB,3,5\nC,5,5\nTotal,9,15\n", "row 5: this looks like a row of totals"),
        ("from,to,km,time\na,b,1,0:45\nb,c,1,1:00\n", "cell D2: '0:45' is not a number"),
        ("0,5,7\n5,0,3\n7,3,0\n1,2,4\n", "neither a square matrix"),
        (workbook(a=changed(2, 3, "=B2*2")), "cell D3: '=B2*2 (never calculated)' is not a number"),
        (workbook(a=changed(2, 3, datetime.time(0, 15))), "cell D3: 'the date or time 00:15:00' is not"),
        (TWO_SHEETS, "the sheets time, cost all hold numbers"),
        (TWO_SHEETS[:-30], "not an xlsx workbook, or it is damaged"),
        ("name,x,y\na,0,0\nb,1,0\nc,0,1\nd,,\n", "cell B5: a finite number is needed"),
        ("name,lat,lon\na,0,0\nb,91,0\nc,0,1\n", "cell B3: this is past the range"),
        (
            ",a,b,c,d\na,0,1,1,1\nb,1,0,1,\nc,1,1,0,\nd,1,,,0\n",
            "no feasible solution: 'd' is linked with fewer than two",
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_what_is_ambiguous_or_wrong_is_named(content, message):
    with pytest.raises(modeco.InputError, match=r"^m\.csv: ") as caught:
        loaded(content)
    assert message in str(caught.value)


def test_options_settle_what_is_ambiguous():
    assert [loaded(GROUPED, decimal=mark).costs[0, 1, 0] for mark in ("point", "comma")] == [1.2, 1200]
    assert loaded(POLISH, encoding="cp1250").places[1] == "Łódź"
    assert loaded(TWO_SHEETS, sheet=["cost", "time"]).objective_names == ("cost", "time")
    with pytest.raises(modeco.InputError, match="--sheet does not apply"):
        loaded(text(), sheet="time")
