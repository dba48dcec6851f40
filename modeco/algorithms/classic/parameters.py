"""The tuning constants of the classic algorithms that have several."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MoeadParameters:
    neighbours: int = 20
    """The subproblems in a neighbourhood, including its own."""
    neighbour_mating: float = 0.9
    """The probability that a child's parents come from its neighbourhood, and not from the population."""
    most_replaced: int = 2
    """How many members one child may replace."""
    pbi_penalty: float = 5.0
    """The weight of the distance from a subproblem's line, in penalty-based boundary intersection."""
    utopian_margin: float = 0.02
    """How far beyond the ideal point Tchebycheff's function measures from, as a share of each range.

    The outer subproblems then pull the ends of the front outward. Otherwise a range that shrinks stays small.
    """

    def __post_init__(self) -> None:
        if self.neighbours < 2:
            raise ValueError("neighbours must be at least 2, for two different parents")
        if not 0 <= self.neighbour_mating <= 1:
            raise ValueError("neighbour_mating must be from 0 to 1")
        if self.most_replaced < 1:
            raise ValueError("most_replaced must be at least 1")
        if self.pbi_penalty < 0 or self.utopian_margin < 0:
            raise ValueError("pbi_penalty and utopian_margin must not be negative")
