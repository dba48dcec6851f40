"""User-defined problems: MODECO beside NSGA-II and Optuna, without its parts, and on public instances."""

import logging
from collections.abc import Callable, Iterable, Mapping
from importlib.metadata import version
from typing import Any, NamedTuple

import click
import numpy as np

from bench.plain_instances import INSTANCES
from bench.plain_problems import PROBLEMS, Case
from bench.plain_scores import Reference, best_of, stored
from bench.plain_solvers import Calls, Solver, ablated, default_search, nsga2, optuna_default, record_calls
from bench.tools import print_header, print_row, seeds_option
from modeco.core.arrays import Floats

_FEW_CALLS = 300  # for the comparison with Optuna
_WITH_EXACT_FRONTS = ("release", "cover", "knapsack")
_PACKAGES = {"modeco": "modeco", "nsga2": "pymoo", "optuna": "optuna"}
_PUBLIC_SOLVERS = {"modeco": ("MODECO", default_search), "nsga2": ("NSGA-II", nsga2)}
_VARIANTS = {
    "default": default_search,
    "no-set-mutation": ablated(mutates_sets=False),
    "no-learnt-costs": ablated(learns_costs=False),
    "neither": ablated(learns_costs=False, mutates_sets=False),
}

# The titles of the columns, each of which is one solver with one budget.
_OURS = "MODECO"
_OURS_FIFTH = "MODECO, 20% of the calls"
_OURS_FEW = f"MODECO, {_FEW_CALLS} calls"
_NSGA2 = "NSGA-II"
_OPTUNA_FEW = f"Optuna, {_FEW_CALLS} calls"
_OURS_OF_STORED = "MODECO, of the stored front"

_TABLES = (
    (_OURS, _OURS_FIFTH, _NSGA2),
    (_OURS_FEW, _OPTUNA_FEW, f"{_OURS_FEW}, distant point", f"{_OPTUNA_FEW}, distant point"),
    tuple(f"{column}, seconds" for column in (_OURS, _NSGA2, _OURS_FEW, _OPTUNA_FEW)),
)


def _selection_option(flag: str, names: Iterable[str]) -> Callable[[Any], Any]:
    choices = list(names)
    return click.option(
        f"--{flag}",
        f"{flag}s",
        type=click.Choice(choices),
        multiple=True,
        default=choices,
        help="Default: all.",
    )


_instance_option = click.option(
    "--instance",
    type=click.IntRange(0),
    default=0,
    help="From 1, the seed of other data, scored against the best front of all runs.",
)


