"""The former home of `unimproved`, until its importers name `variation`."""

from modeco.operators.variation import unimproved

__all__ = ["unimproved"]
