"""What the operators of surrogate-assisted search pass to one another, as the `trial_plan` of a batch."""

from dataclasses import dataclass, field
from typing import ClassVar

from modeco.algorithms.surrogate.constraints import Rejected
from modeco.algorithms.surrogate.planes import Planes
from modeco.core.arrays import Flags, Floats, Integers
from modeco.core.solution_table import Lookup

NO_TRAJECTORY = -1


@dataclass(kw_only=True)
class TrialPlan:
    """The plan of one generation. Planning makes it, screening adds to it, and learning reads it."""

    per_trial: ClassVar = (
        "moves",
        "trajectories",
        "weights",
        "is_blind",
        "has_values",
        "is_surplus",
        "is_new",
    )
    """The arrays with a row for each trial. Checkpoints store them under these names."""

    moves: Integers
    """The kind of move, as an index into the neighbourhood's `move_names`."""
    trajectories: Integers
    """The trajectory that a trial extends, or NO_TRAJECTORY if it starts from the archive."""
    weights: Floats
    """The weights of the objectives."""
    is_blind: Flags
    """Whether the trial is chosen without the models, so that they see what they would have passed over."""
    has_values: Flags
    """Whether the target is feasible, so that its values are those of the objectives."""
    is_surplus: Flags
    """Whether the trial was dropped because the generation was full. Screening sets this."""
    is_new: Flags
    """Whether a move or a repair has made a new solution of the target. Screening sets this."""

    max_new: int
    """How many trials may differ from their targets."""
    front: Floats
    """The archive's values, in the order of `along_front`."""
    trajectory_weights: Floats
    """The weights of the objectives, with a row for each trajectory."""
    known: Lookup
    """The solutions that have been evaluated."""
    seed: int
    rejected: list[Rejected] = field(default_factory=list)
    """The candidates that screening found to be infeasible."""

    @property
    def is_annealing(self) -> Flags:
        """Whether each trial extends a trajectory."""
        return self.trajectories != NO_TRAJECTORY


@dataclass(kw_only=True)
class CandidatePlan:
    """The plan of the larger batch that is mutated and repaired. A trial's candidates are adjacent rows."""

    trials: TrialPlan
    candidates_per_trial: int
    costs: Floats
    """What each term of the model adds to each objective."""
    planes: Planes | None
    """What a set must obey. None for other solutions."""
    is_usable: Flags
    """For each candidate, False if its repair has failed. Repair sets this."""
