"""An edge list: a row for each link, with its ends, its costs and perhaps its mode of transport."""

import logging
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Floats, Integers
from modeco.core.limits import MAX_TOTAL_COST
from modeco.io import limits
from modeco.io.columns.header_search import find_listing
from modeco.io.columns.listings import ChosenColumns, Listing, distinct_names
from modeco.io.columns.missing_links import close_links
from modeco.io.input_warnings import warn_of_input
from modeco.io.tables.rows import cells_of, name_in
from modeco.io.tables.sheets import Sheet

ENDS = ("from", "to")
_NO_ROW = -1
_NO_NAME = -1


class GraphLimit(NamedTuple):
    """The largest graph that a kind of problem takes."""

    nodes: int
    links: int
    cells: int

    @classmethod
    def usual(cls) -> "GraphLimit":
        return cls(limits.MAX_NODES, limits.MAX_EDGES, limits.MAX_TABLE_CELLS)

    def fault(self, nodes: int = 0, links: int = 0, modes: int = 0) -> str | None:
        """Return what is wrong if a graph is past the limit."""
        sizes = {
            "nodes": (nodes, self.nodes),
            "links": (links, self.links),
            "modes": (modes, limits.MAX_MODES),
        }
        for noun, (count, most) in sizes.items():
            if count > most:
                return f"its {count:,} {noun} are past the limit of {most:,}"
        return None


def pair_keys(ends: Integers, nodes: int) -> Integers:
    """Return a number for each link, which two links share if they have the same tail and head."""
    return ends[:, 0] * nodes + ends[:, 1]


class LinkLabels(Sequence[str]):
    """A label such as "A to B by rail" for each link, made on demand. Duplicates get their row number."""

    def __init__(self, links: "Links") -> None:
        self._nodes = links.nodes
        self._ends = links.ends
        self._modes = links.modes
        self._mode_phrases = [f" by {name}" if name else "" for name in links.mode_names]
        keys = pair_keys(links.ends, len(links.nodes)) * len(links.mode_names) + links.modes
        _, groups, counts = np.unique(keys, return_inverse=True, return_counts=True)
        is_repeated = counts[groups] > 1
        self._rows = np.where(is_repeated, links.rows, _NO_ROW)
        if links.listing:
            rows = links.listing.rows
            self._rows[is_repeated] = [rows[row].number for row in links.rows[is_repeated].tolist()]

    def __len__(self) -> int:
        return len(self._ends)

    def __iter__(self) -> Iterator[str]:
        return map(self._label, *self._ends.T.tolist(), self._modes.tolist(), self._rows.tolist())

    def __getitem__(self, link: Any) -> Any:
        tail, head = self._ends[link].tolist()
        return self._label(tail, head, self._modes[link], self._rows[link])

    def _label(self, tail: int, head: int, mode: int, row: int) -> str:
        label = f"{self._nodes[tail]} to {self._nodes[head]}{self._mode_phrases[mode]}"
        return label if row == _NO_ROW else f"{label} (row {row})"


class Links(NamedTuple):
    """The graph of an edge list. Links with an empty or infinite cost are dropped, but not their nodes."""

    nodes: tuple[str, ...]
    ends: Integers
    modes: Integers
    costs: Floats
    cost_names: tuple[str, ...]
    mode_names: tuple[str, ...]
    rows: Integers
    """For each link, the index of its row in the listing, or without a listing the row's number."""
    listing: Listing | None
    notes: Sequence[str] = ()
    """Lines that say which columns were used for what."""
    duration_names: Collection[str] = ()
    """The costs that were lengths of time, and are now minutes."""

    @property
    def has_each_pair_once(self) -> bool:
        """Whether no link has its reverse, as in a list that is meant to hold both ways."""
        forward = pair_keys(self.ends, len(self.nodes))
        back = pair_keys(self.ends[:, ::-1], len(self.nodes))
        return len(forward) > 0 and not np.isin(back, forward).any()

    def described(self, origin: object, noun: str, *, is_two_way: bool) -> list[str]:
        """Return lines that say what was read. `noun` is what the nodes are, in the plural."""
        direction = "two-way" if is_two_way else "one-way"
        links = "link" if len(self.ends) == 1 else "links"
        return [
            f"{origin}: {len(self.ends):,} {direction} {links} between {len(self.nodes):,} {noun}",
            *(f"  {note}" for note in self.notes),
            *(f"  {name} is in minutes" for name in self.duration_names),
        ]

    def warn_if_meant_both_ways(self, origin: object) -> None:
        """Warn if links that are read as one-way, because the user has not said, look meant for both ways."""
        if self.listing and self.has_each_pair_once:
            warn_of_input(
                f"{origin}: each pair is listed once, and is read as a one-way link; "
                "give --two-way if links also lead back, or --one-way if not"
            )

    def both_ways(self) -> "Links":
        """Return the links together with their reverses."""
        return self._replace(
            ends=np.vstack([self.ends, self.ends[:, ::-1]]),
            modes=np.concatenate([self.modes, self.modes]),
            costs=np.concatenate([self.costs, self.costs]),
            rows=np.concatenate([self.rows, self.rows]),
        )

    def labels(self) -> Sequence[str]:
        return LinkLabels(self)


