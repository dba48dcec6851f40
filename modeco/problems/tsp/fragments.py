"""A tour under construction: disjoint paths that are joined end to end.

With undirected edges a node is a city. With directed edges each city is two nodes that start out joined:
its exit, numbered like the city, and its entry, numbered `size` higher. An edge then runs from an exit to an
entry, and the rest of the logic is the same.
"""

from typing import NamedTuple

from modeco.core.arrays import Integers
from modeco.jit.compiled import helper
from modeco.problems.tsp.tours import edge_cities


class Fragments(NamedTuple):
    entry_offset: int
    """What to add to a city to get the node where an edge enters it: 0 unless directed."""
    degree: Integers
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
    return first, (second + fragments.entry_offset) & 0xFFFF


@helper
def can_join(fragments: Fragments, first: int, second: int) -> bool:
    """Tell whether two different nodes are free ends of different paths."""
    degree = fragments.degree
    return (degree[first] < 2) & (degree[second] < 2) & (fragments.far_end[first] != second)


@helper
def join(fragments: Fragments, first: int, second: int) -> None:
    """Join two paths by an edge between their free ends."""
    far_first, far_second = fragments.far_end[first], fragments.far_end[second]
    fragments.far_end[far_first] = far_second
    fragments.far_end[far_second] = far_first
    fragments.degree[first] += 1
    fragments.degree[second] += 1
    fragments.links[first] ^= second
    fragments.links[second] ^= first


@helper
def write_cycle(fragments: Fragments, cycle: Integers) -> None:
    """Write out the cities of the one remaining path, which has only one way to close."""
    node = fragments.entry_offset
    while fragments.degree[node] == 2:
        node += 1
    # Each step waits for the one before, so walking in from both ends takes half the time.
    links, last = fragments.links, len(cycle) - 1
    front, back, before, after = node & 0xFFFF, fragments.far_end[node] & 0xFFFF, 0, 0
    for position in range(last // 2 + 1):
        if fragments.entry_offset:
            before, front = front, links[front] ^ before
        cycle[position], cycle[last - position] = front, back
        if fragments.entry_offset:
            after, back = back, links[back] ^ after
        before, front = front, links[front] ^ before
        after, back = back, links[back] ^ after
