"""The operators that an option such as `--crossover` chooses from: what each needs, and how it is built."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any, NamedTuple

from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import DIFFERENTIAL, GENETIC, Settings
from modeco.operators import adaptive, control, crossover, mutation, permutations, pools, real, repair
from modeco.operators.set_crossover import set_crossover
from modeco.operators.survival import fitness, pruning, replacement, steady_state
from modeco.operators.survival.archive import of_population, of_survivors
from modeco.operators.survival.incremental import IncrementalArchive
from modeco.problems.tsp import edge_crossover
from modeco.problems.tsp.greedy_crossover import greedy_recombination
from modeco.problems.tsp.walk_repair import repair_by_walking

Operator = Callable[..., Any]
Builder = Callable[[Problem, Settings], Any]

_LARGEST_REAL_SCALE = 2.0
_LARGEST_SET_SCALE = 1.0  # since F * S is a subset of S
_CONVEX_ANGLE = 180.0  # degrees


@dataclass(frozen=True)
class Choice:
    """One value of an option such as `--crossover`."""

    summary: str
    """One line for `modeco list`."""
    build: Builder
    """Returns the operator for a problem and a run's settings."""
    _: KW_ONLY
    needs: Feature = Feature.NONE
    """What a problem must offer."""
    family: str | None = None
    """The family of algorithms that it works in, if not both."""
    objectives: int | None = None
    """The number of objectives that it works with, if not any."""
    donors: int = 3
    """Of a mutation: the members that it needs besides the target."""
    uses_archive: bool = False
    """Whether the archive steers the search, and so cannot be left out."""
    default_pruning: str | None = None
    """Of a replacement: the pruning that its source uses."""


class Control(NamedTuple):
    """What a parameter control is built into."""

    adapt: Operator
    learn: Operator = control.no_learning
    first_rates: Operator | None = None
    """Draws the first population's CR, where that is not uniform."""


def _is_genetic(settings: Settings) -> bool:
    """Settings do not name the family, but only those of a genetic algorithm have a mutation rate."""
    return settings.mutation_rate is not None


def _plain(operator: Any) -> Builder:
    return lambda problem, settings: operator


def _with_problem(operator: Operator, **keywords: Any) -> Builder:
    return lambda problem, settings: partial(operator, problem=problem, **keywords)


def _set_mutation(number: str) -> Choice:
    build = _with_problem(mutation.set_mutation, formula=number)
    return Choice(f"The set {mutation.FORMULAS[number]}", build, needs=Feature.SETS, family=DIFFERENTIAL)


def _differential(formula: str, donors: int = 3) -> Choice:
    """The strategies share one mutation, and differ in the donors that `mating.by_strategy` gives it."""
    return Choice(formula, _plain(real.differential), needs=Feature.REAL, family=DIFFERENTIAL, donors=donors)


def _genetic_mutation(summary: str, mutate: Operator, needs: Feature) -> Choice:
    def build(problem: Problem, settings: Settings) -> Operator:
        return partial(mutate, problem=problem, rate=settings.mutation_rate)

    return Choice(summary, build, needs=needs, family=GENETIC)


def _permutation_mutation(summary: str, move: int, needs: Feature = Feature.PERMUTATION) -> Choice:
    def build(problem: Problem, settings: Settings) -> Operator:
        assert settings.mutation_rate is not None
        return partial(permutations.permutation_mutation, move=move, rate=settings.mutation_rate)

    return Choice(summary, build, needs=needs, family=GENETIC)


