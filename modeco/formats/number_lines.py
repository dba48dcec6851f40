"""Text files that are lines of numbers, as most public instances are."""

import re
from pathlib import Path

from modeco.errors import InputError

NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class NumberLines:
    """A file's lines of numbers, taken from the top."""

    def __init__(self, path: Path, content: str, skipped: int = 0) -> None:
        self._path, self._number = path, skipped
        lines = [(number, line.split()) for number, line in enumerate(content.split("\n"), start=1)]
        self._left = [
            line for line in reversed(lines[skipped:]) if line[1] and not line[1][0].startswith("#")
        ]

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self._path}: line {self._number}: {cause}")

    @property
    def width(self) -> int:
        """The next line's count of values, or 0 at the end."""
        return len(self._left[-1][1]) if self._left else 0

    def take(self, width: int | None = None) -> list[float]:
        if not self._left:
            raise InputError(f"{self._path}: it ends after line {self._number}, and may be cut off")
        self._number, words = self._left.pop()
        if len(words) != (width or len(words)):
            raise self.fault(f"it has {len(words)} values, not {width}")
        if bad := [word for word in words if not NUMBER.fullmatch(word) or not abs(float(word)) < 1e15]:
            raise self.fault(f"{bad[0][:40]!r} is not a number below 1e15")
        return list(map(float, words))

    def count(self, value: float, noun: str, least: int, most: int) -> int:
        if not (value.is_integer() and least <= value <= most):
            raise self.fault(f"the number of {noun} must be from {least} to {most:,}, not {value:g}")
        return int(value)

    def skip_front(self, objectives: int) -> None:
        """Pass over a count of points and the points, which must end the file if they are there."""
        for _ in range(self.count(self.take(1)[0], "points", 0, 10**9) if self.width else 0):
            self.take(objectives)
        if self.width:
            self.take()
            raise self.fault("it comes after the end of the data")


def starts_with_numbers(content: str, count: int) -> bool:
    """Tell whether the first line that is no comment is so many whole numbers."""
    return bool(re.match(rf"(\s*#.*\n)*\s*[0-9]+([ \t]+[0-9]+){{{count - 1}}}[ \t]*\n", content))
