"""Drawing a run's picture in a second process, which imports Matplotlib while the run starts and searches.

That import takes as long as all else in a small run. This module must stay quick to import.
"""

import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

from modeco.garbage import collect_rarely

_process: Popen[bytes] | None = None
"""The process that waits to draw one picture, if there is one."""


@contextmanager
def preloading_matplotlib(is_worthwhile: bool) -> Iterator[None]:
    """Start a process now, which serves the first call of `draw_picture` within this block."""
    global _process
    if is_worthwhile and "matplotlib" not in sys.modules:
        with suppress(OSError):
            _process = Popen([sys.executable, "-P", "-m", __name__], stdin=PIPE, stdout=PIPE, stderr=DEVNULL)
    try:
        yield
    finally:
        unused = _take_process()
        if unused is not None:
            with unused:
                unused.kill()


def draw_picture(function_name: str, *arguments: Any) -> bytes:
    """Call a function of `plots` in the waiting process, or in this one if none waits or that fails."""
    process = _take_process()
    if process is not None:
        with process:
            picture, _ = process.communicate(pickle.dumps((function_name, arguments)))
        if process.returncode == 0:
            return picture
    return _draw_here(function_name, *arguments)


def _take_process() -> Popen[bytes] | None:
    global _process
    process = _process
    _process = None
    return process


def _draw_here(function_name: str, *arguments: Any) -> bytes:
    from modeco.report import plots

    return getattr(plots, function_name)(*arguments)


def _serve() -> None:
    """Draw a trial picture, which loads Matplotlib and its font, and then the one that is asked for."""
    collect_rarely()
    import numpy as np

    _draw_here("front_picture", np.eye(2), ["a", "b"], "")
    function_name, arguments = pickle.load(sys.stdin.buffer)
    sys.stdout.buffer.write(_draw_here(function_name, *arguments))


if __name__ == "__main__":
    _serve()
