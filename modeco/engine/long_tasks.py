"""Saving a run that is to stop, but is held up by a long task. It may be killed before that ends.

Tasks have no side effects, so while the search waits for them another thread can save the run.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_POLL_SECONDS = 1.0

_searching: ContextVar["threading.Lock | None"] = ContextVar("searching", default=None)
"""The lock that the search holds, except while it waits for tasks."""


@contextmanager
def saving_if_held_up(is_stopping: Callable[[], bool], save: Callable[[], None]) -> Iterator[None]:
    """If the search in this block is still waiting for tasks a second after it was to stop, call `save`."""
    searching = threading.Lock()
    ended = threading.Event()

    def watch() -> None:
        was_stopping = False
        while not ended.wait(_POLL_SECONDS):
            if was_stopping and searching.acquire(blocking=False):
                try:
                    save()
                finally:
                    searching.release()
                return
            was_stopping = is_stopping()

    searching.acquire()
    token = _searching.set(searching)
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        _searching.reset(token)
        ended.set()
        watcher.join()


@contextmanager
def waiting_for_tasks() -> Iterator[None]:
    """Mark a block in which the run does not change, and is fit to be saved."""
    searching = _searching.get()
    if searching is None:
        yield
        return
    token = _searching.set(None)  # a task may be a search of its own
    searching.release()
    try:
        yield
    finally:
        _searching.reset(token)
        searching.acquire()
