"""Reading a knapsack problem."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.core.problem import Problem
from modeco.core.rounding import without_noise
from modeco.errors import InputError
from modeco.io.columns.header_search import find_listing
from modeco.io.columns.listings import check_no_totals, distinct_names
from modeco.io.files import chosen_columns, one_sheet, printable, source
from modeco.io.load_options import LoadOptions
from modeco.io.tables.frames import frame_sheet, is_frame
from modeco.io.tables.sheets import Sheet
from modeco.io.tables.size_check import RowLimit
from modeco.io.text import opening_of, read_text
from modeco.problems.knapsack import formats
from modeco.problems.knapsack.items import MAX_ITEMS
from modeco.problems.knapsack.problem import Knapsack

_SHOWN_DIGITS = 9


def read_knapsack(path: Path, options: LoadOptions) -> Problem:
    """Read a table of items if --capacity is given, and otherwise one of the public text formats."""
    if "capacity" in options:
        sheet = one_sheet(path, options, RowLimit(MAX_ITEMS, "items"))
        problem = _listed_knapsack(sheet, options)
        problem.sources = (source(path, sheet.sha256),)
        return problem
    if not (parse := formats.parser_for(opening_of(path))):
        raise InputError(
            f"{path}: for a table of items, give --capacity COLUMN=LIMIT for each column of weights"
        )
    items = parse(path, (text := read_text(path)).content)
    options.refuse_all(path, but=("problem",))
    names = [f"profit {number + 1}" for number in range(items.profits.shape[1])]
    problem = _knapsack(path, items, names, None)
    problem.summary_lines = [_counts(path, items)]
    problem.sources = (source(path, text.sha256),)
    return problem


def knapsack_of_frame(inputs: Sequence[Any], options: LoadOptions) -> Problem:
    """Read a data frame with a row per item."""
    if len(inputs) > 1 or not is_frame(inputs[0]):
        found = " and ".join(type(given).__name__ for given in inputs)
        raise InputError(f"a knapsack is one file or one data frame, not {found}")
    name = "data frame"
    options.refuse_all(name, but=("problem", "capacity", "column", "ignore_column", "name_column"))
    if not options.get("capacity"):
        raise InputError(f"{name}: give capacity={{COLUMN: LIMIT}}, with each column of weights")
    problem = _listed_knapsack(frame_sheet(name, inputs[0]), options)
    problem.name, problem.options = name, dict(options)
    return problem


def _listed_knapsack(sheet: Sheet, options: LoadOptions) -> Problem:
    """Read a table of items. Columns with a capacity are weights, and other numeric columns are profits."""
    capacities, chosen = options["capacity"], chosen_columns(options)
    if not isinstance(capacities, dict):
        raise sheet.error("give --capacity COLUMN=LIMIT, such as weight=100, to name the column of weights")
    roles = {
        f"weight {number}" if len(capacities) > 1 else "weight": name
        for number, name in enumerate(capacities, start=1)
    }
    if (
        listing := find_listing(sheet, list(roles), chosen._replace(roles={**chosen.roles, **roles}))
    ) is None:
        raise sheet.error(f"it has no header with {' and '.join(capacities)} above a list of items")
    profits = listing.objectives()
    if not 0 < len(profits) <= limits.MAX_OBJECTIVES or len(listing.rows) > MAX_ITEMS:
        raise sheet.error(
            f"it needs 1 to {limits.MAX_OBJECTIVES} columns of profits, and at most "
            f"{MAX_ITEMS:,} items; --column chooses the profits"
        )
    table = listing.finite(columns := [*profits, *listing.columns.values()])
    check_no_totals(sheet, listing.rows, table)
    listing.check(table[:, len(profits) :] >= 0, columns[len(profits) :], "a weight cannot be negative")
    items = formats.Items(
        table[:, : len(profits)], table[:, len(profits) :], np.array(list(capacities.values()))
    )
    names = distinct_names(sheet, [(listing.header, column) for column in profits])
    labels = listing.names(profits)
    problem = _knapsack(sheet.path, items, list(map(printable, names)), labels.of_rows if labels else None)
    notes = listing.roles_line(labels), *listing.passed_over([*profits, labels.column] if labels else profits)
    notes += tuple(_noise_notes(items.weights, list(capacities)))
    problem.summary_lines = [_counts(sheet.path, items), *(f"  {note}" for note in notes)]
    return problem


def _noise_notes(weights: Floats, names: Sequence[str]) -> Iterator[str]:
    """A spreadsheet hides a last digit such as that of 3.3000000000000003, which can decide what fits."""
    rounded = without_noise(weights, _SHOWN_DIGITS)
    is_noisy = (rounded != weights) & (np.abs(rounded - weights) <= 1e-14 * weights)
    for column in np.flatnonzero(is_noisy.any(axis=0)).tolist():
        row = is_noisy[:, column].argmax()
        yield (
            f"{names[column]} has {float(weights[row, column])!r}, which is taken as written; "
            f"round the column if {rounded[row, column]:.12g} is meant"
        )


def _counts(path: Path, items: formats.Items) -> str:
    most = " and ".join(f"{capacity:,.12g}" for capacity in items.capacities)
    return f"{path}: {len(items.profits):,} items, to weigh at most {most}"


def _knapsack(path: Path, items: formats.Items, names: list[str], labels: list[str] | None) -> Problem:
    if items.weights.min() < 0 or np.abs(items.profits).sum(axis=0).max() > limits.MAX_TOTAL_COST:
        raise InputError(f"{path}: a weight is negative, or the profits are too large to add up exactly")
    if items.capacities.min() < 0:
        raise InputError(f"{path}: it has no feasible solution: a capacity is negative")
    return Knapsack(*items, names, labels or range(1, len(items.profits) + 1))
