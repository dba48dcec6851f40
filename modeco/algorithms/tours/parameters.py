"""The tuning constants of the memetic algorithm."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MemeticParameters:
    random_path_divisor: int = 4
    """A first member starts as a random path through one in so many of the cities."""
    restart_distance: float = 10
    """The population restarts once its members differ in fewer edges than this, on average."""
    restart_distance_divisor: float = 10
    """That distance is at most one in so many of the edges, which matters on a small tour."""
    restart_bridges: float = 0.05
    """The double bridges per city that perturb a member in a restart. There is at least one."""

    def __post_init__(self) -> None:
        if self.random_path_divisor < 1 or self.restart_distance_divisor < 1:
            raise ValueError("random_path_divisor and restart_distance_divisor must be at least 1")
        if self.restart_distance < 0 or self.restart_bridges < 0:
            raise ValueError("restart_distance and restart_bridges must not be negative")
