"""Text files that are lines of numbers, as most public instances are."""

import re
from pathlib import Path

from modeco.errors import InputError

NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")


class NumberLines:
    """Reads a file's lines of numbers in order, skipping blank lines and comments."""

    def __init__(self, path: Path, content: str, skipped: int = 0) -> None:
        self._path, self._number = path, skipped
        lines = [(number, line.split()) for number, line in enumerate(content.split("\n"), start=1)]
        self._remaining = [
            line for line in reversed(lines[skipped:]) if line[1] and not line[1][0].startswith("#")
        ]

    def error(self, cause: str) -> InputError:
        """Return an InputError that names the file and the line last read."""
        return InputError(f"{self._path}: line {self._number}: {cause}")

    @property
    def width(self) -> int:
        """The next line's count of values, or 0 at the end."""
        return len(self._remaining[-1][1]) if self._remaining else 0

    def take(self, width: int | None = None) -> list[float]:
        """Read the next line, which must have `width` numbers if that is given."""
        if not self._remaining:
            raise InputError(f"{self._path}: it ends after line {self._number}, and may be cut off")
        self._number, words = self._remaining.pop()
        if len(words) != (width or len(words)):
            raise self.error(f"it has {len(words)} values, not {width}")
        if bad := [word for word in words if not NUMBER.fullmatch(word) or not abs(float(word)) < 1e15]:
            raise self.error(f"{bad[0][:40]!r} is not a number below 1e15")
        return list(map(float, words))

    def count(self, value: float, noun: str, least: int, most: int) -> int:
        """Return a value as an integer, checking that it is whole and within the limits."""
        if not (value.is_integer() and least <= value <= most):
            raise self.error(f"the number of {noun} must be from {least} to {most:,}, not {value:g}")
        return int(value)

    def skip_front(self, objectives: int) -> None:
        """Skip the optional front at the end of an instance: a count, and that many points."""
        for _ in range(self.count(self.take(1)[0], "points", 0, 10**9) if self.width else 0):
            self.take(objectives)
        if self.width:
            self.take()
            raise self.error("it comes after the end of the data")


def starts_with_numbers(content: str, count: int) -> bool:
    """Tell whether the first line that is not a comment consists of `count` whole numbers."""
    return bool(re.match(rf"(\s*#.*\n)*\s*[0-9]+([ \t]+[0-9]+){{{count - 1}}}[ \t]*\n", content))
