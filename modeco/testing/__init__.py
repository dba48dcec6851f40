"""The tests that every algorithm and every kind of problem must pass, MODECO's own among them.

Each suite is a class for pytest. Subclass it under a name that begins with ``Test``, and supply its fixtures.
"""

import pytest

pytest.register_assert_rewrite("modeco.testing.algorithms", "modeco.testing.problems")

from modeco.testing.algorithms import AlgorithmContract  # noqa: E402 (pytest must know of it first)
from modeco.testing.problems import ProblemContract  # noqa: E402

__all__ = ["AlgorithmContract", "ProblemContract"]
