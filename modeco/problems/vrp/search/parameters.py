"""The tuning constants of the routing search. docs/methods/vehicle-routing.md explains the main ones.

A typical link leads from a place to one of its nearest customers. Its cost is the unit of temperatures and
penalties.
"""

from dataclasses import dataclass, field
from typing import NamedTuple


class PlannerParameters(NamedTuple):
    """How long the trials are, where they start, and what they aim at."""

    first_steps_per_place: int = 2000
    """A trial's budget in the first generation."""
    budget_growth: float = 1.07
    """The factor from one generation to the next. It is small, so that a run stops close to a time limit."""
    growing_generations: int = 80
    """After these the budget stays as it is, and a run without a limit ends."""
    most_counted_places: int = 400
    """More places than these do not lengthen a trial."""
    main_end_share: float = 0.3
    """The share of the trials that aim at the best value of the main objective."""
    other_ends_share: float = 0.1
    """The share that aim at the best value of another objective."""
    end_start_share: float = 0.5
    """Those trials start within this share of the front, counted from their end."""
    bounded_gap_share: float = 0.75
    """Of the trials that aim at gaps, the share that have bounds."""
    unbounded_member_share: float = 0.5
    """With one objective, the share of the trials that need not beat their targets."""
    tightening: float = 1.3
    """The factor on the draw that tightens a bound. A product of 1 or more gives the lowest bound."""
    bounded_weight: float = 1e-3
    """The factor on the weight of an objective that has a bound."""
    main_weight_with_bounds: float = 0.1
    """What a trial with bounds adds to the main objective's weight, as a share of its full weight."""
    mutated_share: float = 0.5
    """The share of the trials on a front that are mutated."""
    donor_reach: int = 4
    """How many points along the front a donor may lie from its target."""


class GoalParameters(NamedTuple):
    """What an annealing minimises, and how hot it is. Each range is drawn from log-uniformly."""

    typical_links: int = 5
    """How many of each place's shortest links count as typical."""
    least_distance_share: float = 0.03
    """The bottom of the range for the least share of the cost that distance makes up."""
    most_distance_share: float = 0.5
    """The top of that range."""
    coolest_start: float = 0.1
    """The bottom of the range for the first temperature."""
    hottest_start: float = 1.5
    """The top of that range."""
    last_temperature: float = 0.02
    """The temperature when the budget is spent."""


class AnnealingParameters(NamedTuple):
    """How the annealing makes room for a required customer that is missing from its plan."""

    first_penalty: float = 5.0
    """What missing a customer costs at first, besides its round trip from the depot."""
    penalty_step: float = 0.05
    """What each move adds to that, for as long as it is missing."""
    near_missing_probability: float = 0.5
    """The probability that a move ruins the routes around a missing customer."""


class MoveParameters(NamedTuple):
    """How a move ruins and recreates a plan."""

    mean_removed: int = 10
    """About how many customers it removes."""
    longest_string: int = 10
    """The most customers that it removes as one string."""
    split_probability: float = 0.5
    """The probability that the middle of a string stays in its route."""
    most_kept: int = 25
    """The most customers in that middle."""
    long_route: int = 25
    """A route with as many customers may lose several strings."""
    most_optional: int = 12
    """The most unvisited optional customers that it tries."""
    nearest_per_optional: int = 3
    """For each of those, how many customers near the centre it looks at."""
    least_blink_rate: float = 0.01
    """The probability of passing over a position. With few places it is one over their number."""
    new_route_factor: float = 2.0
    """The probability of starting a route whatever that costs, in multiples of the blink rate."""
    optimism_exponent: float = 0.7
    """Prizes count for more than they are, by a random factor of 1 / (uniform + offset) ** exponent."""
    optimism_offset: float = 1e-3
    """That offset, which bounds the factor."""


@dataclass(frozen=True)
class SearchParameters:
    """The parts are named tuples, which kernels can take."""

    planner: PlannerParameters = field(default_factory=PlannerParameters)
    goals: GoalParameters = field(default_factory=GoalParameters)
    annealing: AnnealingParameters = field(default_factory=AnnealingParameters)
    move: MoveParameters = field(default_factory=MoveParameters)

    def __post_init__(self) -> None:
        for part in (self.planner, self.goals, self.annealing, self.move):
            for name, value in part._asdict().items():
                if not value >= 0:
                    raise ValueError(f"{name} must not be negative")
                if name.endswith(("_share", "_probability", "_rate")) and value > 1:
                    raise ValueError(f"{name} must not be above 1")
        if self.planner.main_end_share + self.planner.other_ends_share > 1:
            raise ValueError("the shares of the ends must not add up to more than 1")
        if not 0 < self.goals.least_distance_share <= self.goals.most_distance_share:
            raise ValueError("the shares of distance must be above 0, and in order")
        if not 0 < self.goals.last_temperature <= self.goals.coolest_start <= self.goals.hottest_start:
            raise ValueError("the temperatures must be above 0, and fall")
        if not 1 <= self.move.longest_string < 4 * self.move.mean_removed:
            raise ValueError("longest_string must be at least 1, and below four times mean_removed")
        if self.move.most_kept < 1:
            raise ValueError("most_kept must be at least 1")


DEFAULT_PARAMETERS = SearchParameters()