def find_links(
    sheet: Sheet,
    chosen: ChosenColumns,
    no_link: Sequence[float] | None = None,
    *,
    is_plain: bool = False,
    limit: GraphLimit | None = None,
) -> Links | None:
    """Read a sheet as an edge list, or return None if it has no from and to columns."""
    listing = find_listing(sheet, ENDS, chosen, optional=["mode"], is_plain=is_plain)
    if listing is None:
        return None
    limit = limit or GraphLimit.usual()
    fault = limit.fault(links=len(listing.rows))
    if fault:
        raise sheet.error(fault)
    columns = listing.objectives()
    if not columns:
        raise sheet.error("it has no column of costs; --column can name one", listing.header)
    cost_names = distinct_names(sheet, [(listing.header, column) for column in columns])
    nodes, ends = _number_names(listing, [listing.columns["from"], listing.columns["to"]])
    mode_names, modes = _read_modes(listing)
    fault = limit.fault(nodes=len(nodes), modes=len(mode_names))
    if fault:
        raise sheet.error(fault)
    costs = close_links(sheet.numbers(listing.rows, columns), no_link, sheet.path)
    is_exact = np.isinf(costs) | (np.abs(costs) <= MAX_TOTAL_COST / len(nodes))
    listing.check(is_exact, columns, "this cost is too large to add up exactly")
    is_open = np.isfinite(costs).all(axis=1)
    is_loop = ends[:, 0] == ends[:, 1]
    rows = np.flatnonzero(is_open & ~is_loop)
    notes = [listing.roles_line(), *listing.passed_over(columns)]
    left_out = len(listing.rows) - len(rows)
    if left_out:
        notes.append(f"Rows left out, as closed links or loops: {left_out:,}")
    duration_names = [
        name for name, column in zip(cost_names, columns, strict=True) if column in sheet.duration_columns
    ]
    return Links(
        nodes=nodes,
        ends=ends[rows],
        modes=modes[rows],
        costs=costs[rows],
        cost_names=cost_names,
        mode_names=mode_names,
        rows=rows,
        listing=listing,
        notes=notes,
        duration_names=duration_names,
    )


def _read_modes(listing: Listing) -> tuple[tuple[str, ...], Integers]:
    """Return the modes' names, and each row's mode. Without such a column there is one mode, with no name."""
    if "mode" not in listing.columns:
        return ("",), np.zeros(len(listing.rows), np.int64)
    names, modes = _number_names(listing, [listing.columns["mode"]])
    return names, modes[:, 0]


def _number_names(listing: Listing, columns: list[int]) -> tuple[tuple[str, ...], Integers]:
    """Return the distinct names in these columns, ignoring case, and each cell's index among them."""
    cells = cells_of(listing.rows, columns)
    names: list[str] = []
    by_name = {"": _NO_NAME}
    by_cell = {}
    for cell in dict.fromkeys(cells):
        name = name_in(cell)
        key = name.casefold()
        if key not in by_name:
            by_name[key] = len(names)
            names.append(name)
        by_cell[cell] = by_name[key]
    numbers = np.fromiter(map(by_cell.__getitem__, cells), np.int64, len(cells)).reshape(-1, len(columns))
    listing.check(numbers != _NO_NAME, columns, "a name is needed here")
    if len(names) <= limits.MAX_NODES:  # Larger networks are not typed, and checking them would be slow.
        _warn_of_alike(listing, names)
    return tuple(names), numbers


def _warn_of_alike(listing: Listing, names: Sequence[str]) -> None:
    """Warn about names that differ only in spaces, final punctuation or Unicode form."""
    alike: dict[str, str] = {}
    for name in names:
        letters = re.sub(r"[.,\s]+$|\s", "", unicodedata.normalize("NFKC", name.casefold()))
        other = alike.setdefault(letters, name)
        if other != name:
            logging.getLogger("modeco").warning(
                "%s: %r and %r are taken to differ.", listing.sheet.path, other, name
            )
