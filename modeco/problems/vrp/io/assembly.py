"""From what was read and the user's options to a checked problem, with the lines that say what it is."""

from collections.abc import Mapping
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

_HOURS_IN_A_DAY = 24
_TERMS_PER_PLACE = 4  # room for the numbers that one place adds to a total


def build_problem(origin: object, given: ProblemData, options: LoadOptions) -> VehicleRouting:
    """Apply the options, refuse what is wrong or has no plan, and warn of what looks like a mistake."""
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
    _warn_of_unused_numbers(origin, given, is_depot_chosen="depot" in options)
    problem = VehicleRouting(given)
    reason = infeasibility_reason(given, problem.instance)
    if reason:
        raise InputError(f"{origin}: it has no feasible solution: {reason}")
    required = int(problem.instance.is_required.sum())
    lines = [*given.notes, _customers_line(given, required), _fleet_line(given)]
    if _has_windows(given):
        lines.append(_windows_line(given))
    problem.summary_lines = lines
    return problem


def _depot(origin: object, given: ProblemData, name: str | None) -> int:
    """Return the row that the user or the file names, or else the one called depot, or else the first."""
    known = [place.casefold() for place in given.places]
    if name is not None:
        key = tidy_name(name).casefold()
        if key not in known:
            raise InputError(
                f"{origin}: --depot must name one of its places, such as {given.places[0]!r}, not {name!r}"
            )
        return known.index(key)
    if given.depot is not None:
        return given.depot
    return known.index("depot") if "depot" in known else 0


def _capacities(origin: object, given: ProblemData, options: LoadOptions) -> Mapping[str, float]:
    capacity = options.get("capacity")
    if capacity is None:
        stated = []
    elif isinstance(capacity, Mapping):
        stated = list(capacity.values())
    else:
        stated = [capacity]
    if len(stated or given.capacities) != len(given.demands):
        if given.demands:
            raise InputError(f"{origin}: its demands need one --capacity")
        raise InputError(f"{origin}: it has no demands for --capacity to limit")
    return dict(zip(given.demands, stated, strict=True)) if stated else given.capacities


def _objectives(origin: object, given: ProblemData, options: LoadOptions) -> list[str]:
    choices = {_objective_key(name): name for name in (*given.further_costs, *OBJECTIVES)}
    wanted = options.get("objectives", given.objectives)
    if isinstance(wanted, int):  # a count, which other kinds of problem take
        wanted = [str(wanted)]
    found = []
    for name in wanted:
        objective = choices.get(_objective_key(name))
        if objective is None or objective in found:
            listed = ", ".join(dict.fromkeys([*OBJECTIVES, *given.further_costs]))
            raise InputError(f"{origin}: --objectives takes each of {listed} at most once, and not {name!r}")
        found.append(objective)
    if "prize" in found and given.prizes is None:
        raise InputError(f"{origin}: it has no prizes, which the objective prize needs")
    if "lateness" in found and given.closes is None:
        raise InputError(f"{origin}: it has no time windows, which the objective lateness needs")
    if len(found) > limits.MAX_OBJECTIVES:
        raise InputError(f"{origin}: {len(found)} objectives are past the limit of {limits.MAX_OBJECTIVES}")
    return found


def _objective_key(name: str) -> str:
    return name.casefold().replace("_", "-")


def _check_numbers(origin: object, given: ProblemData) -> None:
    """Refuse numbers that are negative, or too large to add up exactly."""
    largest = limits.MAX_TOTAL_COST / (_TERMS_PER_PLACE * len(given.places))
    matrices = {"distance": given.distances, "travel time": given.times, **given.further_costs}
    for name, matrix in matrices.items():
        if matrix is None:
            continue
        is_valid = ((matrix >= 0) & (matrix <= largest)) | (matrix == np.inf)
        if not is_valid.all():
            start, end = np.argwhere(~is_valid)[0]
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
        if column is None:
            continue
        is_valid = (column >= 0) & (column <= largest)
        if not is_valid.all():
            place = given.places[is_valid.argmin()]
            raise InputError(f"{origin}: the {name} of {place!r} must be from 0 to {largest:.3g}")
    if min(given.capacities.values(), default=0) < 0:
        raise InputError(f"{origin}: a capacity cannot be negative")


def _check_times(origin: object, given: ProblemData) -> None:
    """Refuse a problem that lacks travel times, and warn of windows that look like hours.

    A distance can stand for a time only where neither has a unit.
    """
    if given.times is None:
        is_timed = _has_windows(given) or "duration" in given.objectives or given.max_duration < np.inf
        if given.has_clock or (is_timed and given.degrees is not None):
            raise InputError(
                f"{origin}: travel times are needed; give --speed, or a matrix of them, "
                "which --time-matrix can name"
            )
    elif given.closes is not None and not given.has_clock:
        last_closing = given.closes[given.closes < np.inf].max(initial=0)
        if 0 < last_closing <= _HOURS_IN_A_DAY:
            warn_of_input(f"{origin}: its time windows are read as minutes; write times of day as 08:30")


def _warn_of_unused_numbers(origin: object, given: ProblemData, *, is_depot_chosen: bool) -> None:
    for load, demands in given.demands.items():
        if demands[0] and not is_depot_chosen:
            warn_of_input(
                f"{origin}: {given.places[0]!r} is the depot, so its {load} is not delivered; "
                "--depot can name another"
            )
    if given.prizes is not None and "prize" not in given.objectives:
        warn_of_input(f"{origin}: all customers are served, since prize is not among the --objectives")


def _has_windows(given: ProblemData) -> bool:
    return given.opens is not None or given.closes is not None


def _customers_line(given: ProblemData, required: int) -> str:
    customers = len(given.places) - 1
    line = f"Depot: {given.places[0]}. Customers: {customers:,}"
    if required < customers:
        line += f", of whom {customers - required:,} may be left out"
    return line


def _fleet_line(given: ProblemData) -> str:
    line = f"Vehicles: at most {given.vehicles:,}" if given.vehicles else "Vehicles: any number"
    bounds = {f"{load} carried": most for load, most in given.capacities.items()}
    bounds |= {"length": given.max_length, "duration": given.max_duration}
    listed = ", ".join(f"{name} {most:,.12g}" for name, most in bounds.items() if most < np.inf)
    if listed:
        line += f". Limits for each: {listed}"
    return line


def _windows_line(given: ProblemData) -> str:
    rule = "may start late" if "lateness" in given.objectives else "must start within its window"
    line = f"Time windows: service {rule}"
    if given.times is None:
        line += ". Travel time equals distance"
    return line
