"""Showing how a search is going: a bar in a terminal or a notebook, and plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from html import escape

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from modeco.core.plurals import counted
from modeco.core.settings import Settings
from modeco.engine.history import Row
from modeco.jit.compiled import reporting_kernels

Report = Callable[[Row], None]
"""What to call with each row of the history."""

_FIRST_PAUSE = 1.0
_LONGEST_PAUSE = 60.0
_NOTEBOOK_PAUSE = 0.2


def error_console() -> Console:
    """Return a console that prints text to standard error as it is."""
    return Console(
        stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True, force_jupyter=False
    )


def showing_progress(settings: Settings) -> AbstractContextManager[Report]:
    """Show progress in the notebook, if this process is a notebook's kernel, or else on standard error."""
    ipython = sys.modules.get("IPython")
    shell = None if ipython is None else ipython.get_ipython()
    return _in_notebook(settings) if hasattr(shell, "kernel") else on_console(settings, error_console())


@contextmanager
def on_console(settings: Settings, console: Console) -> Iterator[Report]:
    """Show a bar that vanishes at the end, or lines if the console is no terminal."""
    if not console.is_interactive:
        with reporting_kernels(LogLines(console, _FIRST_PAUSE).offer):
            yield LogLines(console)
        return
    columns = BarColumn(bar_width=16), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    # What the user's code prints goes above the bar, unless it was meant for a file or a pipe.
    with Progress(*columns, console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task("starting", total=1 if _has_limit(settings) else None)
        with reporting_kernels(lambda status: bar.update(task, description=status)):
            yield lambda row: bar.update(task, completed=_share(row, settings), description=_status(row))


@contextmanager
def _in_notebook(settings: Settings) -> Iterator[Report]:
    """Show HTML's own progress element, which needs no widget extension. It stays, with the last row."""
    from IPython.display import DisplayHandle

    handle = DisplayHandle()
    due = 0.0
    last = None
    handle.display(_notebook_bar(None, "starting"), raw=True)

    def draw(row: Row, *, has_ended: bool) -> None:
        unlimited_share = 1 if has_ended else None
        share = _share(row, settings) if _has_limit(settings) else unlimited_share
        handle.update(_notebook_bar(share, f"{row['seconds']:.1f} s, {_status(row)}"), raw=True)

    def report(row: Row) -> None:
        nonlocal due, last
        last = row
        if time.monotonic() >= due:  # Jupyter drops messages that come too fast.
            draw(row, has_ended=False)
            due = time.monotonic() + _NOTEBOOK_PAUSE

    try:
        with reporting_kernels(lambda status: handle.update(_notebook_bar(None, status), raw=True)):
            yield report
    finally:
        if last is None:
            handle.update(_notebook_bar(0, "stopped"), raw=True)
        else:
            draw(last, has_ended=True)


def _notebook_bar(share: float | None, status: str) -> dict[str, str]:
    value = "" if share is None else f' value="{min(share, 1):.3f}"'
    return {"text/html": f"<progress{value}></progress> {escape(status)}", "text/plain": status}


class LogLines:
    """Prints a line now and then, less often as the run grows long."""

    def __init__(self, console: Console, delay: float = 0.0) -> None:
        self._console = console
        self._due = time.monotonic() + delay
        self._pause = _FIRST_PAUSE

    def __call__(self, row: Row) -> None:
        self.offer(_status(row), row["seconds"])

    def offer(self, status: str, seconds: float | None = None) -> None:
        if time.monotonic() >= self._due:
            clock = "" if seconds is None else f"{seconds:.1f} s"
            self._console.print(f"{clock:>9}  {status}")
            self._due = time.monotonic() + self._pause
            self._pause = min(2 * self._pause, _LONGEST_PAUSE)


def _status(row: Row) -> str:
    if not row["front_size"]:
        return f"generation {row['generation']}, no feasible solution yet"
    if "best_2" not in row:
        return f"generation {row['generation']}, best {row['best_1']:,.12g}"
    volume = "" if row["hypervolume"] is None else f", hypervolume {row['hypervolume']:.6g}"
    return f"generation {row['generation']}, {counted(row['front_size'], 'point')}{volume}"


def _share(row: Row, settings: Settings) -> float:
    return max((row[column] / limit for column, limit in _limits(settings) if limit), default=0)


def _has_limit(settings: Settings) -> bool:
    return any(limit for _, limit in _limits(settings))


def _limits(settings: Settings) -> list[tuple[str, float | None]]:
    """Return each limit with the column of the history that it applies to."""
    return [
        ("generation", settings.generations),
        ("seconds", settings.time_limit),
        ("evaluations", settings.max_evaluations),
    ]
