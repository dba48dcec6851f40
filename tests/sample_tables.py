"""A matrix of four named places, and ways to write and read it."""

import csv
import io
from pathlib import Path

import modeco

NAMES = ("Depot", "Café", "Zürich", "Mill, old")
COSTS = [[0, 1200.5, 3.25, 4], [1300.75, 0, 5, 6.5], [3.5, 7, 0, 2345], [4, 6.5, 2345, 0]]
ROWS = [["from", *NAMES], *([name, *row] for name, row in zip(NAMES, COSTS, strict=True))]


def text(rows=ROWS, separator=",", spell=str):
    out = io.StringIO()
    spelled = ([cell if isinstance(cell, str) else spell(cell) for cell in row] for row in rows)
    csv.writer(out, delimiter=separator, lineterminator="\n").writerows(spelled)
    return out.getvalue()


def loaded(content, name="m.csv", **options):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return modeco.load(name, **options)
