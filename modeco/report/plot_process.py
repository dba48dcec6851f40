"""Drawing a run's picture in a second process, which imports matplotlib while the run starts and searches.

That import takes as long as all else in a small run. This module must stay quick to import.
"""

import pickle
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from subprocess import DEVNULL, PIPE, Popen
from typing import Any

from modeco.garbage import collect_rarely

_waiting: list[Popen[bytes]] = []


@contextmanager
def preloading(is_worthwhile: bool) -> Iterator[None]:
    """Within this block, the first call of `drawn` goes to a process that starts now."""
    if is_worthwhile and "matplotlib" not in sys.modules:
        with suppress(OSError):
            command = [sys.executable, "-P", "-m", __name__]
            _waiting.append(Popen(command, stdin=PIPE, stdout=PIPE, stderr=DEVNULL))
    try:
        yield
    finally:
        while _waiting:
            with _waiting.pop() as process:
                process.kill()


def drawn(function: str, *arguments: Any) -> bytes:
    """Call a function of `plots`. If the second process has failed in any way, this one does it."""
    if _waiting:
        with _waiting.pop() as process:
            picture, _ = process.communicate(pickle.dumps((function, arguments)))
        if process.returncode == 0:
            return picture
    from modeco.report import plots

    return getattr(plots, function)(*arguments)


def _serve() -> None:
    collect_rarely()
    import numpy as np

    drawn("front_picture", np.eye(2), ["a", "b"], "")  # which loads the font
    function, arguments = pickle.load(sys.stdin.buffer)
    sys.stdout.buffer.write(drawn(function, *arguments))


if __name__ == "__main__":
    _serve()
