"""What a study asks for, and the runs that this comes to."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from modeco.algorithms.base import Algorithm
from modeco.config.default_algorithm import first_release_options
from modeco.config.options import Options
from modeco.core import limits
from modeco.core.arrays import Array, Floats
from modeco.core.black_box import BlackBox
from modeco.core.problem import Problem
from modeco.core.settings import Settings
from modeco.engine.evaluation.stages import Stages
from modeco.engine.reference_points import point_beyond_nadir, point_beyond_sample
from modeco.engine.run import ProblemRecord, Run
from modeco.engine.toolboxes import Customiser
from modeco.errors import InputError, naming_errors
from modeco.parallel.pools import Workers
from modeco.problems.loading import load
from modeco.session.earlier_releases import as_first_read
from modeco.session.planning import Setup, plan_run
from modeco.session.session import Session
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

    def runs_on(self, instance_name: str) -> bool:
        return self.only is None or instance_name in self.only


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
    algorithm: Algorithm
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
    count = len(study.instances) * len(study.variants) * len(study.seeds)
    blocks: dict[str, Block] = {}
    with naming_errors(study.path):
        if count > limits.MAX_STUDY_RUNS:
            raise InputError(f"its {count:,} runs are past the limit of {limits.MAX_STUDY_RUNS:,}")
        for instance in study.instances:
            problem = load(*instance.inputs, **instance.reading)
            name = instance.name or problem.name
            if name in blocks:
                raise InputError(f"two instances are called {name!r}; give each a name of its own")
            blocks[name] = _plan_block(study, name, instance, problem, store)
        for variant in study.variants:
            for name in variant.only or ():
                if name not in blocks:
                    raise InputError(f"{variant.name} is only for {name!r}, which is no instance")
    return list(blocks.values())


def problems_and_settings(study: Study) -> Iterator[tuple[Problem, Settings]]:
    """Yield those of each variant on each instance. Unlike `planned`, this evaluates nothing."""
    for instance in study.instances:
        problem = load(*instance.inputs, **instance.reading)
        for variant in study.variants:
            if variant.runs_on(instance.name or problem.name):
                options = Options.before_toolbox({**instance.settings, **variant.settings})
                yield problem, plan_run(problem, options).run.settings


def _plan_block(
    study: Study, name: str, instance: Instance, problem: Problem, store: RunStore | None
) -> Block:
    variants = [variant for variant in study.variants if variant.runs_on(name)]
    if not variants:
        raise InputError(f"no algorithm runs on {name!r}")
    known_measures = measures(problem, instance.optimum)
    if study.measure is not None and study.measure not in known_measures:
        raise InputError(f"the measure must be one of {', '.join(known_measures)}, not {study.measure!r}")
    jobs = {}
    for variant in variants:
        title = f"{variant.name} on {name}"
        with naming_errors(title):
            setup = _plan_variant(instance, problem, variant, study.seeds, store)
        jobs[variant.name] = _jobs(title, setup, study.seeds, problem)
    if store is not None:
        problem = _as_stored_runs_have_it(problem, jobs, store)
        jobs = {row: [replace(job, problem=problem) for job in each] for row, each in jobs.items()}
    given_point = Options(reference_point=instance.settings.get("reference_point")).get("reference_point")
    point = tuple(given_point or _reference_point(jobs[variants[0].name][0]))
    return Block(name, instance, problem, point, _reference_front(instance, problem), jobs)


def _plan_variant(
    instance: Instance, problem: Problem, variant: Variant, seeds: Sequence[int], store: RunStore | None
) -> Setup:
    set_twice = sorted(instance.settings.keys() & variant.settings.keys())
    if set_twice:
        raise InputError(f"{set_twice[0]} is set for the instance and for the algorithm")
    if instance.optimum is not None and len(problem.objective_names) > 1:
        raise InputError("an optimum is for one objective; give a reference_front")
    options = Options.before_toolbox({**instance.settings, **variant.settings})
    setup = plan_run(problem, options)
    # A stored study keeps the defaults that it began with, so that its runs are reused.
    earlier_options = first_release_options(problem, options, setup.run.settings)
    if earlier_options:
        earlier = plan_run(problem, Options.before_toolbox(options | earlier_options))
        if _has_stored_run(earlier.run, seeds, store) and not _has_stored_run(setup.run, seeds, store):
            setup = earlier
    if setup.customise is not None:
        Session(setup._replace(problem=problem), Workers())  # which refuses a toolbox that cannot be built
    return setup


def _jobs(title: str, setup: Setup, seeds: Sequence[int], problem: Problem) -> list[Job]:
    code = current_code(setup.run)
    return [
        Job(
            key=run_key(run),
            label=f"{title}, seed {run.settings.seed}",
            problem=problem,
            algorithm=setup.algorithm,
            settings=run.settings,
            customise=setup.customise,
            code=code,
            start_solutions=run.start_solutions,
        )
        for run in _seeded(setup.run, seeds)
    ]


def _as_stored_runs_have_it(problem: Problem, jobs: Mapping[str, list[Job]], store: RunStore) -> Problem:
    for row in jobs.values():
        for job in row:
            stored = store.load(job.key)
            if stored is not None:
                return as_first_read(restored_problem(stored.description), problem)
    return problem


def _reference_front(instance: Instance, problem: Problem) -> Floats | None:
    if instance.reference_front is None:
        return problem.true_front()
    return reference_front(instance.reference_front, problem.name, problem.objective_names)


def _reference_point(job: Job) -> tuple[float, ...]:
    """Return the point that the job's run will take, or raise InputError if its sample gives none."""
    problem = job.problem
    cause: object = None
    if isinstance(problem, BlackBox):
        run = Run(job.settings, ProblemRecord.of(problem))
        session = Session(Setup(run, problem, job.algorithm, None), Workers())
        sample = Stages(session.context(), skips_failures=True).evaluate(session.problem.sample())
        point = point_beyond_sample(problem, sample.values)
        cause = sample.error or sample.skipped
    else:
        point = point_beyond_nadir(problem, problem.evaluate)
    if not point:
        cause = cause or "no random solution is feasible"
        raise InputError(f"give {problem.name} a reference_point, since {cause}")
    return point


def _seeded(run: Run, seeds: Sequence[int]) -> list[Run]:
    return [replace(run, settings=replace(run.settings, seed=seed)) for seed in seeds]


def _has_stored_run(run: Run, seeds: Sequence[int], store: RunStore | None) -> bool:
    return store is not None and any(store.path(run_key(each)).exists() for each in _seeded(run, seeds))
