"""Building a TSP from one cost matrix per objective, matching their places by name."""

import logging
from collections import Counter
from collections.abc import Sequence

import numpy as np

from modeco.core.arrays import Floats
from modeco.core.limits import MAX_OBJECTIVES, MAX_TOTAL_COST
from modeco.errors import InputError
from modeco.io import limits
from modeco.io.load_options import LoadOptions
from modeco.io.matrices.layers import Layer, matching_order
from modeco.problems.tsp import ROUTE_OPTIONS
from modeco.problems.tsp.constrained import ConstrainedTours
from modeco.problems.tsp.forbidden import infeasibility_reason
from modeco.problems.tsp.problem import TravellingSalesman
from modeco.problems.tsp.requirements import Link, conflict, requirements_of


def check_objectives(count: int) -> None:
    if not count:
        raise InputError("there is no objective")
    if count > MAX_OBJECTIVES:
        raise InputError(f"{count} objectives are past the limit of {MAX_OBJECTIVES}")


def stacked(layers: Sequence[Layer], options: LoadOptions) -> TravellingSalesman:
    """Combine the layers into one problem, ordering the places as in the first layer that names them.

    Layers without names are matched by position.
    """
    check_objectives(len(layers))
    first, size = layers[0], layers[0].size
    model = next((layer for layer in layers if layer.places), first)
    orders = [matching_order(layer, model) for layer in layers]
    for layer in layers:
        if layer.size != size:
            raise InputError(f"{layer.origin}: it has {layer.size} cities, but {first.origin} has {size}")
    if not 3 <= size <= limits.MAX_PLACES:
        raise InputError(f"{first.origin}: its {size:,} places are not from 3 to {limits.MAX_PLACES:,}")
    if len(layers) * size**2 > limits.MAX_COSTS:
        raise InputError(
            f"{first.origin}: {len(layers)} objectives of {size:,} cities "
            f"are past the limit of {limits.MAX_COSTS:,} costs"
        )
    for layer in layers:
        if model.places and not layer.places:
            logging.getLogger("modeco").warning(
                "%s names no places, so it is taken to have the order of %s.", layer.origin, model.origin
            )
    costs, numbered, fixed = np.empty((size, size, len(layers))), [], []
    for column, (layer, order) in enumerate(zip(layers, orders, strict=True)):
        matrix, label = layer.costs()
        costs[:, :, column] = matrix[order][:, order]
        numbered += [] if label is None else [(label, layer.origin)]
        fixed += _fixed_links(layer, label or 0)
        if label is not None and label != numbered[0][0]:
            raise InputError(
                f"{layer.origin}: its cities count from {label}, "
                f"but those of {numbered[0][1]} from {numbered[0][0]}"
            )
    costs[range(size), range(size)] = 0
    first_label = numbered[0][0] if numbered else 1
    _check_costs(costs, layers, model.places or range(first_label, first_label + size))
    names = _distinct([layer.name for layer in layers])
    hint = max(layer.hint for layer in layers)
    problem = tour_problem(first.origin, costs, names, options, model.places, first_label, fixed, hint)
    problem.summary_lines = [*(note for layer in layers for note in layer.notes), *problem.summary_lines]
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
    places: tuple[str, ...] = (),
    first_label: int = 1,
    fixed: Sequence[Link] = (),
    hint: str = "",
) -> TravellingSalesman:
    """Return the problem with its required ends and links. Refuse one that plainly has no solution."""
    names: Sequence[object] = places or range(first_label, first_label + len(costs))
    refusal = f"{origin}: it has no feasible solution"
    if not fixed and not options.keys() & ROUTE_OPTIONS:
        if costs.max() == np.inf and (reason := infeasibility_reason(np.isfinite(costs.max(axis=2)), names)):
            raise InputError(f"{refusal}: {reason}{hint}")
        problem = TravellingSalesman(costs, name="", objective_names=objective_names, first_label=first_label)
    else:
        is_allowed = np.isfinite(costs.max(axis=2))
        costs[~is_allowed] = np.inf
        directed = not np.array_equal(costs, costs.swapaxes(0, 1))
        wanted = requirements_of(origin, options, names, fixed, directed)
        if reason := conflict(wanted, is_allowed, names, directed):
            raise InputError(f"{refusal}: {reason}{hint}")
        try:
            problem = ConstrainedTours(
                costs, wanted, objective_names=objective_names, first_label=first_label
            )
        except OverflowError:
            raise InputError(
                f"{origin}: its costs are too large to add up exactly with open ends or required links"
            ) from None
        problem.summary_lines = list(wanted.described(names))
        problem.options = {name: options[name] for name in ROUTE_OPTIONS if name in options}
    problem.places = places
    return problem


def _fixed_links(layer: Layer, first_label: int) -> list[Link]:
    for city in (city for edge in layer.fixed_edges for city in edge):
        if not 0 <= city - first_label < layer.size:
            raise InputError(f"{layer.origin}: a fixed edge has the city {city}, which does not exist")
    return [(tail - first_label, head - first_label) for tail, head in layer.fixed_edges]


def _check_costs(costs: Floats, layers: Sequence[Layer], places: Sequence[object]) -> None:
    """Refuse costs that are NaN or too large."""
    largest = MAX_TOTAL_COST / len(costs)
    if -largest <= costs.min() and costs.max() <= largest:
        return
    for start, end, column in np.argwhere(~(np.abs(costs) <= largest) & (costs != np.inf))[:1].tolist():
        raise InputError(
            f"{layers[column].origin}: the cost from {places[start]!r} to {places[end]!r} "
            f"is {costs[start, end, column]:g}; it must be within ±{largest:.3g}, or inf to forbid the link"
        )


def _distinct(names: Sequence[str]) -> list[str]:
    """Append its position to each name that occurs more than once."""
    counts = Counter(names)
    return [f"{name} ({number})" if counts[name] > 1 else name for number, name in enumerate(names, start=1)]
