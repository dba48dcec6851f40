"""The tuning constants of the knapsack's local search. The exact method has its own."""

from typing import NamedTuple


class SearchParameters(NamedTuple):
    core_size: int = 12
    """The number of items in a core, of which every subset is tried."""
    least_probability: float = 0.05
    """Each core takes the items that it meets with a probability of its own, between this and 1."""
    overrun_per_item: int = 1000
    """How far a descent that is still improving may exceed its budget, for each item."""
