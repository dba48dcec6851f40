"""The tuning constants of the search for tours. Kernels take the named tuples."""

from dataclasses import dataclass, field
from typing import NamedTuple

from modeco.operators.local_search.parameters import LocalSearchParameters, check_fractions, check_positive

MOST_CHAIN_CUTS = 8
"""The cuts that a `Chain` has space for."""
MOST_CUTS = 127
"""The cuts that any move may have, since `other_end_of_segment` keeps the index of an end in eight bits."""


class CandidateParameters(NamedTuple):
    per_node: int = 12
    """The number of candidate edges at each node."""
    diverse: int = 3
    """How many of them may be chosen for their direction, and not for their cost."""
    sweeps: int = 15
    """The passes over all nodes that adjust the penalties, after each choice of candidates."""


class DescentParameters(NamedTuple):
    """Short chains with more kicks do best on clustered cities, and long ones on sums of several maps."""

    short_breadths: tuple[int, ...] = (12, 12, 0, 0, 0, 0)
    """How many candidates a short chain tries at each level."""
    long_breadths: tuple[int, ...] = (10, 6, 4, 3, 2, 2)
    """The same for a long chain. Both have as many levels."""
    long_probability: float = 0.6
    """The chance that a descent uses long chains."""
    chain_steps: int = 5000
    """The steps after which the search from one first cut is given up."""
    kick_hops: int = 10
    """The random hops along candidate edges between a kick's cuts."""


class WalkParameters(NamedTuple):
    """For the scan of short moves and the random walk that follows it."""

    fewest_cuts: int = 3
    """The longest move of the scan, and the lowest limit that a walk draws for its moves."""
    most_cuts: int = 6
    """The highest limit that a walk draws."""
    accept_probability: float = 0.5
    """The chance that the walk makes a move that it has found."""


class CombinationParameters(NamedTuple):
    """For trying sets of alternating cycles. Prices are fractions of the slack."""

    largest_set: int = 8
    """The most cycles in one move."""
    base_price: float = 0.07
    """What every cycle costs besides its change to the weighted sum."""
    surcharge_per_cut: float = 0.15
    """What each cut adds to the price of a cycle that leaves subtours."""
    most_surcharge: float = 0.6
    """The limit on that surcharge."""
    search_share: float = 0.6
    """The share of the budget that goes to the search for cycles."""
    least_search_steps: int = 200
    """The steps for each city below which only the partners supply cycles."""
    most_stops: int = 4
    """The most tours that a walk by long moves explores."""
    least_stop_steps: int = 500
    """The steps for each city that each of those tours needs."""
    dearest_long_move: float = 0.6
    """The highest price of a move of that walk, before the base price."""


class CycleSearchParameters(NamedTuple):
    breadth: int = 12
    """The arcs that are tried from each node."""
    least_depth: int = 4
    """The limit on a cycle's cuts at which iterative deepening starts."""
    most_depth: int = 24
    """The limit at which it ends."""
    cost_unit: float = 0.4
    """The unit of reduced costs, as a fraction of the usual spread of a node's candidates' costs."""


class AscentParameters(NamedTuple):
    """For the dual ascent that gives reduced costs."""

    rounds: int = 4
    """The rounds of adjusting the discounts. Between two of them, violated segments are added."""
    sweeps: int = 8
    """The passes over all discounts in a round."""
    over_relaxation: float = 1.5
    """The factor on each change to a discount."""
    violated_outflow: float = 1.8
    """The outflow below which a segment counts as violated. A tour's is at least 2."""
    margin: float = 0.1
    """By how much a segment must undercut that, or a shorter one, and its first node lower its outflow."""


@dataclass(frozen=True, kw_only=True)
class TourSearchParameters(LocalSearchParameters):
    """Steps are given for each city. The first five fields only have other defaults than in the base."""

    descent_steps: int = 200
    exploration_steps: int = 50
    descent_share: float = 0.35
    random_start_probability: float = 0.2
    best_start_reach: float = 0.05

    shallow_steps: int = 50
    """The budget for combining alternating cycles, after a descent or in a shallow exploration."""
    deep_steps: int = 2000
    """The same in a deep exploration."""
    restart_steps: int = 800
    """The same after a restart."""
    descent_charge: int = 500
    """What a descent takes from the round's budget, with all the work around it."""
    exploration_charge: int = 150
    """What an exploration takes from the round's budget, besides its combining."""
    deep_first_visit_probability: float = 0.25
    """The chance that a first visit is deep, once no best point is recent."""
    mutation_probability: float = 0.2
    """With one objective, the chance that a descent starts from a mutant."""

    partners: int = 16
    """The number of partners of each search on the front."""
    least_partner_reach: float = 0.03
    """How far away the first partner may be."""
    most_partner_reach: float = 0.15
    """How far away the last partner may be."""
    extra_partner_distance: int = 4
    """The points that are added to each reach, so that a small front has partners too."""
    visited_share_for_restarts: float = 0.5
    """Restarts begin once more than this share of the front has been visited."""
    least_restart_exponent: float = 0.6
    """The distance to a restart's donors is their reach in points, to a power from this up to 1."""

    candidates: CandidateParameters = field(default_factory=CandidateParameters)
    descent: DescentParameters = field(default_factory=DescentParameters)
    walk: WalkParameters = field(default_factory=WalkParameters)
    combination: CombinationParameters = field(default_factory=CombinationParameters)
    cycle_search: CycleSearchParameters = field(default_factory=CycleSearchParameters)
    ascent: AscentParameters = field(default_factory=AscentParameters)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_positive(self, "shallow_steps", "deep_steps", "restart_steps", "exploration_charge", "partners")
        check_positive(self.candidates, "per_node")
        check_positive(self.descent, "chain_steps")
        check_positive(self.combination, "largest_set", "least_stop_steps")
        check_positive(self.cycle_search, "breadth", "least_depth", "cost_unit")
        check_fractions(
            self,
            "deep_first_visit_probability",
            "mutation_probability",
            "least_partner_reach",
            "most_partner_reach",
            "visited_share_for_restarts",
            "least_restart_exponent",
        )
        check_fractions(self.descent, "long_probability")
        check_fractions(self.walk, "accept_probability")
        check_fractions(self.combination, "search_share")
        self._check_capacities()

    def _check_capacities(self) -> None:
        """Refuse what would take a kernel past the end of an array, which it does not check."""
        if not 0 <= self.candidates.diverse <= self.candidates.per_node:
            raise ValueError("diverse must be from 0 to per_node")
        if not len(self.descent.short_breadths) == len(self.descent.long_breadths) < MOST_CHAIN_CUTS:
            raise ValueError(f"both breadths must have the same number of levels, under {MOST_CHAIN_CUTS}")
        if not 2 <= self.walk.fewest_cuts <= self.walk.most_cuts <= MOST_CHAIN_CUTS:
            raise ValueError(f"fewest_cuts and most_cuts must be in order, from 2 to {MOST_CHAIN_CUTS}")
        if self.cycle_search.most_depth > MOST_CUTS:
            raise ValueError(f"most_depth must be at most {MOST_CUTS}")


DEFAULT_PARAMETERS = TourSearchParameters()
