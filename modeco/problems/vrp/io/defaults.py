"""From what was read and the user's options to a checked problem, with the lines that say what it is."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from modeco.core import limits
from modeco.errors import InputError
from modeco.io.input_warnings import warn_of_input
from modeco.io.load_options import LoadOptions
from modeco.io.tables.sheets import tidy_name
from modeco.problems.vrp.feasibility import infeasibility_reason
from modeco.problems.vrp.instance import OBJECTIVES, ProblemData
from modeco.problems.vrp.problem import VehicleRouting

_HOURS = 24


def completed(origin: object, given: ProblemData, options: LoadOptions) -> VehicleRouting:
    given = given.depot_first(_depot(origin, given, options.get("depot")))
    stated = {name: options[name] for name in ("vehicles", "max_length", "max_duration") if name in options}
    given = replace(
        given,
        **stated,
        capacities=_capacities(origin, given, options),
        objectives=_objectives(origin, given, options),
    )
    _check_numbers(origin, given)
    _check_times(origin, given)
    for load, demands in given.demands.items() if "depot" not in options else ():
        if demands[0]:
            warn_of_input(
                f"{origin}: {given.places[0]!r} is the depot, so its {load} is not delivered; "
                "--depot can name another"
            )
    if given.prizes is not None and "prize" not in given.objectives:
        warn_of_input(f"{origin}: all customers are served, since prize is not among the --objectives")
    problem = VehicleRouting(given)
    if reason := infeasibility_reason(given, problem.instance):
        raise InputError(f"{origin}: it has no feasible solution: {reason}")
    problem.summary_lines = [*given.notes, *_described(given, int(problem.instance.is_required.sum()))]
    return problem


def _depot(origin: object, given: ProblemData, name: str | None) -> int:
    """Return the row that the user or the file names, or else the one called depot, or else the first."""
    known = [place.casefold() for place in given.places]
    if name is None:
        return given.depot if given.depot is not None else known.index("depot") if "depot" in known else 0
    if (key := tidy_name(name).casefold()) not in known:
        raise InputError(
            f"{origin}: --depot must name one of its places, such as {given.places[0]!r}, not {name!r}"
        )
    return known.index(key)


def _capacities(origin: object, given: ProblemData, options: LoadOptions) -> Mapping[str, float]:
    capacity = options.get("capacity")
    stated = (
        [] if capacity is None else list(capacity.values()) if isinstance(capacity, Mapping) else [capacity]
    )
    if len(stated or given.capacities) != len(given.demands):
        cause = (
            "its demands need one --capacity"
            if given.demands
            else "it has no demands for --capacity to limit"
        )
        raise InputError(f"{origin}: {cause}")
    return dict(zip(given.demands, stated, strict=True)) if stated else given.capacities


def _objectives(origin: object, given: ProblemData, options: LoadOptions) -> list[str]:
    choices = {name.casefold().replace("_", "-"): name for name in (*given.further_costs, *OBJECTIVES)}
    wanted, found = options.get("objectives", given.objectives), []
    for name in [str(wanted)] if isinstance(wanted, int) else wanted:
        if (objective := choices.get(name.casefold().replace("_", "-"))) is None or objective in found:
            listed = ", ".join(dict.fromkeys([*OBJECTIVES, *given.further_costs]))
            raise InputError(f"{origin}: --objectives takes each of {listed} at most once, and not {name!r}")
        found.append(objective)
    needs = {"prize": (given.prizes, "prizes"), "lateness": (given.closes, "time windows")}
    for objective in needs.keys() & found:
        if needs[objective][0] is None:
            raise InputError(
                f"{origin}: it has no {needs[objective][1]}, which the objective {objective} needs"
            )
    if len(found) > limits.MAX_OBJECTIVES:
        raise InputError(f"{origin}: {len(found)} objectives are past the limit of {limits.MAX_OBJECTIVES}")
    return found


def _check_numbers(origin: object, given: ProblemData) -> None:
    largest = limits.MAX_TOTAL_COST / (4 * len(given.places))
    matrices = {"distance": given.distances, "travel time": given.times, **given.further_costs}
    for name, matrix in matrices.items():
        for start, end in (
            () if matrix is None else np.argwhere(~((matrix >= 0) & (matrix <= largest) | (matrix == np.inf)))
        ):
            raise InputError(
                f"{origin}: the {name} from {given.places[start]!r} to {given.places[end]!r} must be "
                f"from 0 to {largest:.3g}; to forbid the link, leave it empty or give --no-link"
            )
    closes = None if given.closes is None else np.where(given.closes == np.inf, 0, given.closes)
    columns = {
        "service time": given.service,
        "opening time": given.opens,
        "closing time": closes,
        "prize": given.prizes,
    }
    for name, column in (*given.demands.items(), *columns.items()):
        for place in () if column is None else np.flatnonzero(~((column >= 0) & (column <= largest))):
            raise InputError(
                f"{origin}: the {name} of {given.places[place]!r} must be from 0 to {largest:.3g}"
            )
    if min(given.capacities.values(), default=0) < 0:
        raise InputError(f"{origin}: a capacity cannot be negative")


def _check_times(origin: object, given: ProblemData) -> None:
    """A distance can stand for a time only where neither has a unit."""
    has_windows = given.opens is not None or given.closes is not None
    is_timed = has_windows or "duration" in given.objectives or given.max_duration < np.inf
    if given.times is None and (given.has_clock or (is_timed and given.degrees is not None)):
        raise InputError(
            f"{origin}: travel times are needed; give --speed, or a matrix of them, "
            "which --time-matrix can name"
        )
    last = 0 if given.closes is None else given.closes[given.closes < np.inf].max(initial=0)
    if given.times is not None and not given.has_clock and 0 < last <= _HOURS:
        warn_of_input(f"{origin}: its time windows are read as minutes; write times of day as 08:30")


def _described(given: ProblemData, required: int) -> Iterator[str]:
    customers = len(given.places) - 1
    optional = f", of whom {customers - required:,} may be left out" * (required < customers)
    yield f"Depot: {given.places[0]}. Customers: {customers:,}{optional}"
    bounds = {f"{load} carried": most for load, most in given.capacities.items()}
    bounds |= {"length": given.max_length, "duration": given.max_duration}
    each = ", ".join(f"{name} {most:,.12g}" for name, most in bounds.items() if most < np.inf)
    fleet = f"at most {given.vehicles:,}" if given.vehicles else "any number"
    yield f"Vehicles: {fleet}{f'. Limits for each: {each}' * bool(each)}"
    if given.opens is not None or given.closes is not None:
        rule = "may start late" if "lateness" in given.objectives else "must start within its window"
        yield f"Time windows: service {rule}{'. Travel time equals distance' * (given.times is None)}"
