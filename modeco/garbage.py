"""When Python collects garbage. Once Numba is loaded, a full collection takes a tenth of a second or more."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager

_YOUNG_OBJECTS = 100_000  # between collections, where Python's default is 700 or 2,000
_USUAL_THRESHOLDS = gc.get_threshold()


def collect_rarely() -> None:
    """For a command, whose imports make many objects and no garbage.

    MODECO closes its own files, so a command also has nothing left to finalise as it exits.
    """
    gc.set_threshold(_YOUNG_OBJECTS)
    atexit.register(gc.freeze)


def collect_as_usual() -> None:
    """A user's code may make large garbage, or leave a file open that only a collection flushes."""
    gc.set_threshold(*_USUAL_THRESHOLDS)
    atexit.unregister(gc.freeze)


@contextmanager
def collection_paused() -> Iterator[None]:
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