def _run_seeds(solver: Solver, case: Case, seeds: range, budget: int) -> list[Calls]:
    logging.getLogger("modeco").setLevel(logging.ERROR)  # Short runs end far from the front, and say so.
    record_calls(solver, case, 0, budget // 20)  # imports what is needed, and compiles or loads the kernels
    return [record_calls(solver, case, seed, budget) for seed in seeds]


def _values(runs: Mapping[Any, list[Calls]]) -> list[Floats]:
    return [run.values for each in runs.values() for run in each]


def _ratios(reference: Reference, runs: list[Calls]) -> Floats:
    return np.array([reference.ratio(run.values) for run in runs])


def _mean_and_worst(ratios: Floats) -> str:
    if len(ratios) == 1:
        return f"{ratios[0]:.4f}"
    return f"{ratios.mean():.4f} ({ratios.min():.4f})"


def _stored_references(problems: Iterable[str], instance: int) -> dict[str, Reference | None]:
    return {name: stored(name) if instance == 0 else None for name in problems}


def _print_missing(references: Mapping[str, Reference | None]) -> None:
    missing = [name for name, reference in references.items() if reference is None]
    if missing:
        print(
            f"There is no stored front for {', '.join(missing)}. The reference is the best front of all "
            "runs here, so these scores compare only with each other."
        )


class _Comparison(NamedTuple):
    """One problem's figures, by column. Those that were not measured are absent."""

    cells: dict[str, str]
    means: dict[str, float]


def _compare(case: Case, known: Reference | None, methods: tuple[str, ...], seeds: range) -> _Comparison:
    columns = [
        (_OURS_FEW, "modeco", default_search, _FEW_CALLS),
        (_OURS_FIFTH, "modeco", default_search, case.budget // 5),
        (_OURS, "modeco", default_search, case.budget),
        (_NSGA2, "nsga2", nsga2, case.budget),
        (_OPTUNA_FEW, "optuna", optuna_default, _FEW_CALLS),
    ]
    runs = {}
    for column, method, solver, budget in columns:
        if method in methods:
            runs[column] = _run_seeds(solver, case, seeds, budget)

    reference = known or best_of(_values(runs))
    ratios = {column: _ratios(reference, each) for column, each in runs.items()}
    short_runs = {column: runs[column] for column in (_OURS_FEW, _OPTUNA_FEW) if column in runs}
    distant = reference.widened(_values(short_runs))
    for column, each in short_runs.items():
        ratios[f"{column}, distant point"] = _ratios(distant, each)

    means = {column: float(each.mean()) for column, each in ratios.items()}
    cells = {column: _mean_and_worst(each) for column, each in ratios.items()}
    if known and _OURS in means:
        means[_OURS_OF_STORED] = means[_OURS]
    for column, each in runs.items():
        seconds = float(np.mean([run.seconds for run in each]))
        means[f"{column}, seconds"] = seconds
        cells[f"{column}, seconds"] = f"{seconds:.2f}"
    return _Comparison(cells, means)


class Target(NamedTuple):
    text: str
    holds: Callable[[Mapping[str, float]], bool]
    problems: tuple[str, ...] = tuple(PROBLEMS)
    may_miss: int = 0

    def verdict(self, means: Mapping[str, Mapping[str, float]]) -> tuple[str, str, str]:
        """Return on how many of the measured problems it holds, where it does not, and whether it is met."""
        outcomes = {}
        for name in self.problems:
            try:
                outcomes[name] = self.holds(means[name])
            except KeyError:  # the problem or a method was left out
                continue
        held = sum(outcomes.values())
        missed = [name for name, holds in outcomes.items() if not holds]
        if held >= len(self.problems) - self.may_miss:
            word = "yes"
        elif len(missed) > self.may_miss:
            word = "no"
        else:
            word = "undecided"
        return f"{held} of {len(outcomes)}", ", ".join(missed) or "-", word


_TARGETS = (
    Target("Above NSGA-II on all eight", lambda means: means[_OURS] > means[_NSGA2]),
    Target(
        "At a fifth of the budget, level with NSGA-II to three decimals on six",
        lambda means: round(means[_OURS_FIFTH], 3) >= round(means[_NSGA2], 3),
        may_miss=2,
    ),
    Target(
        "0.997 of the three exact fronts",
        lambda means: means[_OURS_OF_STORED] >= 0.997,
        problems=_WITH_EXACT_FRONTS,
    ),
    Target(
        f"At {_FEW_CALLS} calls, above Optuna on six",
        lambda means: means[_OURS_FEW] > means[_OPTUNA_FEW],
        may_miss=2,
    ),
    Target(
        "At 20,000 calls, no more CPU time than NSGA-II on all seven",
        lambda means: means[f"{_OURS}, seconds"] <= means[f"{_NSGA2}, seconds"],
        problems=tuple(name for name in PROBLEMS if name != "features"),
    ),
)


@click.command("black-box")
@_selection_option("problem", PROBLEMS)
@_selection_option("method", _PACKAGES)
@seeds_option(5)
@_instance_option
def targets(problems: tuple[str, ...], methods: tuple[str, ...], seeds: range, instance: int) -> None:
    """Eight user-defined problems beside NSGA-II and Optuna, and which targets are met."""
    cases = {name: PROBLEMS[name](instance) for name in problems}
    references = _stored_references(problems, instance)
    versions = ", ".join(f"{_PACKAGES[method]} {version(_PACKAGES[method])}" for method in methods)
    print(f"Seeds: {len(seeds)}. Instance: {instance}. Versions: {versions}.")
    _print_missing(references)
    rows = {}
    for name, case in cases.items():
        click.echo(f"Running {name}", err=True)
        rows[name] = _compare(case, references[name], methods, seeds)
    for table in _TABLES:
        columns = [column for column in table if column in rows[problems[0]].cells]
        if columns:
            print_header("Problem", *columns)
            for name, row in rows.items():
                print_row(name, *(row.cells[column] for column in columns))
    means = {name: row.means for name, row in rows.items()}
    print_header("Target", "Holds on", "Missed on", "Met")
    for target in _TARGETS:
        print_row(target.text, *target.verdict(means))


@click.command("black-box-ablation")
@_selection_option("problem", PROBLEMS)
@_selection_option("method", _VARIANTS)
@seeds_option(5)
@_instance_option
def ablation(problems: tuple[str, ...], methods: tuple[str, ...], seeds: range, instance: int) -> None:
    """The same problems without the set mutation, the learnt costs, or both."""
    cases = {name: PROBLEMS[name](instance) for name in problems}
    references = _stored_references(problems, instance)
    print(f"Seeds: {len(seeds)}. Instance: {instance}.")
    _print_missing(references)
    print_header("Problem", "Calls", *(method.replace("-", " ").capitalize() for method in methods))
    for name, case in cases.items():
        budgets = (case.budget // 5, case.budget)
        runs = {
            (budget, method): _run_seeds(_VARIANTS[method], case, seeds, budget)
            for budget in budgets
            for method in methods
        }
        reference = references[name] or best_of(_values(runs))
        for budget in budgets:
            cells = [_mean_and_worst(_ratios(reference, runs[budget, method])) for method in methods]
            print_row(name, f"{budget:,}", *cells)


def _against_front(front: Floats, runs: list[Calls]) -> list[str]:
    """Return the hypervolume ratio, and how many of the known points are equalled or dominated."""
    reached = [_points_reached(front, run.values) for run in runs]
    return [_mean_and_worst(_ratios(best_of([front]), runs)), f"{np.mean(reached):.1f} of {len(front)}"]


def _points_reached(front: Floats, values: Floats) -> int:
    return sum((values <= point).all(axis=1).any() for point in front)


def _against_best(best: Floats, runs: list[Calls]) -> list[str]:
    """Return the excess of each objective's lowest value over the best known."""
    lowest = np.mean([run.values.min(axis=0) for run in runs], axis=0)
    return [f"{ours / known - 1:+.2%} on {known:,.0f}" for ours, known in zip(lowest, best[0], strict=True)]


def _print_public_table(
    kinds: list[str],
    methods: tuple[str, ...],
    seeds: range,
    score: Callable[[Floats, list[Calls]], list[str]],
    figures: tuple[str, str],
) -> None:
    solvers = dict(_PUBLIC_SOLVERS[method] for method in methods)
    print_header("Problem", "Instance", *(f"{title}, {figure}" for title in solvers for figure in figures))
    for kind in kinds:
        read, names = INSTANCES[kind]
        for name in names:
            case, known = read(name)
            cells = []
            for solver in solvers.values():
                cells += score(known, _run_seeds(solver, case, seeds, case.budget))
            print_row(kind, name, *cells)


@click.command("black-box-public")
@_selection_option("problem", INSTANCES)
@_selection_option("method", _PUBLIC_SOLVERS)
@seeds_option(5)
def public(problems: tuple[str, ...], methods: tuple[str, ...], seeds: range) -> None:
    """Public instances as plain functions, beside NSGA-II and the known values."""
    print(f"Seeds: {len(seeds)}. Calls: {Case.budget:,}.")
    with_fronts = [kind for kind in problems if kind != "flow-shop"]
    if with_fronts:
        _print_public_table(with_fronts, methods, seeds, _against_front, ("hypervolume", "points"))
    if "flow-shop" in problems:
        _print_public_table(["flow-shop"], methods, seeds, _against_best, ("makespan", "flow time"))
