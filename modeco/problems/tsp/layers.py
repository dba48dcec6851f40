"""Building a TSP from one cost matrix per objective, matching their places by name."""

import logging
from collections import Counter
from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.limits import MAX_OBJECTIVES, MAX_TOTAL_COST
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.load_options import LoadOptions
from modeco.io.matrices.layers import Layer, matching_order
from modeco.problems.tsp import TOUR_OPTIONS
from modeco.problems.tsp.conflicts import why_no_route, why_no_tour
from modeco.problems.tsp.constrained import ConstrainedTours
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.requirements import Link, requirements_of

_FEWEST_PLACES = 3


def check_objectives(count: int) -> None:
    if not count:
        raise InputError("there is no objective")
    if count > MAX_OBJECTIVES:
        raise InputError(f"{count} objectives are past the limit of {MAX_OBJECTIVES}")


def problem_of_layers(layers: Sequence[Layer], options: LoadOptions) -> TravellingSalesman:
    """Combine the layers into one problem, ordering the places as in the first layer that names them.

    Layers without names are matched by position.
    """
    check_objectives(len(layers))
    model = next((layer for layer in layers if layer.places), layers[0])
    orders = [matching_order(layer, model) for layer in layers]
    _check_sizes(layers)
    for layer in layers:
        if model.places and not layer.places:
            logging.getLogger("modeco").warning(
                "%s names no places, so it is taken to have the order of %s.", layer.origin, model.origin
            )
    costs, first_label, fixed = _read_costs(layers, orders)
    _check_costs(costs, layers, model.places or range(first_label, first_label + len(costs)))
    names = _distinct([layer.name for layer in layers])
    problem = tour_problem(
        layers[0].origin,
        costs,
        names,
        options,
        places=model.places,
        first_label=first_label,
        fixed=fixed,
        hint=max(layer.hint for layer in layers),
    )
    notes = [note for layer in layers for note in layer.notes]
    problem.summary_lines = [*notes, *problem.summary_lines]
    problem.maps = {
        name: layer.points[order]
        for name, layer, order in zip(names, layers, orders, strict=True)
        if layer.points is not None
    }
    return problem


def tour_problem(
    origin: object,
    costs: Floats,
    objective_names: Sequence[str],
    options: LoadOptions,
    *,
    places: tuple[str, ...] = (),
    first_label: int = 1,
    fixed: Sequence[Link] = (),
    hint: str = "",
) -> TravellingSalesman:
    """Return the problem with its required ends and links. Refuse one that plainly has no solution.

    `fixed` are the links that the input itself requires, and `hint` ends the message of a refusal.
    """
    names: Sequence[object] = places or range(first_label, first_label + len(costs))

    def refuse_for(reason: str | None) -> None:
        if reason:
            raise InputError(f"{origin}: it has no feasible solution: {reason}{hint}")

    if fixed or options.keys() & TOUR_OPTIONS:
        is_allowed = np.isfinite(costs.max(axis=2))
        costs[~is_allowed] = np.inf
        directed = not np.array_equal(costs, costs.swapaxes(0, 1))
        requirements = requirements_of(origin, options, names, fixed, directed)
        refuse_for(why_no_route(requirements, is_allowed, names, directed))
        try:
            problem: TravellingSalesman = ConstrainedTours(
                costs, requirements, objective_names=objective_names, first_label=first_label
            )
        except OverflowError:
            raise InputError(
                f"{origin}: its costs are too large to add up exactly with open ends or required links"
            ) from None
        problem.summary_lines = list(requirements.summary_lines(names))
        problem.options = {name: options[name] for name in TOUR_OPTIONS if name in options}
    else:
        if costs.max() == np.inf:
            refuse_for(why_no_tour(np.isfinite(costs.max(axis=2)), names))
        problem = TravellingSalesman(costs, name="", objective_names=objective_names, first_label=first_label)
    problem.places = places
    return problem


def _check_sizes(layers: Sequence[Layer]) -> None:
    """Refuse layers that differ in size, or are too small or too large."""
    first = layers[0]
    size = first.size
    for layer in layers:
        if layer.size != size:
            raise InputError(f"{layer.origin}: it has {layer.size} cities, but {first.origin} has {size}")
    if not _FEWEST_PLACES <= size <= limits.MAX_PLACES:
        raise InputError(
            f"{first.origin}: its {size:,} places are not from {_FEWEST_PLACES} to {limits.MAX_PLACES:,}"
        )
    if len(layers) * size**2 > limits.MAX_COSTS:
        raise InputError(
            f"{first.origin}: {len(layers)} objectives of {size:,} cities "
            f"are past the limit of {limits.MAX_COSTS:,} costs"
        )


def _read_costs(layers: Sequence[Layer], orders: Sequence[Any]) -> tuple[Floats, int, list[Link]]:
    """Return the costs in the given orders, the number that the cities count from, and the fixed links."""
    size = layers[0].size
    costs = np.empty((size, size, len(layers)))
    fixed = []
    first_label = 1
    first_numbered = None  # the first layer that numbers its cities
    for column, (layer, order) in enumerate(zip(layers, orders, strict=True)):
        matrix, label = layer.costs()
        costs[:, :, column] = matrix[order][:, order]
        fixed += _fixed_links(layer, label or 0)
        if label is None:
            continue
        if first_numbered is None:
            first_numbered = layer
            first_label = label
        elif label != first_label:
            raise InputError(
                f"{layer.origin}: its cities count from {label}, "
                f"but those of {first_numbered.origin} from {first_label}"
            )
    costs[range(size), range(size)] = 0
    return costs, first_label, fixed


def _fixed_links(layer: Layer, first_label: int) -> list[Link]:
    for city in chain.from_iterable(layer.fixed_edges):
        if not 0 <= city - first_label < layer.size:
            raise InputError(f"{layer.origin}: a fixed edge has the city {city}, which does not exist")
    return [(tail - first_label, head - first_label) for tail, head in layer.fixed_edges]


def _check_costs(costs: Floats, layers: Sequence[Layer], places: Sequence[object]) -> None:
    """Refuse costs that are NaN or too large."""
    largest = MAX_TOTAL_COST / len(costs)
    if -largest <= costs.min() and costs.max() <= largest:
        return
    is_valid = (np.abs(costs) <= largest) | (costs == np.inf)
    if not is_valid.all():
        start, end, column = np.argwhere(~is_valid)[0].tolist()
        raise InputError(
            f"{layers[column].origin}: the cost from {places[start]!r} to {places[end]!r} "
            f"is {costs[start, end, column]:g}; it must be within ±{largest:.3g}, or inf to forbid the link"
        )


def _distinct(names: Sequence[str]) -> list[str]:
    """Append its position to each name that occurs more than once."""
    counts = Counter(names)
    return [f"{name} ({number})" if counts[name] > 1 else name for number, name in enumerate(names, start=1)]