_MUTATIONS = {
    **{number: _set_mutation(number) for number in mutation.FORMULAS},
    "rand/1": _differential("a + F(b - c)"),
    "best/1": _differential("best + F(a - b)"),
    "rand/2": _differential("a + F(b - c) + F(d - e)", donors=5),
    "best/2": _differential("best + F(a - b) + F(c - d)", donors=5),
    "current-to-best/1": _differential("target + F(best - target) + F(a - b)"),
    "polynomial": _genetic_mutation("Deb's polynomial mutation", real.polynomial, Feature.REAL),
    "inversion": _permutation_mutation("Reverses a segment", permutations.INVERSION),
    "swap": _permutation_mutation("Swaps two items", permutations.SWAP),
    "double-bridge": _permutation_mutation(
        "Rejoins four segments in another order", permutations.DOUBLE_BRIDGE, Feature.TOUR
    ),
    "drop": _genetic_mutation(
        "Drops a few elements, and repairs at random", mutation.remove_random_elements, Feature.SETS
    ),
}


def _greedy_repair(problem: Problem, settings: Settings) -> Operator:
    counted_from_one = settings.repair_objective or 1
    return partial(repair.greedy, problem=problem, objective=counted_from_one - 1)


_REPAIRS = {
    "objective-wise": Choice(
        "Greedy, on the objective of the mutant's base",
        _with_problem(repair.objective_wise),
        needs=Feature.SETS,
    ),
    "greedy": Choice("Greedy, on one objective", _greedy_repair, needs=Feature.SETS),
    "random": Choice("Adds random elements", _with_problem(repair.at_random), needs=Feature.SETS),
    "half": Choice(
        "Objective-wise or random, with equal odds", _with_problem(repair.half_and_half), needs=Feature.SETS
    ),
    "walk": Choice(
        "Looks for a tour within the mutant, or keeps the base",
        _with_problem(repair_by_walking),
        needs=Feature.TOUR | Feature.SYMMETRIC,
    ),
}


def _set_crossover(problem: Problem, settings: Settings) -> Operator:
    return partial(set_crossover, problem=problem, is_even=_is_genetic(settings))


_CROSSOVERS = {
    "ox": Choice(
        "Order crossover, at a segment that grows with CR",
        _plain(crossover.exponential_ox),
        needs=Feature.PERMUTATION,
        family=DIFFERENTIAL,
    ),
    "ox-two-cut": Choice(
        "Order crossover between two random cuts", _plain(crossover.two_cut_ox), needs=Feature.PERMUTATION
    ),
    "gpx": Choice(
        "Generalised partition crossover", _with_problem(edge_crossover.partition), needs=Feature.TOUR
    ),
    "aex": Choice("Alternating edges", _plain(edge_crossover.alternating_edges), needs=Feature.TOUR),
    "gx": Choice("Greedy recombination", _with_problem(greedy_recombination), needs=Feature.TOUR),
    "pmx": Choice(
        "Partially mapped crossover", _plain(permutations.partially_mapped), needs=Feature.PERMUTATION
    ),
    "cycle": Choice("Cycle crossover", _plain(permutations.cycle_crossover), needs=Feature.PERMUTATION),
    "uniform-order": Choice(
        "Each place takes the next missing item of a random parent",
        _plain(permutations.uniform_order),
        needs=Feature.PERMUTATION,
    ),
    "binomial": Choice(
        "Each variable comes from the mutant with probability CR", _plain(real.binomial), needs=Feature.REAL
    ),
    "exponential": Choice(
        "A run of variables, which grows with CR, comes from the mutant",
        _plain(real.exponential),
        needs=Feature.REAL,
        family=DIFFERENTIAL,
    ),
    "sbx": Choice("Simulated binary crossover", _with_problem(real.simulated_binary), needs=Feature.REAL),
    "sets": Choice(
        "Uniform crossover of the elements on which the parents differ", _set_crossover, needs=Feature.SETS
    ),
    "none": Choice("The mutant is the trial", _plain(crossover.no_crossover)),
}

_PRUNINGS = {
    "crowding": Choice("By crowding distance, measured once", _plain(pruning.by_crowding)),
    "stepwise": Choice("By crowding distance, measured after each removal", _plain(pruning.stepwise)),
    "nearest": Choice(
        "By the product of the distances to the M nearest neighbours", _plain(pruning.by_nearest)
    ),
}


