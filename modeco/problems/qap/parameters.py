"""The tuning constants of the assignment's local search and of its exact method."""

from dataclasses import dataclass
from typing import NamedTuple


class SearchParameters(NamedTuple):
    shortest_tenure: int = 2
    """The fewest iterations for which a facility may not return to a location."""
    tenure_share: float = 0.3
    """The most further iterations that are drawn for a tenure, as a share of the size."""
    shortest_kick: int = 2
    """The fewest random swaps in a kick."""
    kick_share: float = 0.4
    """The most further swaps that are drawn for a kick, as a share of the size."""
    least_patience: float = 0.2
    """The fewest iterations without gain before a kick, for each facility."""
    most_patience: float = 100.0
    """The most such iterations, for each facility."""
    rejection_share: float = 0.5
    """The swaps that a walk may reject in a row, as a share of the size squared."""


@dataclass(frozen=True, kw_only=True)
class ExactParameters:
    free_facilities: int = 8
    """The facilities that a task places in every way. The others are fixed for it."""
    tasks_per_step: int = 90
    """The tasks of one step."""
    most_default_steps: int = 12
    """The default algorithm only searches if the method would take more steps."""
    most_near_ties: int = 50_000
    """The most assignments in a step that are costed exactly. Each takes some tens of microseconds."""

    def __post_init__(self) -> None:
        if self.free_facilities < 1 or self.tasks_per_step < 1:
            raise ValueError("a step needs a task, and a task needs a free facility")
