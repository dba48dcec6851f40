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
from modeco.io.columns.missing_links import with_links_closed
from modeco.io.input_warnings import warn_of_input
from modeco.io.tables.rows import Row, cells_of
from modeco.io.tables.sheets import Sheet

ENDS = ("from", "to")


class GraphLimit(NamedTuple):
    """The largest graph that a kind of problem takes."""

    nodes: int
    links: int
    cells: int

    @classmethod
    def usual(cls) -> "GraphLimit":
        return cls(limits.MAX_NODES, limits.MAX_EDGES, limits.MAX_TABLE_CELLS)

    def fault(self, nodes: int, links: int, modes: int) -> str | None:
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


class LinkLabels(Sequence[str]):
    """A label such as "A to B by rail" for each link, made on demand. Duplicates get their row number."""

    def __init__(self, links: "Links") -> None:
        self._nodes, self._ends, self._modes = links.nodes, links.ends, links.modes
        self._ways = [f" by {name}" if name else "" for name in links.mode_names]
        keys = links.ends @ [len(links.nodes), 1] * len(self._ways) + links.modes
        _, places, counts = np.unique(keys, return_inverse=True, return_counts=True)
        self._rows = np.where(counts[places] > 1, links.rows, -1)
        if links.listing:
            repeated = np.flatnonzero(self._rows >= 0)
            self._rows[repeated] = [links.listing.rows[row].number for row in self._rows[repeated].tolist()]

    def __len__(self) -> int:
        return len(self._ends)

    def __iter__(self) -> Iterator[str]:
        return map(self._label, *self._ends.T.tolist(), self._modes.tolist(), self._rows.tolist())

    def __getitem__(self, link: Any) -> Any:
        tail, head = self._ends[link].tolist()
        return self._label(tail, head, self._modes[link], self._rows[link])

    def _label(self, tail: int, head: int, mode: int, row: int) -> str:
        return (
            f"{self._nodes[tail]} to {self._nodes[head]}{self._ways[mode]}{f' (row {row})' * bool(row >= 0)}"
        )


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
        forward, back = (ends @ [len(self.nodes), 1] for ends in (self.ends, self.ends[:, ::-1]))
        return len(forward) > 0 and not np.isin(back, forward).any()

    def described(self, origin: object, noun: str, *, is_two_way: bool) -> list[str]:
        """Return lines that say what was read. `noun` is what the nodes are, in the plural."""
        links = f"{len(self.ends):,} {'two' if is_two_way else 'one'}-way link{'s' * (len(self.ends) != 1)}"
        return [
            f"{origin}: {links} between {len(self.nodes):,} {noun}",
            *(f"  {note}" for note in self.notes),
            *(f"  {name} is in minutes" for name in self.duration_names),
        ]

    def doubt_directions(self, origin: object) -> None:
        """For links that are read as one-way only because the user has not said."""
        if self.listing and self.has_each_pair_once:
            warn_of_input(
                f"{origin}: each pair is listed once, and is read as a one-way link; "
                "give --two-way if links also lead back, or --one-way if not"
            )

    def both_ways(self) -> "Links":
        """Return the links together with their reverses."""
        doubled: dict[str, Any] = {
            name: np.concatenate([getattr(self, name)] * 2) for name in ("modes", "costs", "rows")
        }
        return self._replace(ends=np.vstack([self.ends, self.ends[:, ::-1]]), **doubled)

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
    if (listing := find_listing(sheet, ENDS, chosen, optional=["mode"], is_plain=is_plain)) is None:
        return None
    limit = limit or GraphLimit.usual()
    if fault := limit.fault(0, len(listing.rows), 0):
        raise sheet.error(fault)
    if not (columns := listing.objectives()):
        raise sheet.error("it has no column of costs; --column can name one", listing.header)
    cost_names = distinct_names(sheet, [(listing.header, column) for column in columns])
    nodes, ends = _numbered(listing, [listing.columns["from"], listing.columns["to"]])
    mode_names, modes = (
        _numbered(listing, [listing.columns["mode"]]) if "mode" in listing.columns else (("",), ends * 0)
    )
    if fault := limit.fault(len(nodes), len(ends), len(mode_names)):
        raise sheet.error(fault)
    costs = with_links_closed(sheet.numbers(listing.rows, columns), no_link, sheet.path)
    listing.check(
        np.isinf(costs) | (np.abs(costs) <= MAX_TOTAL_COST / len(nodes)),
        columns,
        "this cost is too large to add up exactly",
    )
    rows = np.flatnonzero(np.isfinite(costs).all(axis=1) & (ends[:, 0] != ends[:, 1]))
    notes = [listing.roles_line(), *listing.passed_over(columns)]
    if left_out := len(listing.rows) - len(rows):
        notes.append(f"Rows left out, as closed links or loops: {left_out:,}")
    links = Links(
        nodes, ends[rows], modes[rows, 0], costs[rows], cost_names, mode_names, rows, listing, notes
    )
    timed = [
        name for name, column in zip(cost_names, columns, strict=True) if column in sheet.duration_columns
    ]
    return links._replace(duration_names=timed)


def _numbered(listing: Listing, columns: list[int]) -> tuple[tuple[str, ...], Integers]:
    """Return the distinct names in these columns, ignoring case, and each cell's index among them."""
    cells = cells_of(listing.rows, columns)
    known: dict[str, tuple[int, str]] = {}
    by_cell = {}
    for cell in dict.fromkeys(cells):
        name = Row(0, [cell]).name(0)
        by_cell[cell] = known.setdefault(name.casefold(), (len(known), name))[0] if name else -1
    numbers = np.fromiter(map(by_cell.__getitem__, cells), np.int64, len(cells)).reshape(-1, len(columns))
    listing.check(numbers >= 0, columns, "a name is needed here")
    if len(known) <= limits.MAX_NODES:  # Larger networks are not typed, and checking them would be slow.
        _warn_of_alike(listing, known)
    return tuple(name for _, name in known.values()), numbers


def _warn_of_alike(listing: Listing, known: dict[str, tuple[int, str]]) -> None:
    """Warn about names that differ only in spaces, final punctuation or Unicode form."""
    alike: dict[str, str] = {}
    for key, (_, name) in known.items():
        letters = re.sub(r"[.,\s]+$|\s", "", unicodedata.normalize("NFKC", key))
        if (other := alike.setdefault(letters, name)) != name:
            logging.getLogger("modeco").warning(
                "%s: %r and %r are taken to differ.", listing.sheet.path, other, name
            )
