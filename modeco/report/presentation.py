"""Asking a run's kind for the text, files and drawings of its solutions, and checking what it returns.

The kind may be a plug-in, so whatever goes wrong in it becomes an InputError of one line.
"""

import logging
import re
import reprlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from modeco.errors import InputError
from modeco.problems.drawing import Drawing
from modeco.problems.kind import ROUTE_LAYOUTS, KindError, Layout, StoredSolution, call_kind
from modeco.storage.stored_run import StoredRun

MOST_DRAWINGS = 3
MOST_POINTS = 20_000
MOST_ELEMENT_POINTS = 200_000  # summed over the elements of a drawing

_SUFFIX = re.compile(r"(\.[A-Za-z0-9_-]{1,20}){1,3}")


def solution_text(run: StoredRun, solution: StoredSolution) -> str:
    """Return what `modeco pick` prints of a solution."""
    text = _ask(run, run.kind.describe, solution)
    if not isinstance(text, str):
        raise _wrong_answer(run, run.kind.describe, text, "text")
    return text


def solution_files(run: StoredRun, solution: StoredSolution, name: str, comment: str) -> dict[str, str]:
    """Return the texts of a solution's files, by file name."""
    export = run.kind.export
    texts = _ask(run, export, solution, name, comment)
    if not (isinstance(texts, Mapping) and all(isinstance(text, str) for text in texts.values())):
        raise _wrong_answer(run, export, texts, "a dictionary of texts by suffix")
    for suffix in texts:
        if not (isinstance(suffix, str) and _SUFFIX.fullmatch(suffix)) or suffix.lower() == ".png":
            raise _wrong_answer(run, export, suffix, "a suffix such as '.csv', other than '.png'")
    return {name + suffix: text for suffix, text in texts.items()}


def drawings_of(run: StoredRun, solution: StoredSolution) -> list[Drawing]:
    """Return the drawings of a run's problem. `solution` is any of the run's, with its details."""
    drawings = _ask(run, run.kind.drawings, solution.details)
    if not (isinstance(drawings, Sequence) and all(isinstance(each, Drawing) for each in drawings)):
        raise _wrong_answer(run, run.kind.drawings, drawings, "a list of Drawing objects")
    if not drawings:
        return _stored_maps(run, solution)
    shown = [drawing for drawing in drawings[:MOST_DRAWINGS] if _is_small(drawing)]
    if len(shown) < len(drawings[:MOST_DRAWINGS]):
        logging.getLogger("modeco").warning(
            "%s: a map is left out, as it has more than %s points, or its elements more than %s.",
            run.folder,
            f"{MOST_POINTS:,}",
            f"{MOST_ELEMENT_POINTS:,}",
        )
    return shown


def place_names(run: StoredRun, solution: StoredSolution) -> list[str]:
    """Return the run's places in the input's order. A tour's places that have no names are its labels."""
    if run.places or run.kind.view.layout not in (Layout.ROUND_TRIP, Layout.OPEN_PATH):
        return list(run.places)
    with suppress(ValueError):
        return sorted(solution.labels, key=int)
    return sorted(solution.labels)


def _stored_maps(run: StoredRun, solution: StoredSolution) -> list[Drawing]:
    """Return the drawings in maps.json, which is where the built-in tours and routes keep their points."""
    places = place_names(run, solution)
    if run.kind.view.layout not in ROUTE_LAYOUTS or len(places) != run.size:
        return []
    drawings = []
    for name, coordinates in islice(run.maps().items(), MOST_DRAWINGS):
        points = dict(zip(places, coordinates.tolist(), strict=True))
        try:
            drawings.append(Drawing(points, title=f"On the map of {name}"))
        except ValueError as error:
            raise InputError(f"{run.folder / 'maps.json'}: it is damaged or was changed: {error}") from None
    return drawings


def _is_small(drawing: Drawing) -> bool:
    element_points = sum(map(len, drawing.elements.values()))
    return len(drawing.points) <= MOST_POINTS and element_points <= MOST_ELEMENT_POINTS


def _ask(run: StoredRun, method: Callable[..., object], *arguments: Any) -> object:
    """Call a method of the run's kind. By an InputError, the kind says that its details are damaged."""
    try:
        return call_kind(method, *arguments, expected=InputError)
    except InputError as error:
        raise InputError(f"{run.folder / 'details.json'}: it is damaged or was changed: {error}") from None
    except KindError as error:
        raise InputError(f"{run.folder}: {error}") from error


def _wrong_answer(run: StoredRun, method: Callable[..., object], answer: object, wanted: str) -> InputError:
    return InputError(f"{run.folder}: {method.__qualname__} returned {reprlib.repr(answer)}, not {wanted}")
