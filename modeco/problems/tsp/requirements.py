"""The ends and links that a route must have, and finding their places in the options."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Integers
from modeco.errors import InputError
from modeco.io.load_options import LoadOptions
from modeco.io.tables.rows import tidy_name

_LINKS_SHOWN = 3

Link = tuple[int, int]


class Requirements(NamedTuple):
    """Places are counted from 0. The default is a round trip with no requirement."""

    is_open: bool = False
    start: int | None = None
    end: int | None = None
    links: tuple[Link, ...] = ()

    def tour_links(self, size: int) -> list[Link]:
        """Return the links that a tour must have, where a dummy city numbered `size` closes an open path."""
        links = list(self.links)
        if self.is_open and self.start is not None:
            links.append((size, self.start))
        if self.is_open and self.end is not None:
            links.append((self.end, size))
        return links

    def summary_lines(self, names: Sequence[object]) -> Iterator[str]:
        start = "any place" if self.start is None else names[self.start]
        end = "any place" if self.end is None else names[self.end]
        if self.is_open:
            yield f"An open path from {start} to {end}"
        elif self.start is not None:
            yield f"A round trip from {start}"
        if self.links:
            shown = ", ".join(f"{names[tail]} to {names[head]}" for tail, head in self.links[:_LINKS_SHOWN])
            hidden = len(self.links) - _LINKS_SHOWN
            more = f" and {hidden:,} more" if hidden > 0 else ""
            yield f"Required links: {shown}{more}"


def requirements_of(
    origin: object, options: LoadOptions, names: Sequence[object], fixed: Sequence[Link], directed: bool
) -> Requirements:
    """Return what the options ask for, together with the `fixed` links of the input."""
    places = _Places(origin, names)
    start = places.number("--start", options["start"]) if "start" in options else None
    end = places.number("--end", options["end"]) if "end" in options else None
    if start is not None and start == end:
        if "open" in options:
            raise InputError(f"{origin}: an open path cannot both start and end at {names[start]!r}")
        end = None
    given = [places.link(each) for each in options.get("required_link", ())]
    distinct: dict[object, Link] = {}
    for link in [*fixed, *given]:
        tail, head = link
        if tail == head:
            raise InputError(f"{origin}: a required link leads from {names[tail]!r} to itself")
        distinct.setdefault(link if directed else frozenset(link), link)
    is_open = "open" in options or end is not None
    return Requirements(is_open=is_open, start=start, end=end, links=tuple(distinct.values()))


class _Places:
    """Finds places by their names or numbers, ignoring case."""

    def __init__(self, origin: object, names: Sequence[object]) -> None:
        self._origin = origin
        self._names = names
        self._numbers = {tidy_name(str(name)).casefold(): number for number, name in enumerate(names)}

    def _find(self, name: str) -> int | None:
        key = tidy_name(name).casefold()
        if key in self._numbers:
            return self._numbers[key]
        return self._numbers.get(key.removesuffix(".0"))  # A data frame makes 7 into 7.0.

    def number(self, flag: str, name: str) -> int:
        number = self._find(name)
        if number is None:
            first = self._names[0]
            known = f"such as {first!r}" if isinstance(first, str) else f"from {first} to {self._names[-1]}"
            raise InputError(f"{self._origin}: {flag} must name one of its places, {known}, not {name!r}")
        return number

    def link(self, given: str | Sequence[str]) -> Link:
        """Find a pair of names, or text with several commas, of which one must stand between two names."""
        if not isinstance(given, str):
            return self.number("--required-link", given[0]), self.number("--required-link", given[1])
        commas = [index for index, letter in enumerate(given) if letter == ","]
        readings = []
        for comma in commas:
            tail = self._find(given[:comma])
            head = self._find(given[comma + 1 :])
            if tail is not None and head is not None:
                readings.append((tail, head))
        if len(readings) != 1:
            raise InputError(f"{self._origin}: --required-link must name two of its places, not {given!r}")
        return readings[0]


def tails_and_heads(links: Sequence[Link]) -> tuple[Integers, Integers]:
    pairs = np.array(links, int).reshape(-1, 2)
    return pairs[:, 0], pairs[:, 1]


def chains_of(links: Sequence[Link], directed: bool) -> list[list[int]]:
    """Join links, of which no place has too many, into chains. A ring ends with its first place again."""
    onward: dict[int, list[int]] = {place: [] for link in links for place in link}
    for tail, head in links:
        onward[tail].append(head)
        if not directed:
            onward[head].append(tail)
    if directed:
        heads = {head for _, head in links}
        chain_starts = [place for place in onward if place not in heads]
    else:
        chain_starts = [place for place, others in onward.items() if len(others) == 1]
    chains = []
    for first in [*chain_starts, *onward]:  # What is left after the chains with ends is rings.
        chain = [first]
        while onward[chain[-1]]:
            chain.append(onward[chain[-1]].pop())
            if not directed:
                onward[chain[-1]].remove(chain[-2])
        if len(chain) > 1:
            chains.append(chain)
    return chains
