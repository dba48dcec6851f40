"""What a study asks for, and the runs that this comes to."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from modeco.algorithms.catalogue import ALGORITHMS, earlier_defaults
from modeco.config.options import Options
from modeco.core import limits
from modeco.core.arrays import Array, Floats
from modeco.core.features import Feature
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.engine.evaluation.stages import Stages
from modeco.engine.reference_points import point_for_black_box, worse_than_random
from modeco.engine.run import ProblemRecord, Run
from modeco.engine.toolboxes import Customiser, toolbox_for
from modeco.errors import InputError
from modeco.parallel.maps import Workers
from modeco.problems.loading import load
from modeco.session.earlier_readings import as_first_read
from modeco.session.planning import customiser, planned_run
from modeco.storage.run_store import RunStore
from modeco.storage.serialisation import restored_problem, run_key
from modeco.studies.comparison import measures
from modeco.studies.front_groups import reference_front
from modeco.studies.provenance import Code, current_code


@dataclass(frozen=True)
class Instance:
    name: str | None
    inputs: tuple[str | Path, ...]
    settings: Mapping[str, Any] = field(default_factory=dict)
    reference_front: Path | None = None
    optimum: float | None = None
    reading: Mapping[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Variant:
    """An algorithm with one value for each setting: a row of the tables."""

    name: str
    settings: Mapping[str, Any]
    only: Sequence[str] | None = None
    """The instances that it runs on, if not all."""


@dataclass(frozen=True)
class Study:
    path: Path
    title: str
    instances: Sequence[Instance]
    variants: Sequence[Variant]
    seeds: Sequence[int]
    measure: str | None = None


@dataclass(frozen=True)
class Job:
    """One run. Its key is the same in every study that asks for it."""

    key: str
    label: str
    problem: Problem
    settings: Settings
    customise: Customiser | None
    code: Code
    start_solutions: Array | None = None


@dataclass(frozen=True)
class Block:
    """The runs on one instance, by variant."""

    name: str
    instance: Instance
    problem: Problem
    point: tuple[float, ...]
    reference: Floats | None
    jobs: dict[str, list[Job]]


def planned(study: Study, store: RunStore | None = None) -> list[Block]:
    """Read the instances, and refuse whatever cannot work before any run begins.

    `store` has the runs that the study has already made.
    """
    if (count := len(study.instances) * len(study.variants) * len(study.seeds)) > limits.MAX_STUDY_RUNS:
        raise InputError(f"{study.path}: its {count:,} runs are past the limit of {limits.MAX_STUDY_RUNS:,}")
    blocks: dict[str, Block] = {}
    for instance in study.instances:
        with naming(study.path):
            problem = load(*instance.inputs, **instance.reading)
        if (name := instance.name or problem.name) in blocks:
            raise InputError(f"{study.path}: two instances are called {name!r}; give each a name of its own")
        variants = [variant for variant in study.variants if variant.only is None or name in variant.only]
        if not variants:
            raise InputError(f"{study.path}: no algorithm runs on {name!r}")
        if study.measure not in (None, *(known := measures(problem, instance.optimum))):
            raise InputError(
                f"{study.path}: the measure must be one of {', '.join(known)}, not {study.measure!r}"
            )
        jobs = {variant.name: _jobs(study, name, instance, problem, variant, store) for variant in variants}
        stored = (run for row in jobs.values() for job in row if store and (run := store.load(job.key)))
        if first := next(stored, None):
            problem = as_first_read(restored_problem(first.description), problem)
            jobs = {row: [replace(job, problem=problem) for job in each] for row, each in jobs.items()}
        given = Options(reference_point=instance.settings.get("reference_point")).get("reference_point")
        point = tuple(given or _reference_point(study, problem, next(iter(jobs.values()))[0].settings))
        blocks[name] = Block(name, instance, problem, point, _reference(instance, problem), jobs)
    for variant in study.variants:
        if unknown := [name for name in variant.only or () if name not in blocks]:
            raise InputError(f"{study.path}: {variant.name} is only for {unknown[0]!r}, which is no instance")
    return list(blocks.values())


def problems_and_settings(study: Study) -> Iterator[tuple[Problem, Settings]]:
    """Yield those of each variant on each instance. Unlike `planned`, this evaluates nothing."""
    for instance in study.instances:
        problem = load(*instance.inputs, **instance.reading)
        for variant in study.variants:
            if variant.only is None or (instance.name or problem.name) in variant.only:
                options = Options(**{**instance.settings, **variant.settings})
                yield problem, planned_run(problem, options)[0].settings


def _reference(instance: Instance, problem: Problem) -> Floats | None:
    if instance.reference_front is None:
        return problem.true_front()
    return reference_front(instance.reference_front, problem.name, problem.objective_names)


def _reference_point(study: Study, problem: Problem, settings: Settings) -> tuple[float, ...]:
    if Feature.BLACK_BOX not in problem.features:
        return worse_than_random(problem, problem.evaluate)
    problem = ALGORITHMS[settings.algorithm].prepared(problem, settings)
    toolbox = toolbox_for(Run(settings, ProblemRecord.of(problem)), problem, workers := Workers(), None)
    stages = Stages(toolbox, problem, workers, skips_failures=True, timeout=settings.evaluation_timeout)
    sample = stages.evaluate(problem.sample())
    if not (point := point_for_black_box(problem, sample.values)):
        cause = sample.error or sample.skipped or "no random solution is feasible"
        raise InputError(f"{study.path}: give {problem.name} a reference_point, since {cause}")
    return point


def _jobs(
    study: Study,
    name: str,
    instance: Instance,
    problem: Problem,
    variant: Variant,
    store: RunStore | None,
) -> list[Job]:
    with naming(f"{study.path}: {variant.name} on {name}"):
        if both := sorted(instance.settings.keys() & variant.settings.keys()):
            raise InputError(f"{both[0]} is set for the instance and for the algorithm")
        if instance.optimum is not None and len(problem.objective_names) > 1:
            raise InputError("an optimum is for one objective; give a reference_front")
        options = Options(**instance.settings, **variant.settings)
        runs = _seeded(planned_run(problem, options)[0], study.seeds)
        # A stored study keeps the defaults that it began with, so that its runs are reused.
        if earlier := earlier_defaults(problem, options, runs[0].settings):
            earlier_runs = _seeded(planned_run(problem, Options(**options | earlier))[0], study.seeds)
            runs = earlier_runs if _any_stored(earlier_runs, store) and not _any_stored(runs, store) else runs
        if customise := customiser(runs[0]):
            toolbox_for(runs[0], problem, Workers(), customise)
    label, code = f"{variant.name} on {name}, seed", current_code(runs[0])
    return [
        Job(
            run_key(run),
            f"{label} {run.settings.seed}",
            problem,
            run.settings,
            customise,
            code,
            run.start_solutions,
        )
        for run in runs
    ]


def _seeded(run: Run, seeds: Sequence[int]) -> list[Run]:
    return [replace(run, settings=replace(run.settings, seed=seed)) for seed in seeds]


def _any_stored(runs: Sequence[Run], store: RunStore | None) -> bool:
    return store is not None and any(store.path(run_key(run)).exists() for run in runs)


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Begin the message of any InputError with the place that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
