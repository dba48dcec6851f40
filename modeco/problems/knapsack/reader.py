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
from modeco.io.columns.listings import Listing, check_no_totals, distinct_names
from modeco.io.files import chosen_columns, printable, read_one_sheet, source
from modeco.io.load_options import LoadOptions
from modeco.io.tables.frames import frame_sheet, is_frame
from modeco.io.tables.sheets import Sheet
from modeco.io.tables.size_check import RowLimit
from modeco.io.text import opening_of, read_text
from modeco.problems.knapsack.formats import Instance, parser_for
from modeco.problems.knapsack.items import MAX_ITEMS
from modeco.problems.knapsack.problem import Knapsack

_SHOWN_DIGITS = 9
_LAST_DIGITS = 1e-14  # a difference of at most this share of a number lies in a float's last digits


def read_knapsack(path: Path, options: LoadOptions) -> Problem:
    """Read a table of items if --capacity is given, and otherwise one of the public text formats."""
    if "capacity" in options:
        sheet = read_one_sheet(path, options, RowLimit(MAX_ITEMS, "items"))
        problem = _listed_knapsack(sheet, options)
        problem.sources = (source(path, sheet.sha256),)
        return problem
    parse = parser_for(opening_of(path))
    if parse is None:
        raise InputError(
            f"{path}: for a table of items, give --capacity COLUMN=LIMIT for each column of weights"
        )
    text = read_text(path)
    instance = parse(path, text.content)
    options.refuse_all(path, but=("problem",))
    names = [f"profit {number + 1}" for number in range(instance.profits.shape[1])]
    problem = _checked_knapsack(path, instance, names, labels=None)
    problem.summary_lines = [_size_line(path, instance)]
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
    problem.name = name
    problem.options = dict(options)
    return problem


def _listed_knapsack(sheet: Sheet, options: LoadOptions) -> Problem:
    """Read a table of items. Columns with a capacity are weights, and other numeric columns are profits."""
    capacities = options["capacity"]
    if not isinstance(capacities, dict):
        raise sheet.error("give --capacity COLUMN=LIMIT, such as weight=100, to name the column of weights")
    weight_names = list(capacities)
    listing = _listing_with_weights(sheet, weight_names, options)
    profit_columns = listing.objectives()
    if not 0 < len(profit_columns) <= limits.MAX_OBJECTIVES or len(listing.rows) > MAX_ITEMS:
        raise sheet.error(
            f"it needs 1 to {limits.MAX_OBJECTIVES} columns of profits, and at most "
            f"{MAX_ITEMS:,} items; --column chooses the profits"
        )

    weight_columns = list(listing.columns.values())
    table = listing.finite([*profit_columns, *weight_columns])
    check_no_totals(sheet, listing.rows, table)
    profits, weights = np.hsplit(table, [len(profit_columns)])
    listing.check(weights >= 0, weight_columns, "a weight cannot be negative")
    instance = Instance(profits, weights, np.array(list(capacities.values())))

    headings = distinct_names(sheet, [(listing.header, column) for column in profit_columns])
    item_names = listing.names(profit_columns)
    labels = item_names.of_rows if item_names else None
    problem = _checked_knapsack(sheet.path, instance, list(map(printable, headings)), labels)

    used_columns = [*profit_columns, item_names.column] if item_names else profit_columns
    notes = [
        listing.roles_line(item_names),
        *listing.passed_over(used_columns),
        *_noise_notes(weights, weight_names),
    ]
    problem.summary_lines = [_size_line(sheet.path, instance), *(f"  {note}" for note in notes)]
    return problem


def _listing_with_weights(sheet: Sheet, weight_names: list[str], options: LoadOptions) -> Listing:
    """Find the header that has these columns, and the items below it."""
    if len(weight_names) == 1:
        roles = {"weight": weight_names[0]}
    else:
        roles = {f"weight {number}": name for number, name in enumerate(weight_names, start=1)}
    chosen = chosen_columns(options)
    listing = find_listing(sheet, list(roles), chosen._replace(roles={**chosen.roles, **roles}))
    if listing is None:
        raise sheet.error(f"it has no header with {' and '.join(weight_names)} above a list of items")
    return listing


def _noise_notes(weights: Floats, names: Sequence[str]) -> Iterator[str]:
    """Yield a note for each column with a weight such as 3.3000000000000003.

    A spreadsheet hides that last digit, but it can decide what fits.
    """
    rounded = without_noise(weights, _SHOWN_DIGITS)
    is_noisy = (rounded != weights) & (np.abs(rounded - weights) <= _LAST_DIGITS * weights)
    for column in np.flatnonzero(is_noisy.any(axis=0)).tolist():
        row = is_noisy[:, column].argmax()
        yield (
            f"{names[column]} has {float(weights[row, column])!r}, which is taken as written; "
            f"round the column if {rounded[row, column]:.12g} is meant"
        )


def _size_line(path: Path, instance: Instance) -> str:
    capacities = " and ".join(f"{capacity:,.12g}" for capacity in instance.capacities)
    return f"{path}: {len(instance.profits):,} items, to weigh at most {capacities}"


def _checked_knapsack(
    path: Path, instance: Instance, objective_names: list[str], labels: list[str] | None
) -> Problem:
    """Return the problem, unless its numbers are out of range. Items without labels count from 1."""
    profits, weights, capacities = instance
    if weights.min() < 0 or np.abs(profits).sum(axis=0).max() > limits.MAX_TOTAL_COST:
        raise InputError(f"{path}: a weight is negative, or the profits are too large to add up exactly")
    if capacities.min() < 0:
        raise InputError(f"{path}: it has no feasible solution: a capacity is negative")
    return Knapsack(profits, weights, capacities, objective_names, labels or range(1, len(profits) + 1))
