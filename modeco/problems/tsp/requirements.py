"""The ends and links that a route must have: finding their places, and refusing the impossible."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from modeco.core.arrays import Flags
from modeco.errors import InputError
from modeco.io.load_options import LoadOptions
from modeco.io.tables.rows import tidy_name
from modeco.problems.tsp.forbidden import infeasibility_reason

Link = tuple[int, int]


class Requirements(NamedTuple):
    """Places are counted from 0. The default is a round trip with no requirement."""

    is_open: bool = False
    start: int | None = None
    end: int | None = None
    links: tuple[Link, ...] = ()

    def tour_links(self, size: int) -> list[Link]:
        """Return the links that a tour must have, where a dummy city numbered `size` closes an open path."""
        ends = [(size, self.start), (self.end, size)] if self.is_open else []
        return [*self.links, *((tail, head) for tail, head in ends if tail is not None and head is not None)]

    def described(self, names: Sequence[object]) -> Iterator[str]:
        start, end = ("any place" if place is None else names[place] for place in (self.start, self.end))
        if self.is_open:
            yield f"An open path from {start} to {end}"
        elif self.start is not None:
            yield f"A round trip from {start}"
        if listed := [f"{names[tail]} to {names[head]}" for tail, head in self.links[:3]]:
            more = f" and {len(self.links) - 3:,} more" * (len(self.links) > 3)
            yield f"Required links: {', '.join(listed)}{more}"


def requirements_of(
    origin: object, options: LoadOptions, names: Sequence[object], fixed: Sequence[Link], directed: bool
) -> Requirements:
    """Return what the options ask for, together with the `fixed` links of the input."""
    places = _Places(origin, names)
    start, end = (
        places.number(f"--{role}", options[role]) if role in options else None for role in ("start", "end")
    )
    if start is not None and start == end:
        if "open" in options:
            raise InputError(f"{origin}: an open path cannot both start and end at {names[start]!r}")
        end = None
    distinct: dict[object, Link] = {}
    for link in [*fixed, *map(places.link, options.get("required_link", ()))]:
        if link[0] == link[1]:
            raise InputError(f"{origin}: a required link leads from {names[link[0]]!r} to itself")
        distinct.setdefault(link if directed else frozenset(link), link)
    return Requirements("open" in options or end is not None, start, end, tuple(distinct.values()))


class _Places:
    """Finds places by their names or numbers, ignoring case."""

    def __init__(self, origin: object, names: Sequence[object]) -> None:
        self._origin, self._names = origin, names
        self._numbers = {tidy_name(str(name)).casefold(): number for number, name in enumerate(names)}

    def _find(self, name: str) -> int | None:
        key = tidy_name(name).casefold()
        return self._numbers.get(
            key, self._numbers.get(key.removesuffix(".0"))
        )  # a data frame makes 7 into 7.0

    def number(self, flag: str, name: str) -> int:
        if (number := self._find(name)) is None:
            first, last = self._names[0], self._names[-1]
            known = f"such as {first!r}" if isinstance(first, str) else f"from {first} to {last}"
            raise InputError(f"{self._origin}: {flag} must name one of its places, {known}, not {name!r}")
        return number

    def link(self, given: str | Sequence[str]) -> Link:
        """Find a pair of names, or text with several commas, of which one must stand between two names."""
        if not isinstance(given, str):
            return self.number("--required-link", given[0]), self.number("--required-link", given[1])
        cuts = [cut for cut, letter in enumerate(given) if letter == ","]
        pairs = [(self._find(given[:cut]), self._find(given[cut + 1 :])) for cut in cuts]
        if len(found := [(tail, head) for tail, head in pairs if tail is not None and head is not None]) != 1:
            raise InputError(f"{self._origin}: --required-link must name two of its places, not {given!r}")
        return found[0]


def chains_of(links: Sequence[Link], directed: bool) -> list[list[int]]:
    """Join links, of which no place has too many, into chains. A ring ends with its first place again."""
    onward: dict[int, list[int]] = {}
    for tail, head in links:
        onward.setdefault(tail, []).append(head)
        onward.setdefault(head, []).extend([] if directed else [tail])
    heads = {head for _, head in links}
    outer = [
        place for place, others in onward.items() if (place not in heads if directed else len(others) == 1)
    ]
    chains = []
    for first in [*outer, *onward]:
        chain = [first]
        while onward[chain[-1]]:
            chain.append(onward[chain[-1]].pop())
            if not directed:
                onward[chain[-1]].remove(chain[-2])
        chains += [chain] if len(chain) > 1 else []
    return chains


def conflict(wanted: Requirements, is_allowed: Flags, names: Sequence[object], directed: bool) -> str | None:
    """Return a reason why no route meets the requirements, if a quick test finds one."""
    is_allowed = is_allowed & ~np.eye(len(names), dtype=np.bool_)
    for tail, head in wanted.links:
        if not is_allowed[tail, head]:
            return f"the link from {names[tail]!r} to {names[head]!r} is required, but forbidden"
    return (
        _too_many_links(wanted, names, directed)
        or _early_ring(wanted, names, directed)
        or (
            _no_path(wanted, is_allowed, names) if wanted.is_open else infeasibility_reason(is_allowed, names)
        )
        or _no_tour_with_links(wanted, is_allowed, names, directed)
    )


def _too_many_links(wanted: Requirements, names: Sequence[object], directed: bool) -> str | None:
    tails, heads = np.array(wanted.links, int).reshape(-1, 2).T
    leaving, entering = (np.bincount(places, minlength=len(names)) for places in (tails, heads))
    limits = (
        [(leaving, 1, "leave"), (entering, 1, "enter")] if directed else [(leaving + entering, 2, "meet at")]
    )
    for counts, most, verb in limits:
        if counts.max() > most:
            return f"{counts.max()} required links {verb} {names[int(counts.argmax())]!r}"
    for place, role, counts, verb in (
        (wanted.start, "start", entering, "enters"),
        (wanted.end, "end", leaving, "leaves"),
    ):
        if wanted.is_open and place is not None:
            if directed and counts[place]:
                return f"a required link {verb} the {role}, {names[place]!r}"
            if leaving[place] + entering[place] > 1:
                return f"2 required links meet at the {role}, {names[place]!r}"
    return None


def _early_ring(wanted: Requirements, names: Sequence[object], directed: bool) -> str | None:
    for chain in chains_of(wanted.tour_links(len(names)), directed):
        if chain[0] == chain[-1] and len(chain) - 1 < len(names) + wanted.is_open:
            if len(names) in chain:
                return "the required links lead from the start to the end without visiting every place"
            fault = "which an open path cannot have" if wanted.is_open else "which leaves out other places"
            return f"the required links form a ring through {names[chain[0]]!r}, {fault}"
    return None


def _no_path(wanted: Requirements, is_allowed: Flags, names: Sequence[object]) -> str | None:
    if is_allowed.sum() == len(names) * (len(names) - 1):
        return None
    from scipy.sparse import csgraph, csr_array

    def unreached(links: Flags, first: int) -> list[int]:
        reached = csgraph.breadth_first_order(csr_array(links), first, return_predecessors=False)
        return np.setdiff1d(range(len(names)), reached).tolist()

    if apart := unreached(is_allowed | is_allowed.T, 0):
        return f"there is no way between {names[0]!r} and {names[apart[0]]!r}"
    if wanted.start is not None and (apart := unreached(is_allowed, wanted.start)):
        return f"there is no way from {names[wanted.start]!r} to {names[apart[0]]!r}"
    if wanted.end is not None and (apart := unreached(is_allowed.T, wanted.end)):
        return f"there is no way from {names[apart[0]]!r} to {names[wanted.end]!r}"
    fixed = {wanted.start, wanted.end} - {None}
    dead_ends = sorted(set(np.flatnonzero((is_allowed | is_allowed.T).sum(axis=1) < 2).tolist()) - fixed)
    if len(dead_ends) + len(fixed) > 2:
        return f"{names[dead_ends[-1]]!r} is linked with only one place, and other places must be the ends"
    return None


def _no_tour_with_links(
    wanted: Requirements, is_allowed: Flags, names: Sequence[object], directed: bool
) -> str | None:
    """Forbid the links that the required ones rule out, and test what is left."""
    if is_allowed.sum() == len(names) * (len(names) - 1):
        return None
    left = np.pad(is_allowed, (0, int(wanted.is_open)), constant_values=True)
    tails, heads = np.array(wanted.tour_links(len(names)), int).reshape(-1, 2).T
    if directed:
        left[tails] = left[:, heads] = False
    else:
        full = np.flatnonzero(np.bincount([*tails, *heads], minlength=1) == 2)
        left[full] = left[:, full] = False
        left[heads, tails] = True
    left[tails, heads] = True
    if not (reason := infeasibility_reason(left, [*names, *[""] * wanted.is_open])):
        return None
    if wanted.is_open:  # The reason may be about the dummy city.
        return "the links that are allowed leave no such path through every place"
    return f"given the required links, {reason}"
