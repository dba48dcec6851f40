"""Writing out one solution of a run."""

from pathlib import Path

from modeco.analysis.plots import choice_picture
from modeco.engine.storage.stored_run import StoredRun
from modeco.errors import InputError
from modeco.formats.numerals import number_text

_MOST_MAPS = 3


def write_choice(run: StoredRun, row: int, folder: Path) -> list[Path]:
    """Write the solution and a picture, named after its row, and return their paths."""
    solution, stem = run.solution(row), f"pick-{row + 1}"
    values = ", ".join(
        f"{name} {number_text(value)}"
        for name, value in zip(run.objective_names, run.front[row].tolist(), strict=True)
    )
    suffix, text = run.kind.exported(solution, stem, values)
    contents, route = {folder / f"{stem}{suffix}": text.encode()}, run.kind.route(solution)
    routes = {name: points[route] for name, points in list(run.maps().items())[:_MOST_MAPS]}
    if routes or len(run.objective_names) > 1:
        contents[folder / f"{stem}.png"] = choice_picture(
            run.front, run.objective_names, row, routes, solution.labels if run.places else (), values[:120]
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