def _with_pruning(select: Operator) -> Builder:
    def build(problem: Problem, settings: Settings) -> Operator:
        if settings.pruning is None:
            return select
        return partial(select, pruning=_PRUNINGS[settings.pruning].build(problem, settings))

    return build


def _hulls(problem: Problem, settings: Settings) -> Operator:
    alpha = settings.alpha or _CONVEX_ANGLE  # Only a concave hull has the option.
    return partial(replacement.concave_hull, alpha=alpha, copies=settings.hull_copies or "successive")


_REPLACEMENTS = {
    "pareto": Choice("Non-dominated sorting, then crowding", _with_pruning(replacement.pareto)),
    "concave-hull": Choice("Ranks by hulls that may bend inward, for two objectives", _hulls, objectives=2),
    "convex-hull": Choice("Ranks by convex hulls, for two objectives", _hulls, objectives=2),
    "one-to-one": Choice(
        "A trial replaces its target unless it is worse, for one objective",
        _plain(replacement.one_to_one),
        family=DIFFERENTIAL,
        objectives=1,
    ),
    "best": Choice(
        "The best distinct values, for one objective", _plain(replacement.best_distinct), objectives=1
    ),
    "demo": Choice(
        "Of a trial and its target the dominated one goes, and the rest are sorted",
        _with_pruning(replacement.demo),
        family=DIFFERENTIAL,
        default_pruning="nearest",
    ),
    "gde3": Choice(
        "As demo, but a trial also replaces a target that it equals",
        _with_pruning(replacement.gde3),
        family=DIFFERENTIAL,
        default_pruning="stepwise",
    ),
    "steady-state": Choice(
        "Each trial in turn replaces the member that it dominates by most", _plain(steady_state.by_scaled_sum)
    ),
    "steady-state-random": Choice(
        "As steady-state, judged on a random objective", _plain(steady_state.by_random_objective)
    ),
    "nrsga": Choice(
        "By front, number of dominators and the nearest neighbour", _plain(fitness.nrsga_survivors)
    ),
    "spea2": Choice("By the strength of dominators, then by distance", _plain(fitness.spea2_survivors)),
    "paes": Choice(
        "A trial against its target, with the archive's density as the tie-break",
        _plain(steady_state.by_paes_rule),
        family=DIFFERENTIAL,
        uses_archive=True,
    ),
}

_ARCHIVES = {
    "all": Choice(
        "The result is the best of all trials",
        lambda problem, settings: IncrementalArchive(settings.max_points),
    ),
    "survivors": Choice(
        "The result is the best of all populations, and of the archive's own trials",
        lambda problem, settings: partial(of_survivors, update=IncrementalArchive(settings.max_points)),
    ),
    "population": Choice(
        "The result is the best of the last population",
        lambda problem, settings: partial(of_population, max_points=settings.max_points),
    ),
}


def sub_population_count(problem: Problem, settings: Settings) -> int:
    """Return how many parts the population starts in."""
    if settings.delta is None:
        return 1
    objectives = len(problem.objective_names)
    return objectives + 1 if settings.populations == "per-objective-plus-one" else objectives


def _sub_populations(problem: Problem, settings: Settings) -> Operator:
    """The algorithm adds the `merge_generation`, which depends on its default length of a run."""
    return partial(pools.sub_populations, count=sub_population_count(problem, settings))


_POPULATIONS = {
    "one": Choice("One population", _plain(pools.one_population)),
    "per-objective": Choice("A sub-population for each objective, until they merge", _sub_populations),
    "per-objective-plus-one": Choice("As per-objective, with one more for any objective", _sub_populations),
    "archive": Choice(
        "One population, and the archive as a second", _plain(pools.population_and_archive), uses_archive=True
    ),
}


