"""A tour under construction: disjoint paths that are joined end to end.

With undirected edges a node is a city. With directed edges each city is two nodes that start out joined:
its exit, numbered like the city, and its entry, numbered `size` higher. An edge then runs from an exit to an
entry, and the rest of the logic is the same.
"""

from typing import NamedTuple

from modeco.core.arrays import Integers
from modeco.jit.compiled import helper
from modeco.problems.tsp.tours import CITY_MASK, edge_cities


class Fragments(NamedTuple):
    entry_offset: int
    """What to add to a city to get the node where an edge enters it: 0 unless directed."""
    degree: Integers
    """For each node, how many edges it has."""
    far_end: Integers
    """For a node with a free end, the other end of its path."""
    links: Integers
    """The XOR of a node's neighbours: given the one that we came from, it yields the other."""


@helper
def clear(fragments: Fragments) -> None:
    """Leave each city on its own."""
    offset = fragments.entry_offset
    for node in range(len(fragments.degree)):
        fragments.degree[node] = 0
        fragments.far_end[node] = node
        fragments.links[node] = 0
    for city in range(offset):
        join(fragments, city, city + offset)


@helper
def edge_nodes(fragments: Fragments, edge: int) -> tuple[int, int]:
    """Return the two nodes that an edge joins."""
    first, second = edge_cities(edge)
    return first, (second + fragments.entry_offset) & CITY_MASK


@helper
def can_join(fragments: Fragments, first: int, second: int) -> bool:
    """Tell whether two different nodes are free ends of different paths."""
    degree = fragments.degree
    return (degree[first] < 2) & (degree[second] < 2) & (fragments.far_end[first] != second)


@helper
def join(fragments: Fragments, first: int, second: int) -> None:
    """Join two paths by an edge between their free ends."""
    far_first = fragments.far_end[first]
    far_second = fragments.far_end[second]
    fragments.far_end[far_first] = far_second
    fragments.far_end[far_second] = far_first
    fragments.degree[first] += 1
    fragments.degree[second] += 1
    fragments.links[first] ^= second
    fragments.links[second] ^= first


@helper
def add_if_fits(fragments: Fragments, edge: int) -> bool:
    """Add an edge if it joins two paths, and tell whether it did."""
    first, second = edge_nodes(fragments, edge)
    fits = can_join(fragments, first, second)
    if fits:
        join(fragments, first, second)
    return fits


@helper
def write_cycle(fragments: Fragments, cycle: Integers) -> None:
    """Write out the cities of the one remaining path, which has only one way to close."""
    node = fragments.entry_offset
    while fragments.degree[node] == 2:
        node += 1
    # Each step waits for the one before, so walking in from both ends takes half the time.
    links = fragments.links
    last = len(cycle) - 1
    front = node & CITY_MASK
    back = fragments.far_end[node] & CITY_MASK
    before = 0
    after = 0
    for position in range(last // 2 + 1):
        if fragments.entry_offset:  # The front is at a city's entry, and the back at an exit.
            before, front = _advance(links, before, front)
        cycle[position] = front
        cycle[last - position] = back
        if fragments.entry_offset:
            after, back = _advance(links, after, back)
        before, front = _advance(links, before, front)
        after, back = _advance(links, after, back)


@helper
def _advance(links: Integers, previous: int, node: int) -> tuple[int, int]:
    """Return a node and the next one along its path."""
    return node, links[node] ^ previous
