"""The separator, the comments and the rows of delimited text."""

import csv
import io
import random

import pytest

from modeco.io.tables.delimited import separator_of, split_rows

STREETS = [f"{number} High St, Town, 5445{number}, Land" for number in range(4)]


def links(separator, costs):
    rows = [("origin", "destination", "km"), *zip(STREETS, STREETS[1:], costs, strict=False)]
    return "".join(separator.join(row) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("content", "separator"),
    [
        (links(";", ["4", "5", "6"]), ";"),
        (links(";", ["4,5", "", "6"]), ";"),
        (links(";", ["1 hour 5 mins"] * 3), ";"),
        ("Roads, 2026\n" + links(";", ["4", "5", "6"]) + "Source: us, 2025\nChecked, 2026\n", ";"),
        (links(";", ["4", "5", "6"]).replace(";km", ";km, by road"), ";"),
        (links("\t", ["4", "5", "6"]), "\t"),
        (links("|", ["4", "5", "6"]), "|"),
        ("from;to;km;note\na;b;1,5;x\nb;c;2,5\nc;a;3,5;y\n", ";"),
        ("from,to,km,tags\na,b,1,x;1;2;3\nb,c,2,y;4;5;6\nc,a,3,z;7;8;9\n", ","),
        ("Times, in minutes\n0;1,5;2\n1,5;0;3\n2,5;3;0\n", ";"),
        ("0\n1,5;0\n2,5;3;0\n4,5;3;1;0\n", ";"),
        ("0 1,5 2,5\n1,5 0 3,5\n2,5 3,5 0\n", " "),
        ("Times, 2026\n0 1 2\n1 0 3\n2 3 0\n", " "),
        ('name x y\n"Mill, old" 1 2\nFarm 3 4\nQuay 5 6\n', " "),
        ("0, 1, 2\n1, 0, 3\n2, 3, 0\n", ","),
        ("0,\t1,\t2\n1,\t0,\t3\n2,\t3,\t0\n", ","),
        ("Stop name,x,y\nStop 1 A,1,2\nStop 2 A,3,4\nStop 3 A,5,6\n", ","),
        ("from,Stop 0,Stop 1\nStop 0,,6.5\nStop 1,3.5,\n", ","),
        ("Costs 2026\nfrom;Stop 0;Stop 1\nStop 0;0;3\nStop 1;4;0\n", ";"),
        ("from\tto\tkm, road\nNA\tCA\t7,3\nCA\tNA\t4,8\n", "\t"),
        ("name;x;y\n# 1 Rd;6.8;5\n# 2 Rd;4.5;4\n", ";"),
        ("from to;km\nBay 1 2 3 4;5\nBay 5 6 7 8;6\nBay 1 3 5 7;7\n", ";"),
    ],
)
def test_the_separator_is_the_one_that_gives_a_table(content, separator):
    assert separator_of(content) == separator


@pytest.mark.parametrize(
    ("content", "cells"),
    [
        ("# x y\n1 2\n3 4\n", "x y/1 2/3 4"),
        ("#x,y\n1,2\n3,4\n", "x y/1 2/3 4"),
        ("# x y\n1,2\n3,4\n", "x y/1 2/3 4"),
        ("# made by us, 2026\n# from,to,km\na,b,1\n# half way\nb,c,2\n", "from to km/a b 1/b c 2"),
        ("# x,y\n# in metres\n1,2\n3,4\n", "x y/1 2/3 4"),
        ("# our stops\nx y\n1 2\n# run 2\n3 4\n", "x y/1 2/3 4"),
        ("#,name,x\n1,a,2\n2,b,4\n", "# name x/1 a 2/2 b 4"),
        ("# x y\n1 2 3\n2 4 5\n", "# x y/1 2 3/2 4 5"),
        ("# of seats,cost\n1,2\n3,4\n", "# of seats cost/1 2/3 4"),
        ("name,x\n# 12 Cross Rd,2\n#3,4\n", "name x/# 12 Cross Rd 2/#3 4"),
        ("Our stops\n# id,x,y\na,1,2\nb,3,4\n", "Our stops/id x y/a 1 2/b 3 4"),
        ("# made by\n0 1\n1 0\n", "0 1/1 0"),
        ("# 1 2\n1 0 5\n2 5 0\n", "# 1 2/1 0 5/2 5 0"),
        ("#a,#b\n0,2\n3,0\n", "#a #b/0 2/3 0"),
    ],
)
def test_a_comment_is_dropped_unless_it_is_the_header(content, cells):
    rows = split_rows(content, separator_of(content), 100)
    assert "/".join(" ".join(row.cells) for row in rows) == cells


@pytest.mark.parametrize("separator", ",;\t ")
def test_long_rows_are_split_as_the_csv_module_splits_them(separator):
    draw = random.Random(1)
    odd = ["", " 7", "7 ", "é", '"a,b; c"', '"a""b"', '"two\nlines"', '5"', '"', "\u20097", "\n", '"" ']
    for _ in range(300):
        cells = [str(draw.randrange(10**4)) for _ in range(400)]
        for _ in range(draw.randrange(5)):
            cells[draw.choice([0, 1, 99, 199, 200, 399, draw.randrange(400)])] = draw.choice(odd)
        content = separator.join(cells[:200]) + "\n" + separator.join(cells[200:]) + draw.choice(["", "\n"])
        lines = [line.strip() + "\n" if separator == " " else line for line in io.StringIO(content)]
        parsed = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        expected = [row for row in ([cell.strip() for cell in row] for row in parsed) if any(row)]
        rows = split_rows(content, separator, 10**4)
        assert [list(row.cells) for row in rows] == expected
        for row, whole in zip(rows, expected, strict=True):
            assert [row.at(column) for column in range(len(whole) + 1)] == [*whole, ""]
            assert row.filled == [column for column, cell in enumerate(whole) if cell]
            assert list(row.cells[1:]) == whole[1:]