def fixed_parameters(settings: Settings) -> dict[str, Any]:
    """Return F and CR, each None unless it is fixed.

    No operator of a genetic algorithm reads F. It is filled all the same, with the mutation rate, or in the
    memetic algorithm with a trial's number of double bridges. Checkpoints store that value, the history
    reports it as `mean_f`, and a DE mutation that a user registers scales by it.
    """
    scale_factor = settings.mutation_rate if _is_genetic(settings) else settings.scale_factor
    return {"scale_factor": scale_factor, "crossover_rate": settings.crossover_rate}


def _fixed(problem: Problem, settings: Settings) -> Control:
    return Control(partial(control.fixed, **fixed_parameters(settings)))


def _largest_scale_factor(problem: Problem) -> float:
    return _LARGEST_REAL_SCALE if Feature.REAL in problem.features else _LARGEST_SET_SCALE


def _mdde(problem: Problem, settings: Settings) -> Control:
    assert settings.horizon is not None
    return Control(partial(adaptive.mdde, largest=_largest_scale_factor(problem), horizon=settings.horizon))


def _adaptive(
    adapt: Operator, learn: Operator = control.no_learning, first_rates: Operator | None = None
) -> Builder:
    def build(problem: Problem, settings: Settings) -> Control:
        return Control(partial(adapt, largest=_largest_scale_factor(problem)), learn, first_rates)

    return build


_CONTROLS = {
    "fixed": Choice("The same F and CR throughout", _fixed),
    "jde": Choice("Each is drawn anew with probability 0.1", _plain(Control(control.jde))),
    "evolved": Choice("DE's own mutation acts on both", _plain(Control(control.evolved))),
    "evolved-f": Choice(
        "DE's own mutation acts on F, and CR is random", _plain(Control(control.evolved_scale))
    ),
    "random": Choice("Both are drawn anew for every trial", _plain(Control(control.at_random))),
    "mdde": Choice("Both fall geometrically", _mdde),
    "jade2": Choice(
        "Both are drawn around the values that made dominating trials",
        _adaptive(adaptive.jade2, adaptive.jade2_learning),
    ),
    "ow-mosade": Choice(
        "CR is drawn around the values that improved a random objective",
        _adaptive(adaptive.ow_mosade, adaptive.ow_mosade_learning),
    ),
    "pdcade": Choice(
        "Each variable has its own, set to keep up its variance",
        _adaptive(adaptive.pdcade, adaptive.pdcade_learning),
        needs=Feature.REAL,
    ),
    "spde": Choice(
        "F is normal, and DE's mutation acts on CR",
        _adaptive(adaptive.spde, first_rates=adaptive.spde_first_rates),
    ),
    "demowsa": Choice("The parents' means, with log-normal noise", _adaptive(adaptive.demowsa)),
    "samde": Choice("DE's mutation acts on both, with a factor from 0.7 to 1", _adaptive(adaptive.samde)),
}

PARTS: Mapping[str, Mapping[str, Choice]] = {
    "mutation": _MUTATIONS,
    "repair": _REPAIRS,
    "crossover": _CROSSOVERS,
    "replacement": _REPLACEMENTS,
    "pruning": _PRUNINGS,
    "archive": _ARCHIVES,
    "populations": _POPULATIONS,
    "control": _CONTROLS,
}
"""The choices for each part of an algorithm. The settings have an option of the same name."""

FALLBACKS = {"mutation": ("rand/1", "inversion", "drop"), "crossover": ("binomial", "ox-two-cut", "sets")}
"""Where an algorithm's own choice does not suit a problem, the first of these that does takes its place."""


def chosen_parts(settings: Mapping[str, Any]) -> dict[str, Choice]:
    """Return the choice that these settings make for each part that they have."""
    return {part: choices[settings[part]] for part, choices in PARTS.items() if settings.get(part)}


def build_operator(part: str, problem: Problem, settings: Settings, otherwise: str = "") -> Any:
    """Return the operator that the settings choose for a part, or else the one called `otherwise`."""
    name = getattr(settings, part) or otherwise
    return PARTS[part][name].build(problem, settings)
