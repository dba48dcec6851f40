"""The tuning constants of the local search for spanning trees."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ExchangeParameters:
    candidates_per_node: int = 5
    """How many edges an exchange may add, for each node of the graph."""

    def __post_init__(self) -> None:
        if self.candidates_per_node < 1:
            raise ValueError("candidates_per_node must be at least 1")


DEFAULT_PARAMETERS = ExchangeParameters()
