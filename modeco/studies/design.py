"""What a study asks for, and the runs that this comes to."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from modeco.algorithms.options import Options
from modeco.algorithms.settings import Settings
from modeco.core import limits
from modeco.core.arrays import Floats
from modeco.core.problem import Problem
from modeco.engine.planning import customiser, planned_run
from modeco.engine.search import worse_than_random
from modeco.engine.serialisation import run_key
from modeco.engine.toolboxes import Customiser, toolbox_for
from modeco.errors import InputError
from modeco.parallel.maps import Workers
from modeco.readers.loading import load
from modeco.studies.comparison import measures
from modeco.studies.gathering import reference_front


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


@dataclass(frozen=True)
class Block:
    """The runs on one instance, by variant."""

    name: str
    instance: Instance
    problem: Problem
    point: tuple[float, ...]
    reference: Floats | None
    jobs: dict[str, list[Job]]


def planned(study: Study) -> list[Block]:
    """Read the instances, and refuse whatever cannot work before any run begins."""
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
        jobs = {variant.name: _jobs(study, name, instance, problem, variant) for variant in variants}
        given = Options(reference_point=instance.settings.get("reference_point")).get("reference_point")
        point = tuple(given or worse_than_random(problem, problem.evaluate))
        blocks[name] = Block(name, instance, problem, point, _reference(instance, problem), jobs)
    for variant in study.variants:
        if unknown := [name for name in variant.only or () if name not in blocks]:
            raise InputError(f"{study.path}: {variant.name} is only for {unknown[0]!r}, which is no instance")
    return list(blocks.values())


def _reference(instance: Instance, problem: Problem) -> Floats | None:
    if instance.reference_front is None:
        return problem.true_front()
    return reference_front(instance.reference_front, problem.name, problem.objective_names)


def _jobs(study: Study, name: str, instance: Instance, problem: Problem, variant: Variant) -> list[Job]:
    with naming(f"{study.path}: {variant.name} on {name}"):
        if both := sorted(instance.settings.keys() & variant.settings.keys()):
            raise InputError(f"{both[0]} is set for the instance and for the algorithm")
        if instance.optimum is not None and len(problem.objective_names) > 1:
            raise InputError("an optimum is for one objective; give a reference_front")
        run, _ = planned_run(problem, Options(**instance.settings, **variant.settings))
        if customise := customiser(run):
            toolbox_for(run, problem, Workers(), customise)
    seeded = (replace(run.settings, seed=seed) for seed in study.seeds)
    return [
        Job(
            run_key(replace(run, settings=each)),
            f"{variant.name} on {name}, seed {each.seed}",
            problem,
            each,
            customise,
        )
        for each in seeded
    ]


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Begin the message of any InputError with the place that it is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
