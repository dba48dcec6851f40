"""The tuning constants of surrogate-assisted search."""

from dataclasses import dataclass, field
from typing import NamedTuple

_FRACTION_SUFFIXES = ("_share", "_probability", "_rate", "_decay")


class RepairParameters(NamedTuple):
    """Those that the repair kernel takes."""

    max_changes: int = 12
    """The most elements that one stage of a repair adds or drops."""
    free_gains_probability: float = 0.8
    """That a repaired set also gets the changes that harm no objective."""
    price_noise: float = 4.0
    """The most that noise adds to the price of a change, as a multiple of that price."""
    least_relief_share: float = 0.25
    """Of a change's relief to one plane, what still counts if the change breaks other planes."""


@dataclass(frozen=True, kw_only=True)
class SurrogateParameters:
    """A field whose name ends in share, probability, rate or decay lies between 0 and 1."""

    # The size of a generation

    window: int = 384
    """The default number of trials that are made before the results of the first are used."""
    generations_in_flight: int = 4
    """How many generations the window is divided into."""
    small_population: int = 16
    """Below this many trials, fewer generations are in flight rather than smaller ones."""
    first_generation_divisor: int = 14
    """The first generations are this many times smaller than a full one."""
    evaluations_per_trial: int = 16
    """A generation grows by one trial for this many evaluations so far."""
    least_new_share: float = 0.5
    """Planning assumes that at least this share of the trials will find a new solution."""
    new_share_smoothing_rate: float = 0.15
    """The weight of the latest generation in the running mean of that share."""

    # Where trials start

    least_annealing_share: float = 0.35
    """Of the trials, those that extend a trajectory while the archive improves quickly."""
    most_annealing_share: float = 0.9
    """The same, once the archive has stopped improving."""
    halfway_success_rate: float = 0.02
    """The rate of success of the archive's trials at which the share is midway between those two."""
    uniform_target_share: float = 0.3
    """Of the archive's trials, those that start from any of its points alike."""
    trajectory_donor_share: float = 0.15
    """Of the set mutations on a large front, those whose first donor is a trajectory."""
    small_front_donor_bonus: float = 0.5
    """Divided by the number of points on the front, this is added to that share."""
    target_donor_share: float = 0.5
    """Of the set mutations, those whose second donor is the target itself."""

    # The kind of move

    even_move_odds: float = 0.25
    """The odds that are spread evenly over all kinds of move, beside the 1 that goes by success."""
    move_count_decay: float = 0.999
    """What remains of the counts of tries and successes after one further trial."""
    empty_try_weight: float = 0.2
    """How much of a try a trial counts for if it found no candidate, and so cost no evaluation."""

    # Annealing

    trajectories: int = 4
    """How many solutions are annealed side by side."""
    epoch_length: int = 40
    """The generations after which a trajectory restarts with new weights."""
    start_temperature: float = 0.15
    """The temperature at the start of an epoch, as a multiple of the median change in the weighted sum."""
    least_weight: float = 0.05
    """Added to each objective's weight, so that no trajectory ignores one."""
    least_span_share: float = 0.5
    """An objective's scale is its span on the front, or this share of its span over all parents if larger."""

    # Screening

    candidates: int = 24
    """How many are made for each trial."""
    repaired_candidates: int = 8
    """The same where constraints are learnt, since repair makes each candidate dearer and better."""
    small_batch: int = 30
    """A generation of fewer trials gets more candidates for each."""
    small_batch_factor: int = 3
    """How many times as many it gets."""
    constraint_checks: int = 4
    """The most candidates of one trial that are checked against the user's constraints."""
    score_noise: float = 0.5
    """The width of the uniform noise in a score, in errors of the model."""
    least_error_share: float = 0.02
    """Scoring takes the model's error to be at least this share of a typical change."""
    blind_share: float = 0.1
    """Of the trials, those that always ignore the scores."""
    rough_variance_share: float = 0.1
    """A model is rough if it leaves this share of the variance unexplained, even in its best objective."""
    stuck_share: float = 0.7
    """Once this share of the trials finds no candidate, they are filled by enumeration or generic repair."""
    least_rebuilt: int = 4
    """How many of those trials generic repair fills at least."""
    rebuilt_share: float = 0.25
    """The share of those trials that it fills in addition."""
    rebuild_drops: float = 1.5
    """The mean number of random elements that are dropped from a set before generic repair."""
    rebuild_difference_share: float = 0.5
    """Of the elements in which the donors differ, those that are dropped too."""

    # Repair with learnt constraints

    repair: RepairParameters = field(default_factory=RepairParameters)
    archive_descent_probability: float = 0.3
    """That repair goes on to lower the weighted sum, in a trial from the archive."""
    annealing_descent_probability: float = 0.4
    """The same, in a trial that extends a trajectory."""
    unrepaired_share: float = 0.5
    """Of a blind trial's candidates, those that skip repair, so that a wrong plane can be found out."""

    # Models of the objectives

    ridge_penalties: tuple[float, ...] = (1e-4, 2.0)
    """One regression is fitted with each. A penalty is counted for each term that a move changes."""
    remembered_moves: int = 3000
    """The regressions are fitted to at most this many of the latest moves."""
    fitting_steps: int = 1500
    """The most steps of coordinate ascent on random moves in one generation."""
    fitting_steps_per_move: int = 20
    """The most such steps for each move that is remembered."""
    stacking_decay: float = 0.998
    """What remains of a move's weight in stacking after one further move."""
    stacking_sweeps: int = 60
    """The sweeps of coordinate descent that weigh the regressions."""

    # Learning the constraints. Credit is counted in calls of the user's constraints.

    saved_probes: int = 30
    """Credit can be saved for this many probes, each of which takes a call for every element."""
    max_first_credit: int = 5000
    """A run starts with the credit for that many probes, but with no more than this."""
    least_earning: float = 0.05
    """The credit earned by each rejected set that no plane explains."""
    success_earning: float = 4.0
    """What such a set earns in addition if all recent probes found a plane."""
    successful_probe_cost_share: float = 0.3
    """Of its calls, those that a probe is charged for if it finds a plane."""
    probe_smoothing_rate: float = 0.1
    """The weight of the latest probe in the running mean of their success."""
    deep_probe_probability: float = 0.25
    """That a probe is made at the set with the greatest violation, and not the least."""
    max_planes_per_probe: int = 16
    """The most violated constraints that one probe looks into."""
    max_alternatives: int = 16
    """A plane may demand one out of at most this many changes."""
    max_alternatives_share: float = 0.25
    """Or one out of this share of all elements, if that is more."""
    linearity_tests: int = 16
    """The number of random sets on which a violation must be linear."""
    lowering_flip_probability: float = 0.1
    """That the last and boldest of those tests flips an element that lowers the violation."""
    other_flip_probability: float = 0.5
    """That it flips any other element."""
    first_test_share: float = 0.4
    """Of those two probabilities, what the first test has."""

    def __post_init__(self) -> None:
        for name, value in (vars(self) | self.repair._asdict()).items():
            if name.endswith(_FRACTION_SUFFIXES) and not 0 <= value <= 1:
                raise ValueError(f"{name} must be between 0 and 1, not {value}")
            if isinstance(value, int | float) and value < 0:
                raise ValueError(f"{name} must not be negative, but is {value}")
        if self.least_annealing_share > self.most_annealing_share:
            raise ValueError("least_annealing_share must not exceed most_annealing_share")
        if min(self.ridge_penalties, default=0) <= 0:
            raise ValueError(f"ridge_penalties must be one or more positive numbers: {self.ridge_penalties}")
