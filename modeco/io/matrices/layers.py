"""One cost matrix, and matching its places with those of another by name."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from modeco.core.arrays import Floats
from modeco.errors import InputError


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
        if missing := [place for place in holder.places if place.casefold() not in known]:
            raise InputError(f"{holder.origin}: it has {missing[0]!r}, which {other.origin} lacks")
    return [positions[place.casefold()] for place in model.places]
