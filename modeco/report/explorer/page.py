"""Writing front.html, which holds its styles, scripts and data, and opening it."""

import json
import logging
import os
import sys
import webbrowser
from base64 import b64encode
from collections.abc import Sequence
from contextlib import suppress
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template

from plotly.offline import get_plotlyjs

from modeco.errors import InputError
from modeco.report.explorer.run_data import packed_run
from modeco.storage.stored_run import StoredRun, read_run

MAX_PAGE_BYTES = 18_000_000  # of front.html, which is then under 25 MB even when encoded for mail
MAX_SHOWN_RUNS = 20
_ASSETS = files("modeco.report.explorer") / "assets"


def write_page(folders: Sequence[Path], out: Path) -> Path:
    """Write the page for these run folders into the folder `out`, and return its path."""
    runs = _read_runs(folders)
    template = Template(_asset("page.html"))
    parts = {
        "title": escape(runs[0].problem_name[:200]),
        "style": _asset("page.css"),
        "plotly": get_plotlyjs(),
        "modules": _import_map(),
    }
    room = MAX_PAGE_BYTES - len(_encoded(template.substitute(parts, runs="")))
    path = out / "front.html"
    _write_whole(path, _encoded(template.substitute(parts, runs=_packed_runs(runs, room))))
    return path


def open_page(path: Path) -> None:
    """Open the page in the user's browser, or warn that there is none."""
    # Without a desktop, Python would start a text browser, which takes over the terminal and shows nothing.
    has_desktop = sys.platform != "linux" or any(map(os.getenv, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    if not (has_desktop and webbrowser.open(path.resolve().as_uri())):
        logging.getLogger("modeco").warning("No browser was found here. Copy the file, and open it in one.")


def _read_runs(folders: Sequence[Path]) -> list[StoredRun]:
    distinct: dict[str, Path] = {}
    for folder in folders:
        distinct.setdefault(os.path.realpath(folder), folder)
    if len(distinct) > MAX_SHOWN_RUNS:
        raise InputError(f"{len(distinct):,} runs are past the limit of {MAX_SHOWN_RUNS} on one page")
    runs = list(map(read_run, distinct.values()))
    first = runs[0]
    for run in runs[1:]:
        if run.kind.view != first.kind.view:
            raise InputError(f"{run.folder}: it is of another kind of problem than {first.folder}")
        if _goals(run) != _goals(first):
            raise InputError(f"{run.folder}: it is to {_goals(run)}, but {first.folder} to {_goals(first)}")
    return runs


def _packed_runs(runs: Sequence[StoredRun], room: int) -> str:
    """Return the runs' data with commas between them. Each run gets an equal share of the room left."""
    packed = []
    for place, (run, name) in enumerate(zip(runs, _names(runs), strict=True)):
        share = room // (len(runs) - place) - len(",")
        text = packed_run(run, name, share, has_other_input=run.inputs != runs[0].inputs)
        packed.append(text)
        room -= len(text) + len(",")
    return ",".join(packed)


def _goals(run: StoredRun) -> str:
    verbs = ("maximise" if sign < 0 else "minimise" for sign in run.signs)
    return ", ".join(map("{} {}".format, verbs, run.objective_names))


def _names(runs: Sequence[StoredRun]) -> list[str]:
    """Name each run by its path. An absolute one is cut short, as the page may be sent to others."""
    paths = [Path(os.path.abspath(run.folder)) for run in runs]  # noqa: PTH100 (a link keeps its name)
    shared = os.path.commonpath([path.parent for path in paths])
    names = []
    for run, path in zip(runs, paths, strict=True):
        is_kept = not run.folder.is_absolute() and run.folder.name != ""  # "." has no name
        names.append(str(run.folder if is_kept else path.relative_to(shared)))
    return names


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _import_map() -> str:
    """Return the JSON by which the scripts import each other by name, although they are in one file."""
    names = sorted(file.name for file in _ASSETS.iterdir() if file.name.endswith(".js"))
    addresses = {
        name: f"data:text/javascript;base64,{b64encode(_asset(name).encode()).decode()}" for name in names
    }
    return json.dumps({"imports": addresses})


def _encoded(page: str) -> bytes:
    return page.encode(errors="replace")


def _write_whole(path: Path, content: bytes) -> None:
    """Write under another name first, so that a full disk leaves an earlier page intact."""
    partial = path.with_name(f".{path.name}-{os.getpid()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        with suppress(OSError):
            partial.unlink()
        raise InputError(f"{path}: cannot write it: {error.strerror}; choose a folder with --out") from None
