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
from modeco.engine.driver import Record
from modeco.jit.compiled import reporting_kernels

Report = Callable[[Record], None]
"""What to call with each row of the history."""

_FIRST_PAUSE, _LONGEST_PAUSE = 1.0, 60.0
_NOTEBOOK_PAUSE = 0.2


def error_console() -> Console:
    """Return a console that prints text to standard error as it is."""
    return Console(
        stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True, force_jupyter=False
    )


def showing_progress(settings: Settings) -> AbstractContextManager[Report]:
    """Show progress in the notebook, if this process is a notebook's kernel, or else on standard error."""
    shell = ipython.get_ipython() if (ipython := sys.modules.get("IPython")) else None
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

    handle, due, last = DisplayHandle(), 0.0, None
    handle.display(_notebook_bar(None, "starting"), raw=True)

    def draw(record: Record, *, has_ended: bool) -> None:
        share = _share(record, settings) if _has_limit(settings) else 1 if has_ended else None
        handle.update(_notebook_bar(share, f"{record['seconds']:.1f} s, {_status(record)}"), raw=True)

    def report(record: Record) -> None:
        nonlocal due, last
        last = record
        if time.monotonic() >= due:  # Jupyter drops messages that come too fast.
            draw(record, has_ended=False)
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

    def __call__(self, record: Record) -> None:
        self.offer(_status(record), record["seconds"])

    def offer(self, status: str, seconds: float | None = None) -> None:
        if time.monotonic() >= self._due:
            clock = "" if seconds is None else f"{seconds:.1f} s"
            self._console.print(f"{clock:>9}  {status}")
            self._due = time.monotonic() + self._pause
            self._pause = min(2 * self._pause, _LONGEST_PAUSE)


def _status(record: Record) -> str:
    if not record["front_size"]:
        return f"generation {record['generation']}, no feasible solution yet"
    if "best_2" not in record:
        return f"generation {record['generation']}, best {record['best_1']:,.12g}"
    volume = "" if record["hypervolume"] is None else f", hypervolume {record['hypervolume']:.6g}"
    return f"generation {record['generation']}, {counted(record['front_size'], 'point')}{volume}"


def _share(record: Record, settings: Settings) -> float:
    return max((record[column] / limit for column, limit in _limits(settings) if limit), default=0)


def _has_limit(settings: Settings) -> bool:
    return any(limit for _, limit in _limits(settings))


def _limits(settings: Settings) -> list[tuple[str, float | None]]:
    """Return each limit with the column of the history that it applies to."""
    return [
        ("generation", settings.generations),
        ("seconds", settings.time_limit),
        ("evaluations", settings.max_evaluations),
    ]
