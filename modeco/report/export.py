"""Writing out one solution of a run."""

from itertools import pairwise
from pathlib import Path

from modeco.errors import InputError
from modeco.io.numerals import number_text
from modeco.problems.kind import Kind, Layout, StoredSolution
from modeco.report.plots import choice_picture
from modeco.storage.stored_run import StoredRun, as_input_errors

_MOST_MAPS = 3


def write_choice(run: StoredRun, row: int, folder: Path) -> list[Path]:
    """Write the solution and a picture, named after its row, and return their paths."""
    solution, stem = run.solution(row), f"pick-{row + 1}"
    values = ", ".join(
        f"{name} {number_text(value)}"
        for name, value in zip(run.objective_names, run.front[row].tolist(), strict=True)
    )
    with as_input_errors(run.folder / "details.json"):
        texts = run.kind.exported_files(solution, stem, values)
    contents = {folder / f"{stem}{suffix}": text.encode() for suffix, text in texts.items()}
    maps = dict(list(run.maps().items())[:_MOST_MAPS])
    if maps or len(run.objective_names) > 1:
        contents[folder / f"{stem}.png"] = choice_picture(
            run.front, run.objective_names, row, maps, _routes(run.kind, solution), run.places, values[:120]
        )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in contents.items():
            path.write_bytes(content)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot write there: {error.strerror}; choose a folder with --out"
        ) from None
    return list(contents)


def _routes(kind: Kind, solution: StoredSolution) -> list[list[int]]:
    """Return the places that each vehicle passes, with its return to the start if it makes one."""
    places = kind.route(solution)
    if kind.view.layout is Layout.OPEN_PATH:
        return [places]
    starts = [position for position, place in enumerate(places) if place == places[0]]
    return [[*places[start:stop], places[0]] for start, stop in pairwise([*starts, len(places)])]
