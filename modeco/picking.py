"""Writing out one solution of a run."""

from pathlib import Path

import numpy as np

from modeco.analysis.plots import choice_picture
from modeco.errors import InputError
from modeco.io.run_folder import number_text
from modeco.io.stored_run import StoredRun

_MOST_MAPS = 3


def write_choice(run: StoredRun, row: int, folder: Path) -> list[Path]:
    """Write the solution as a TSPLIB tour and a picture, named after its row, and return their paths."""
    cities, stem = run.solution(row), f"pick-{row + 1}"
    values = ", ".join(
        f"{name} {number_text(value)}"
        for name, value in zip(run.objective_names, run.front[row].tolist(), strict=True)
    )
    header = [
        f"NAME : {stem}",
        f"COMMENT : {values}",
        "TYPE : TOUR",
        f"DIMENSION : {run.size}",
        "TOUR_SECTION",
    ]
    contents = {folder / f"{stem}.tour": "\n".join([*header, *map(str, cities), "-1", "EOF\n"]).encode()}
    routes = {
        name: points[np.array(cities) - min(cities)] for name, points in list(run.maps().items())[:_MOST_MAPS]
    }
    if routes or len(run.objective_names) > 1:
        contents[folder / f"{stem}.png"] = choice_picture(
            run.front, run.objective_names, row, routes, values[:120]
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
