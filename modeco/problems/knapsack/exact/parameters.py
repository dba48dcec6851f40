"""The tuning constants of the exact method for knapsacks."""

from dataclasses import dataclass

from modeco.problems.knapsack.items import MAX_ITEMS

_LARGEST_BUDGET = 2**24  # A larger table could have more rows than its sort keys have bits for.


@dataclass(frozen=True, kw_only=True)
class ExactParameters:
    # When the default algorithm uses the method.
    default_steps: int = 60
    """The steps that `auto` grants it, on a problem that is not too large."""
    most_items_by_objectives: tuple[int, ...] = (MAX_ITEMS, 5000, 300, 150, 70, 45, 30, 22)
    """The largest such problem with 1, 2, ... objectives. The last holds for any more."""
    few_items: int = 50
    """Up to so many items, the number of capacities does not matter."""
    further_items: int = 20_000
    """How many more items it may have, over roughly the cube of the number of capacities."""
    few_capacities: int = 3
    """With more capacities than this and more than `few_items`, a search comes first."""
    first_search_size: int = 2500
    """The generations of that search times the items."""
    first_search_generations: tuple[int, int] = (5, 25)
    """Its fewest and its most generations."""

    # Steps and memory.
    work_per_step: int = 2**25
    """The work after which a step begins no further round. The last round may take as much again."""
    most_tasks: int = 128
    """The most directions that one round enumerates."""
    most_found: int = 1024
    """The most solutions that one task returns."""
    most_directions: int = 2048
    """The number of directions at which no more are added."""
    most_corner_cells: int = 2**19
    """The most open boxes times objectives."""
    most_points: int = 250_000
    """The size of the front at which the method gives up."""

    # Choosing directions. An effort is the logarithm of a number of subsets.
    most_effort: float = 24.0
    """A box that would take more is shrunk before a direction is chosen for it."""
    effort_tolerance: float = 4.0
    """How far below that the shrunk box's effort may be."""
    least_saving: float = 1.0
    """The effort that a new direction must save."""

    # Deepening a direction.
    first_depth: float = 3.0
    """The depth of its first enumeration."""
    growth: float = 1.2
    """The factor from one depth to the next."""
    fast_growth: float = 1.5
    """That factor after an enumeration that took less than the least budget."""
    most_stretch: float = 1.05
    """The factor by which a depth may be raised, if that closes all of the direction's boxes."""
    restart_share: float = 0.85
    """An enumeration that is under way starts again once less than this share of its depth is needed."""
    least_budget: int = 2**15
    """The work that its first task may take."""
    most_budget: int = _LARGEST_BUDGET
    """The most work of a task. Only one with this budget goes on from where the last had stopped."""
    budget_growth: int = 4
    """The factor on the budget after a task that did not finish."""
    budget_headroom: int = 3
    """The least budget for the next depth, as a multiple of the work for the last."""

    def __post_init__(self) -> None:
        """Refuse the values with which the method would never end, or would overrun an array."""
        if min(self.growth, self.fast_growth, self.budget_growth) <= 1:
            raise ValueError("every growth must be above 1")
        if not 0 < self.least_budget <= self.most_budget <= min(self.work_per_step, _LARGEST_BUDGET):
            raise ValueError(f"budgets must be from 1 to the work per step, and at most {_LARGEST_BUDGET}")
        if min(self.most_tasks, self.most_found, self.most_corner_cells, self.first_depth) <= 0:
            raise ValueError("the first depth and the most tasks, solutions and corners must be above 0")
