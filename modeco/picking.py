"""Writing out one solution of a run."""

from pathlib import Path

from modeco.analysis.plots import choice_picture
from modeco.errors import InputError
from modeco.io.run_folder import number_text
from modeco.io.stored_run import StoredRun
from modeco.io.tables import Table

_MOST_MAPS = 3


def write_choice(run: StoredRun, row: int, folder: Path) -> list[Path]:
    """Write the solution and a picture, named after its row, and return their paths."""
    labels, stem = run.solution(row), f"pick-{row + 1}"
    values = ", ".join(
        f"{name} {number_text(value)}"
        for name, value in zip(run.objective_names, run.front[row].tolist(), strict=True)
    )
    if run.kind == "tsp" and not run.places:
        header = [f"NAME : {stem}", f"COMMENT : {values}", "TYPE : TOUR", f"DIMENSION : {run.size}"]
        contents = {
            folder / f"{stem}.tour": "\n".join([*header, "TOUR_SECTION", *labels, "-1", "EOF\n"]).encode()
        }
    else:
        cells = [[float(label) if run.kind in ("vector", "benchmark") else label] for label in labels]
        contents = {folder / f"{stem}.csv": Table("", ["solution"], cells).csv().encode()}
    cities = run.cities(labels, row) if run.kind == "tsp" else []
    routes = {name: points[cities] for name, points in list(run.maps().items())[:_MOST_MAPS]}
    if routes or len(run.objective_names) > 1:
        contents[folder / f"{stem}.png"] = choice_picture(
            run.front, run.objective_names, row, routes, labels if run.places else (), values[:120]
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
