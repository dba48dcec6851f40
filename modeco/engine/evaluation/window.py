"""The window of evaluations in flight: a generation's trials are made some generations before their use.

So the workers have later trials to evaluate while the root waits for the slowest of a generation. The delay
is a fixed number of generations, and the result therefore does not depend on the workers or on their speed.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from modeco.core.arrays import Array
from modeco.core.mating_batch import MatingBatch
from modeco.core.population import Population, joined
from modeco.core.settings import Settings
from modeco.core.state import InFlight

_PLAN_PREFIX = "notes."  # as checkpoints have it


def delay_of(settings: Settings) -> int:
    """Return how many generations lie between the making of a trial and its use."""
    return max(0, (settings.window or 0) // settings.population - 1)


def in_flight_of(batch: MatingBatch, children: Sequence[Array]) -> InFlight:
    """Return all that is needed to use these children in a later generation."""
    arrays = {
        "generation": np.array(batch.generation),
        "children": np.array(children),
        "targets": batch.targets,
        "scale_factor": batch.scale_factor,
        "crossover_rate": batch.crossover_rate,
        "streams": batch.streams,
    }
    if batch.trial_plan is not None:
        for name, column in vars(batch.parents[batch.targets]).items():
            arrays[f"target.{name}"] = column
        for name in batch.trial_plan.per_trial:
            arrays[f"{_PLAN_PREFIX}{name}"] = getattr(batch.trial_plan, name)
    return arrays


def children_of(trials: Sequence[InFlight]) -> Array:
    return np.concatenate([children for each in trials for children in each["children"]])


def are_matching(batches: Sequence[MatingBatch], trials: Sequence[InFlight]) -> bool:
    """Tell whether the pools are still those of the trials, which they are not once sub-populations merge."""
    return len(batches) == len(trials) and all(
        batch.trial_plan is not None or len(batch) == len(each["targets"])
        for batch, each in zip(batches, trials, strict=True)
    )


def with_earlier_trials(batch: MatingBatch, trials: InFlight) -> MatingBatch:
    """Return today's batch with earlier trials in place of its own.

    Each competes for the place of its target, whoever holds that now. A batch with a trial plan gets its
    trials' own targets back, after today's parents.
    """
    batch = replace(
        batch,
        scale_factor=trials["scale_factor"],
        crossover_rate=trials["crossover_rate"],
        streams=trials["streams"].copy(),
    )
    if batch.trial_plan is None:
        is_there = trials["targets"].max() < len(batch.parents)
        return replace(batch, targets=trials["targets"]) if is_there else batch
    earlier = Population(**{name: trials[f"target.{name}"] for name in vars(batch.parents)})
    targets = len(batch.parents) + np.arange(len(earlier))
    plan_columns = {name: trials[f"{_PLAN_PREFIX}{name}"] for name in batch.trial_plan.per_trial}
    return replace(
        batch,
        parents=joined([batch.parents, earlier]),
        targets=targets,
        donors=np.column_stack([targets] * batch.donors.shape[1]),
        trial_plan=replace(batch.trial_plan, **plan_columns),
    )
