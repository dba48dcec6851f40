"""Getting back the types of the labels in solutions.csv, which holds only their text.

A cell stands for the number, boolean, None or tuple that Python prints in just that way. Text that would be
mistaken for one of these, such as an item called "101", is listed in run.json under `text_labels`.
"""

import ast
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from typing import Any

from modeco.core.arrays import Array

_LITERAL_START = re.compile(r"-?[0-9]|\(|(True|False|None)$")
_LONGEST_LITERAL = 1000


def text_labels(solutions: Array) -> dict[str, list[str]]:
    """Return the text labels that read as something else, by variable, or under "" if there is none."""
    if solutions.dtype != object or solutions.ndim > 1:  # whose labels all have one type
        return {}
    texts: dict[str, set[str]] = {}
    for solution in solutions:
        if isinstance(solution, Mapping):
            for name, label in solution.items():
                if isinstance(label, str):
                    texts.setdefault(str(name), set()).add(label)
        else:
            texts.setdefault("", set()).update(label for label in solution if isinstance(label, str))
    found = {name: sorted(text for text in each if _value(text) is not text) for name, each in texts.items()}
    return {name: labels for name, labels in found.items() if labels}


def solution_parser(exceptions: Mapping[str, Iterable[str]]) -> Callable[[Any], Any]:
    """Return a function from a list or dictionary of cells to the solution. It undoes `text_labels`."""
    texts = {(name, label) for name, labels in exceptions.items() for label in labels}

    @cache
    def label(name: str, text: str) -> Any:
        return text if (name, text) in texts else _value(text)

    def parsed(cells: Any) -> Any:
        if isinstance(cells, Mapping):
            return {name: label(name, text) for name, text in cells.items()}
        return tuple(label("", text) for text in cells)

    return parsed


def _value(text: str) -> Any:
    """Return the literal that prints as this text, or else the text. Parsing a literal runs no code."""
    if len(text) > _LONGEST_LITERAL or not _LITERAL_START.match(text):
        return text
    try:
        with warnings.catch_warnings(action="ignore"):  # about text that only resembles Python
            value = ast.literal_eval(text)
        return value if str(value) == text else text
    except (ValueError, TypeError, SyntaxError, OverflowError, MemoryError, RecursionError):
        return text
