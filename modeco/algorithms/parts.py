"""From the name of a choice to the operator that it stands for."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from modeco.algorithms.settings import Settings
from modeco.operators import adaptive, edge_crossover, mating, permutations, real
from modeco.operators import control as controls
from modeco.operators import crossover as crossovers
from modeco.operators import repair as repairs
from modeco.operators.donors import distinct_donors
from modeco.operators.greedy_crossover import greedy_recombination
from modeco.operators.mutation import FORMULAS, dropping, set_mutation
from modeco.operators.set_crossover import set_crossover
from modeco.problems.protocol import Problem
from modeco.selection import nrsga, paes, pruning, spea2, steady_state
from modeco.selection import replacement as replacements

Operator = Callable[..., Any]

_PAIRINGS: dict[str, Operator] = {
    "nsga2": mating.crowded_tournaments,
    "spea2": mating.strength_tournaments,
    "steady-state": mating.dominance_tournaments,
    "nrsga": mating.universal_sampling,
    "paes": mating.each_alone,
}
_MOVES = {
    "inversion": permutations.INVERSION,
    "swap": permutations.SWAP,
    "double-bridge": permutations.DOUBLE_BRIDGE,
}
_REPAIRS: dict[str | None, Operator] = {
    "objective-wise": repairs.objective_wise,
    "random": repairs.at_random,
    "half": repairs.half_and_half,
    "walk": repairs.by_walking,
    None: repairs.where_needed,
}
_CROSSOVERS: dict[str, Operator] = {
    "ox": crossovers.exponential_ox,
    "ox-two-cut": crossovers.two_cut_ox,
    "aex": edge_crossover.alternating_edges,
    "pmx": permutations.partially_mapped,
    "cycle": permutations.by_cycles,
    "uniform-order": permutations.uniform_order,
    "binomial": real.binomial,
    "exponential": real.exponential,
    "none": crossovers.uncrossed,
}
_KNOWING_CROSSOVERS: dict[str, Operator] = {
    "gpx": edge_crossover.partition,
    "gx": greedy_recombination,
    "sbx": real.simulated_binary,
}
_THESIS_CONTROLS: dict[str, Operator] = {
    "jde": controls.jde,
    "evolved": controls.evolved,
    "evolved-f": controls.evolved_scale,
    "random": controls.at_random,
}
_CONTROLS: dict[str, tuple[Operator, Operator]] = {
    "mdde": (adaptive.mdde, controls.no_learning),
    "spde": (adaptive.spde, controls.no_learning),
    "demowsa": (adaptive.demowsa, controls.no_learning),
    "samde": (adaptive.samde, controls.no_learning),
    "jade2": (adaptive.jade2, adaptive.jade2_learning),
    "ow-mosade": (adaptive.ow_mosade, adaptive.ow_mosade_learning),
    "pdcade": (adaptive.pdcade, adaptive.pdcade_learning),
}
_REPLACEMENTS: dict[str, Operator] = {
    "pareto": replacements.pareto,
    "concave-hull": replacements.concave_hull,
    "convex-hull": replacements.convex_hull,
    "one-to-one": replacements.one_to_one,
    "best": replacements.best_distinct,
    "demo": replacements.demo,
    "gde3": replacements.gde3,
    "steady-state": steady_state.by_scaled_sum,
    "steady-state-random": steady_state.by_random_objective,
    "nrsga": nrsga.select,
    "spea2": spea2.select,
    "paes": paes.select,
}
_PRUNINGS = {"crowding": pruning.by_crowding, "stepwise": pruning.stepwise, "nearest": pruning.by_nearest}


def pairing(settings: Settings) -> Operator:
    if settings.mutation in mating.STRATEGIES:
        return partial(mating.by_strategy, strategy=settings.mutation)
    return _PAIRINGS.get(settings.algorithm, distinct_donors)


def mutation(problem: Any, name: str) -> Operator:
    if name in FORMULAS:
        return partial(set_mutation, problem=problem, formula=name)
    if name in _MOVES:
        return partial(permutations.rearranged, move=_MOVES[name])
    if name in mating.STRATEGIES:
        return real.differential
    return partial(dropping, problem=problem) if name == "drop" else partial(real.polynomial, problem=problem)


def repair(settings: Settings) -> Operator:
    if settings.repair_objective is None:
        return _REPAIRS[settings.repair]
    return partial(repairs.greedy, objective=settings.repair_objective - 1)


def crossover(problem: Problem, name: str, is_genetic: bool) -> Operator:
    if name == "sets":
        return partial(set_crossover, problem=problem, is_even=is_genetic)
    return _CROSSOVERS.get(name) or partial(_KNOWING_CROSSOVERS[name], problem=problem)


def control(problem: Problem, settings: Settings, fixed: Mapping[str, Any]) -> tuple[Operator, Operator]:
    """Return what sets F and CR, and what learns from their success."""
    if settings.control not in _CONTROLS:
        adapt = _THESIS_CONTROLS.get(settings.control) or partial(controls.fixed, **fixed)
        return adapt, controls.no_learning
    adapt, learn = _CONTROLS[settings.control]
    more = {} if settings.horizon is None else {"horizon": settings.horizon}
    return partial(adapt, largest=2.0 if problem.encoding == "vector" else 1.0, **more), learn


def replacement(settings: Settings) -> Operator:
    tunings = {"alpha": settings.alpha, "pruning": _PRUNINGS.get(settings.pruning or "")}
    given = {name: value for name, value in tunings.items() if value is not None}
    return partial(_REPLACEMENTS[settings.replacement or "one-to-one"], **given)
