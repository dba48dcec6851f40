"""User-defined problems: MODECO beside NSGA-II and Optuna, without its parts, and on public instances."""

import logging
from collections.abc import Callable, Iterable, Mapping
from importlib.metadata import version
from typing import Any, NamedTuple

import click
import numpy as np

from bench.plain_instances import INSTANCES
from bench.plain_problems import PROBLEMS, Case
from bench.plain_scores import Reference, Stored, best_of, stored
from bench.plain_solvers import Calls, Solver, ablated, default_search, nsga2, optuna_default, recorded
from bench.tools import print_header, print_row
from modeco.core.arrays import Floats

_FEW = 300  # calls, for the comparison with Optuna
_EXACT = ("release", "cover", "knapsack")
_MISSING = "-"
_VARIANTS = {
    "default": default_search,
    "no-set-mutation": ablated(mutates_sets=False),
    "no-learnt-costs": ablated(learns_costs=False),
    "neither": ablated(learns_costs=False, mutates_sets=False),
}


def _selection(flag: str, names: Iterable[str]) -> Callable[[Any], Any]:
    choices = list(names)
    return click.option(
        f"--{flag}",
        f"{flag}s",
        type=click.Choice(choices),
        multiple=True,
        default=choices,
        help="Default: all.",
    )


_seeds = click.option("--seeds", type=click.IntRange(1), default=5, show_default=True)
_instance = click.option(
    "--instance",
    type=click.IntRange(0),
    default=0,
    help="From 1, the seed of other data, scored against the best front of all runs.",
)


