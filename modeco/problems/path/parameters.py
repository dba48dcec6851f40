"""The tuning constants of the local search for paths."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DetourParameters:
    unbounded_probability: float = 0.2
    """The probability that a walk ignores the ceiling on its weighted sum."""

    def __post_init__(self) -> None:
        if not 0 <= self.unbounded_probability <= 1:
            raise ValueError("unbounded_probability must be from 0 to 1")


DEFAULT_PARAMETERS = DetourParameters()
