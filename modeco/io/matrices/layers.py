"""A layer is the cost matrix of one objective. It is made from costs, places or links."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from modeco.core.arrays import Floats
from modeco.errors import InputError
from modeco.io.columns.links import Links, pair_keys
from modeco.io.columns.missing_links import apply_link_options, has_zero_triangle
from modeco.io.columns.places import Places
from modeco.io.files import printable
from modeco.io.load_options import LoadOptions
from modeco.io.matrices.square import Matrix


class Layer(NamedTuple):
    """The costs of one objective. The matrix need not be allocated until `costs` is called."""

    origin: object
    name: str
    size: int
    costs: Callable[[], tuple[Floats, int | None]]
    """Returns the matrix, and the first city's number if the cities have numbers."""
    places: tuple[str, ...] = ()
    points: Floats | None = None
    notes: Sequence[str] = ()
    """Lines that say what was read."""
    hint: str = ""
    """What to add to a refusal for having no tour."""
    unit: str = ""
    """One of m, km, mi, seconds and minutes, if the input's format or type says so."""
    negative_cell: str = ""
    """Words that name a negative cell, in an input that should have none."""
    fixed_edges: Sequence[tuple[int, int]] = ()
    """The links that the input requires, by the numbers that it gives its cities."""


def matching_order(layer: Layer, model: Layer) -> Any:
    """Return the index that puts a layer's places in the model's order."""
    if not layer.places or layer is model:
        return slice(layer.size)
    positions = {place.casefold(): number for number, place in enumerate(layer.places)}
    for holder, other in ((layer, model), (model, layer)):
        known = {place.casefold() for place in other.places}
        missing = [place for place in holder.places if place.casefold() not in known]
        if missing:
            raise InputError(f"{holder.origin}: it has {missing[0]!r}, which {other.origin} lacks")
    return [positions[place.casefold()] for place in model.places]


def layer_of_matrix(origin: object, name: str, matrix: Matrix, options: LoadOptions, used: set[str]) -> Layer:
    """Return the layer of a matrix whose diagonal is 0. Add to `used` the options that apply to it."""
    used |= {"no_link", "one_way"}
    if has_zero_triangle(matrix.costs):
        used.add("two_way")
    costs = apply_link_options(matrix.costs, origin, options.get("no_link"), options.is_two_way)
    return Layer(
        origin=origin,
        name=name,
        size=len(costs),
        costs=lambda: (costs, None),
        places=matrix.names,
        notes=[f"{origin}: {matrix_note(costs, matrix.names)}"],
    )


def in_minutes(layer: Layer) -> Layer:
    """Return the layer marked as one whose input held lengths of time."""
    return layer._replace(unit="minutes", notes=[f"{note}, in minutes" for note in layer.notes])


def matrix_note(costs: Floats, names: Sequence[str]) -> str:
    """Return words that say what a matrix was read as."""
    parts = [
        f"a cost matrix of {len(costs):,} {'named' if names else 'numbered'} places",
        "two-way" if np.array_equal(costs, costs.T) else "one-way from row to column",
    ]
    closed = int(np.isinf(costs).sum())
    if closed:
        parts.append(f"{closed:,} of its cells closed")
    return ", ".join(parts)


def layer_of_places(origin: object, name: str, places: Places) -> Layer:
    distances = "great-circle distances in km" if places.is_on_globe else "straight-line distances"
    notes = [f"{origin}: {len(places.points):,} places, with {distances}"]
    notes += [f"  {note}" for note in places.notes]
    return Layer(
        origin=origin,
        name=name,
        size=len(places.points),
        costs=lambda: (places.distances(), None),
        places=places.names,
        points=places.map_points(),
        notes=notes,
    )


def layers_of_links(origin: object, links: Links, *, is_two_way: bool) -> Iterator[Layer]:
    """Yield a layer per cost column of an edge list. Links that it omits are forbidden."""
    notes = links.described(origin, "places", is_two_way=is_two_way)
    hint = ""
    if is_two_way:
        links = links.both_ways()
    elif links.has_each_pair_once:
        hint = "; links are one-way unless you give --two-way"
    _check_repeats(origin, links)
    for column, name in enumerate(links.cost_names):
        yield Layer(
            origin=origin,
            name=printable(name),
            size=len(links.nodes),
            costs=partial(_matrix_of_links, links, column),
            places=links.nodes,
            notes=notes if column == 0 else (),
            hint=hint,
            unit="minutes" if name in links.duration_names else "",
        )


def _matrix_of_links(links: Links, column: int) -> tuple[Floats, None]:
    size = len(links.nodes)
    costs = np.full((size, size), np.inf)
    tails, heads = links.ends.T
    costs[tails, heads] = links.costs[:, column]
    return costs, None


def _check_repeats(origin: object, links: Links) -> None:
    """Refuse a link that is given twice with different costs."""
    keys = pair_keys(links.ends, len(links.nodes))
    _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
    differs = (links.costs[firsts[groups]] != links.costs).any(axis=1)
    if not differs.any():
        return
    repeat = differs.argmax()
    tail, head = (links.nodes[node] for node in links.ends[repeat])
    link = f"the link from {tail!r} to {head!r}"
    if links.listing is None:
        raise InputError(f"{origin}: {link} is given twice, with different costs")
    row = links.listing.rows[links.rows[repeat]]
    raise links.listing.sheet.error(f"{link} has other costs in another row", row)
