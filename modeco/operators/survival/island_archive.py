"""The former home of `unless_covered`, until its importers name `archive`."""

from modeco.operators.survival.archive import unless_covered

__all__ = ["unless_covered"]
