"""Reading knapsack and assignment problems."""

from pathlib import Path

import numpy as np

from modeco import limits
from modeco.errors import InputError
from modeco.io import instances
from modeco.io.listings import check_no_totals, distinct_names, find_listing
from modeco.io.text import read_text
from modeco.loading.inputs import printable, source
from modeco.loading.reading import Reading
from modeco.loading.tables import one_sheet, plain_text_of
from modeco.problems.assignment import QuadraticAssignment
from modeco.problems.knapsack import Knapsack
from modeco.problems.protocol import Problem


def read_knapsack(path: Path, reading: Reading) -> Problem:
    if reading.capacity:
        return _listed_knapsack(path, reading)
    text = plain_text_of(path)
    goods = text and instances.zitzler_knapsack(path, text.content)
    if text and instances.starts_with_numbers(text.content, 2):
        goods = instances.lopes_knapsack(path, text.content)
    if not text or not goods:
        raise InputError(
            f"{path}: for a table of items, give --capacity COLUMN=LIMIT for each column of weights"
        )
    reading.refuse_all(path, but=("problem",))
    names = [f"profit {number + 1}" for number in range(goods.profits.shape[1])]
    return _knapsack(path, text.sha256, goods, names, None)


def _listed_knapsack(path: Path, reading: Reading) -> Problem:
    """The columns with a capacity are weights, and the other columns of numbers are profits."""
    sheet, capacities = one_sheet(path, reading), reading.capacity or {}
    if (listing := find_listing(sheet, {name: [name.casefold()] for name in capacities})) is None:
        raise sheet.fault(f"it has no header with {' and '.join(capacities)} above a list of items")
    profits = listing.objectives(reading.column)
    if not 0 < len(profits) <= limits.MAX_OBJECTIVES or len(listing.rows) > limits.MAX_ITEMS:
        raise sheet.fault(
            f"it needs 1 to {limits.MAX_OBJECTIVES} columns of profits, and at most "
            f"{limits.MAX_ITEMS:,} items"
        )
    table = listing.finite(columns := [*profits, *listing.columns.values()])
    check_no_totals(sheet, listing.rows, table)
    listing.check(table[:, len(profits) :] >= 0, columns[len(profits) :], "a weight cannot be negative")
    goods = instances.Goods(
        table[:, : len(profits)], table[:, len(profits) :], np.array(list(capacities.values()))
    )
    names = distinct_names(sheet, [(listing.header, column) for column in profits])
    return _knapsack(path, sheet.sha256, goods, list(map(printable, names)), listing.names(profits))


def _knapsack(
    path: Path, sha256: str, goods: instances.Goods, names: list[str], labels: list[str] | None
) -> Problem:
    if goods.weights.min() < 0 or np.abs(goods.profits).sum(axis=0).max() > limits.MAX_TOUR_COST:
        raise InputError(f"{path}: a weight is negative, or the profits are too large to add up exactly")
    if goods.capacities.min() < 0:
        raise InputError(f"{path}: it has no feasible solution: a capacity is negative")
    problem = Knapsack(*goods, names, labels or range(1, len(goods.profits) + 1))
    problem.sources = (source(path, sha256),)
    return problem


def read_assignment(path: Path, reading: Reading) -> Problem:
    content, sha256 = read_text(path)
    distances, flows = instances.assignment_matrices(path, content)
    if np.abs(flows).sum(axis=(1, 2)).max() * np.abs(distances).max() > limits.MAX_TOUR_COST:
        raise InputError(f"{path}: its flows and distances are too large to add up exactly")
    problem = QuadraticAssignment(distances, flows, [f"flow {number + 1}" for number in range(len(flows))])
    problem.sources = (source(path, sha256),)
    return problem
