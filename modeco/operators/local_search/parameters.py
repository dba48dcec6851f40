"""The tuning constants of Pareto local search."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class LocalSearchParameters:
    """Steps are given for each element of a solution. A reach is a fraction of the front's points."""

    descent_steps: int = 800
    """The budget of a descent."""
    exploration_steps: int = 150
    """The budget of an exploration."""
    least_explored_size: int = 100
    """Smaller problems explore as if of this size, or they would not get past the nearest neighbours."""

    first_round_steps: int = 1000
    """The budget of the first round, for each member of the population."""
    full_round_steps: int = 12_000
    """The budget at which rounds stop growing, for each member of the population."""
    first_round_size_limit: int = 600
    """The problem size beyond which early rounds get no longer, so that time limits stay accurate."""
    full_round_size_limit: int = 2000
    """The problem size beyond which full rounds get no longer, so that memory stays bounded."""
    growth: float = 1.07
    """The factor by which a round's budget exceeds the last one's."""
    growing_rounds: int = 100
    """The number of rounds after which the budget is fixed."""
    descent_share: float = 0.7
    """The share of a round's budget that is offered to descents."""

    recent_rounds: int = 5
    """A weight vector counts as improving if its best point is at most this many rounds old."""
    random_start_probability: float = 0.3
    """The chance that a descent which does not start from a best point starts from a random one."""
    best_start_reach: float = 0.003
    """How far away the donors are, for a descent from a best point."""
    random_start_reach: float = 0.5
    """How far away the donors are, for a descent from a random point."""
    slope_reach: float = 0.05
    """How far away a search for long moves takes the front's slope as its weights."""

    neighbourhood_radius: int = 4
    """The number of points on either side whose gaps set a point's step height."""
    least_slack: float = 1.5
    """The least by which an exploration lets the weighted sum rise, in step heights."""
    most_slack: float = 3.5
    """The most by which an exploration lets the weighted sum rise, in step heights."""

    def __post_init__(self) -> None:
        check_positive(
            self,
            "descent_steps",
            "exploration_steps",
            "first_round_steps",
            "full_round_steps",
            "first_round_size_limit",
            "full_round_size_limit",
            "growing_rounds",
            "descent_share",
            "best_start_reach",
            "random_start_reach",
            "neighbourhood_radius",
        )
        check_fractions(
            self,
            "descent_share",
            "random_start_probability",
            "best_start_reach",
            "random_start_reach",
            "slope_reach",
        )
        if self.growth < 1:
            raise ValueError("growth must be at least 1")
        if not 0 <= self.least_slack <= self.most_slack:
            raise ValueError("least_slack must be from 0 to most_slack")


def check_positive(parameters: object, *names: str) -> None:
    for name in names:
        if not getattr(parameters, name) > 0:
            raise ValueError(f"{name} must be positive")


def check_fractions(parameters: object, *names: str) -> None:
    for name in names:
        if not 0 <= getattr(parameters, name) <= 1:
            raise ValueError(f"{name} must be from 0 to 1")


DEFAULT_PARAMETERS = LocalSearchParameters()
