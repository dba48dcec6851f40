"""What the operators of surrogate-assisted search pass to one another, as the `notes` of a batch."""

from dataclasses import dataclass, field
from typing import ClassVar

from modeco.algorithms.surrogate.constraints import Rejected
from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.solution_table import Lookup


@dataclass
class Plan:
    """For a generation's trials. The arrays up to `is_new` have a row for each."""

    per_trial: ClassVar = (
        "moves",
        "trajectories",
        "weights",
        "is_blind",
        "has_values",
        "is_surplus",
        "is_new",
    )

    moves: Integers
    trajectories: Integers
    """The trajectory that a trial extends, or -1 if it starts from the archive."""
    weights: Floats
    is_blind: Flags
    """Whether the trial is chosen without the models, so that they see what they would have passed over."""
    has_values: Flags
    """Whether the target is feasible."""
    is_surplus: Flags
    """Whether the trial was dropped because the generation was full. Screening sets this."""
    is_new: Flags
    """Whether the trial differs from its target. Screening sets this."""
    most: int
    """How many trials may be new."""
    front: Floats
    """The archive's values, in the order of `along_front`."""
    trajectory_weights: Floats
    known: Lookup
    seed: int
    rejected: list[Rejected] = field(default_factory=list)
    """The candidates that screening found to be infeasible."""


@dataclass
class Candidates:
    """For the batch that is mutated and repaired, in which each trial has `each` rows, one after another."""

    plan: Plan
    each: int
    costs: Floats
    """What each term of the models adds to each objective."""
    planes: tuple[Floats, Floats] | None
    """The slopes and bounds that a set must obey. None for other solutions."""
    is_usable: Flags
    """False where repair has failed."""
