"""Writing out one solution of a run: its kind's files, and a picture."""

from pathlib import Path

from modeco.errors import InputError
from modeco.io.numerals import number_text
from modeco.problems.kind import StoredSolution
from modeco.report.plots import choice_picture
from modeco.report.presentation import drawings_of, solution_files
from modeco.storage.stored_run import StoredRun

_LONGEST_TITLE = 120


def write_choice(run: StoredRun, row: int, solution: StoredSolution, folder: Path) -> list[Path]:
    """Write the solution of this row and a picture, both named after the row, and return their paths."""
    stem = f"pick-{row + 1}"
    values = _values_text(run, row)
    texts = solution_files(run, solution, stem, values)
    contents = {folder / name: text.encode(errors="replace") for name, text in texts.items()}
    drawings = drawings_of(run, solution)
    if drawings or len(run.objective_names) > 1:
        contents[folder / f"{stem}.png"] = choice_picture(
            front=run.front,
            names=run.objective_names,
            row=row,
            drawings=drawings,
            layout=run.kind.view.layout,
            labels=solution.labels,
            title=values[:_LONGEST_TITLE],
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


def _values_text(run: StoredRun, row: int) -> str:
    values = zip(run.objective_names, run.front[row].tolist(), strict=True)
    return ", ".join(f"{name} {number_text(value)}" for name, value in values)