def _runs(solver: Solver, case: Case, seeds: int, budget: int) -> list[Calls]:
    logging.getLogger("modeco").setLevel(logging.ERROR)  # Short runs end far from the front, and say so.
    recorded(solver, case, 0, budget // 20)  # which imports what is needed, and compiles or loads the kernels
    return [recorded(solver, case, seed + 1, budget) for seed in range(seeds)]


def _values(runs: Mapping[Any, list[Calls]]) -> list[Floats]:
    return [run.values for each in runs.values() for run in each]


def _ratios(reference: Reference, runs: list[Calls]) -> Floats:
    return np.array([reference.ratio(run.values) for run in runs])


def _mean_and_worst(ratios: Floats) -> str:
    return f"{ratios.mean():.4f} ({ratios.min():.4f})" if len(ratios) > 1 else f"{ratios[0]:.4f}"


def _seconds(runs: list[Calls]) -> float:
    return float(np.mean([run.seconds for run in runs]))


class _Comparison(NamedTuple):
    """One problem's figures. Those that were not measured are absent."""

    cells: dict[str, str]
    means: dict[str, float]


def _compared(case: Case, known: Stored | None, methods: tuple[str, ...], seeds: int) -> _Comparison:
    plan = [
        ("modeco", "MODECO, 300", default_search, _FEW),
        ("modeco", "MODECO, a fifth", default_search, case.budget // 5),
        ("modeco", "MODECO", default_search, case.budget),
        ("nsga2", "NSGA-II", nsga2, case.budget),
        ("optuna", "Optuna, 300", optuna_default, _FEW),
    ]
    runs = {
        column: _runs(solver, case, seeds, budget)
        for method, column, solver, budget in plan
        if method in methods
    }
    reference = known.reference if known else best_of(_values(runs))
    ratios = {column: _ratios(reference, each) for column, each in runs.items()}
    if short := {column: each for column, each in runs.items() if column.endswith("300")}:
        wide = reference.widened(_values(short))
        ratios |= {f"{column}, wide": _ratios(wide, each) for column, each in short.items()}
    means = {column: float(each.mean()) for column, each in ratios.items()}
    cells = {column: _mean_and_worst(each) for column, each in ratios.items()}
    if known:
        earlier = {"NSGA-II, earlier": known.nsga2, "Best earlier": known.best}
        means, cells = means | earlier, cells | {column: f"{each:.3f}" for column, each in earlier.items()}
        if "MODECO" in means:
            means["MODECO, of the stored front"] = means["MODECO"]
    seconds = {f"{column}, seconds": _seconds(each) for column, each in runs.items()}
    return _Comparison(cells | {column: f"{each:.2f}" for column, each in seconds.items()}, means | seconds)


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
        held, missed = sum(outcomes.values()), [name for name, holds in outcomes.items() if not holds]
        is_met, is_missed = held >= len(self.problems) - self.may_miss, len(missed) > self.may_miss
        word = "yes" if is_met else "no" if is_missed else "undecided"
        return f"{held} of {len(outcomes)}", ", ".join(missed) or _MISSING, word


def _is_level(ours: float, theirs: float) -> bool:
    """The earlier figures have three decimals."""
    return round(ours, 3) >= round(theirs, 3)


_TARGETS = (
    Target("Above NSGA-II on all eight", lambda means: means["MODECO"] > means["NSGA-II"]),
    Target(
        "Level with the best earlier figure on all eight",
        lambda means: _is_level(means["MODECO"], means["Best earlier"]),
    ),
    Target(
        "At a fifth of the budget, level with NSGA-II on six",
        lambda means: _is_level(means["MODECO, a fifth"], means["NSGA-II"]),
        may_miss=2,
    ),
    Target(
        "0.997 of the three exact fronts",
        lambda means: means["MODECO, of the stored front"] >= 0.997,
        _EXACT,
    ),
    Target(
        "At 300 calls, above Optuna on six",
        lambda means: means["MODECO, 300"] > means["Optuna, 300"],
        may_miss=2,
    ),
    Target(
        "At 20,000 calls, no more CPU time than NSGA-II on all seven",
        lambda means: means["MODECO, seconds"] <= means["NSGA-II, seconds"],
        tuple(name for name in PROBLEMS if name != "features"),
    ),
)
_TABLES = (
    ("MODECO", "MODECO, a fifth", "NSGA-II", "NSGA-II, earlier", "Best earlier"),
    ("MODECO, 300", "Optuna, 300", "MODECO, 300, wide", "Optuna, 300, wide"),
    ("MODECO, seconds", "NSGA-II, seconds", "MODECO, 300, seconds", "Optuna, 300, seconds"),
)


@click.command("black-box")
@_selection("problem", PROBLEMS)
@_selection("method", ("modeco", "nsga2", "optuna"))
@_seeds
@_instance
def targets(problems: tuple[str, ...], methods: tuple[str, ...], seeds: int, instance: int) -> None:
    """Eight user-defined problems beside NSGA-II and Optuna, and which targets are met."""
    packages = {"modeco": "modeco", "nsga2": "pymoo", "optuna": "optuna"}
    versions = ", ".join(f"{packages[method]} {version(packages[method])}" for method in methods)
    cases = {name: (PROBLEMS[name](instance), None if instance else stored(name)) for name in problems}
    print(f"Seeds: {seeds}. Instance: {instance}. Versions: {versions}.")
    rows = {}
    for name, (case, known) in cases.items():
        click.echo(f"Running {name}", err=True)
        rows[name] = _compared(case, known, methods, seeds)
    for table in _TABLES:
        if columns := [column for column in table if column in rows[problems[0]].cells]:
            print_header("Problem", *columns)
            for name, row in rows.items():
                print_row(name, *(row.cells[column] for column in columns))
    print_header("Target", "Holds on", "Missed on", "Met")
    for target in _TARGETS:
        print_row(target.text, *target.verdict({name: row.means for name, row in rows.items()}))


@click.command("black-box-ablation")
@_selection("problem", PROBLEMS)
@_selection("method", _VARIANTS)
@_seeds
@_instance
def ablation(problems: tuple[str, ...], methods: tuple[str, ...], seeds: int, instance: int) -> None:
    """The same problems without the set mutation, the learnt costs, or both."""
    cases = {name: (PROBLEMS[name](instance), None if instance else stored(name)) for name in problems}
    print(f"Seeds: {seeds}. Instance: {instance}.")
    print_header("Problem", "Calls", *(method.replace("-", " ").capitalize() for method in methods))
    for name, (case, known) in cases.items():
        budgets = case.budget // 5, case.budget
        runs = {
            (budget, method): _runs(_VARIANTS[method], case, seeds, budget)
            for budget in budgets
            for method in methods
        }
        reference = known.reference if known else best_of(_values(runs))
        for budget in budgets:
            cells = (_mean_and_worst(_ratios(reference, runs[budget, method])) for method in methods)
            print_row(name, f"{budget:,}", *cells)


def _against_front(front: Floats, runs: list[Calls]) -> tuple[str, str]:
    """Return the hypervolume ratio, and how many of the known points are equalled or dominated."""
    reached = [sum((run.values <= point).all(axis=1).any() for point in front) for run in runs]
    return _mean_and_worst(_ratios(best_of([front]), runs)), f"{np.mean(reached):.1f} of {len(front)}"


def _against_best(best: Floats, runs: list[Calls]) -> tuple[str, ...]:
    """Return the excess of each objective's lowest value over the best known."""
    lowest = np.mean([run.values.min(axis=0) for run in runs], axis=0)
    return tuple(
        f"{ours / known - 1:+.2%} on {known:,.0f}" for ours, known in zip(lowest, best[0], strict=True)
    )


@click.command("black-box-public")
@_selection("problem", INSTANCES)
@_selection("method", ("modeco", "nsga2"))
@_seeds
def public(problems: tuple[str, ...], methods: tuple[str, ...], seeds: int) -> None:
    """Public instances as plain functions, beside NSGA-II and the known values."""
    solvers = {"modeco": ("MODECO", default_search), "nsga2": ("NSGA-II", nsga2)}
    print(f"Seeds: {seeds}. Calls: {Case.budget:,}.")
    for kinds, score, figures in (
        ([kind for kind in problems if kind != "flow-shop"], _against_front, ("hypervolume", "points")),
        ([kind for kind in problems if kind == "flow-shop"], _against_best, ("makespan", "flow time")),
    ):
        if kinds:
            columns = (f"{solvers[method][0]}, {figure}" for method in methods for figure in figures)
            print_header("Problem", "Instance", *columns)
        for kind in kinds:
            read, names = INSTANCES[kind]
            for name in names:
                case, known = read(name)
                scores = (
                    score(known, _runs(solvers[method][1], case, seeds, case.budget)) for method in methods
                )
                print_row(kind, name, *(cell for each in scores for cell in each))
