"""Text files that are lines of numbers, as most public instances are."""

import re
from itertools import islice
from pathlib import Path

from modeco.errors import InputError
from modeco.io.text import lines_of

NUMBER = re.compile(r"[+-]?([0-9]++\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_VALUE_LIMIT = 1e15
_MOST_FRONT_POINTS = 10**9
_SINGLE_VALUE = re.compile(r"\n[ \t]*+[^\s#]++[ \t]*+(?![^\n])")
_NO_VALUE = re.compile(r"\n[ \t]*+(?![^\n#])")


class NumberLines:
    """Reads a file's lines of numbers in order, skipping blank lines and comments."""

    def __init__(self, path: Path, content: str, skipped: int = 0) -> None:
        self._path = path
        self._content = content
        self._number = skipped  # of the line last read
        lines = islice(enumerate(map(str.split, lines_of(content)), start=1), skipped, None)
        self._remaining = (
            (number, words) for number, words in lines if words and not words[0].startswith("#")
        )
        self._next = next(self._remaining, None)

    def error(self, cause: str) -> InputError:
        """Return an InputError that names the file and the line last read."""
        return InputError(f"{self._path}: line {self._number}: {cause}")

    @property
    def width(self) -> int:
        """The next line's count of values, or 0 at the end."""
        return len(self._next[1]) if self._next else 0

    def count_long_lines(self) -> int:
        """Count the lines from here to the next that has a single value, without parsing them."""
        rest = "\n" + self._content.split("\n", self._number)[-1]
        single = _SINGLE_VALUE.search(rest)
        end = single.start() if single else len(rest)
        return rest.count("\n", 0, end) - sum(1 for _ in _NO_VALUE.finditer(rest, 0, end))

    def take(self, width: int | None = None) -> list[float]:
        """Read the next line, which must have `width` numbers if that is given."""
        if not self._next:
            raise InputError(f"{self._path}: it ends after line {self._number}, and may be cut off")
        self._number, words = self._next
        self._next = next(self._remaining, None)
        if width and len(words) != width:
            raise self.error(f"it has {len(words)} values, not {width}")
        for word in words:
            if not NUMBER.fullmatch(word) or abs(float(word)) >= _VALUE_LIMIT:
                raise self.error(f"{word[:40]!r} is not a number below 1e15")
        return list(map(float, words))

    def count(self, value: float, noun: str, least: int, most: int) -> int:
        """Return a value as an integer, checking that it is whole and within the limits."""
        if not (value.is_integer() and least <= value <= most):
            raise self.error(f"the number of {noun} must be from {least} to {most:,}, not {value:g}")
        return int(value)

    def skip_front(self, objectives: int) -> None:
        """Skip the optional front at the end of an instance: a count, and that many points."""
        if not self.width:
            return
        points = self.count(self.take(1)[0], "points", 0, _MOST_FRONT_POINTS)
        for _ in range(points):
            self.take(objectives)
        if self.width:
            self.take()
            raise self.error("it comes after the end of the data")


def starts_with_numbers(content: str, count: int) -> bool:
    """Tell whether the first line that is not a comment consists of `count` whole numbers."""
    return bool(re.match(rf"(\s*#.*\n)*\s*[0-9]+([ \t]+[0-9]+){{{count - 1}}}[ \t]*\n", content))
