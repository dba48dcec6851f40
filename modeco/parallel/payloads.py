"""Sending a pickled function, the payload, to a worker process once, and then calling it on many tasks.

The payload includes the problem, so it is not sent again with every task.
"""

import io
import marshal
import pickle
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import CodeType
from typing import Any

import cloudpickle

from modeco.errors import InputError
from modeco.parallel.pools import Answer, run_task, worker_name

_installed: list[bytes] = []  # this worker's payload, if it has one


class WorkerError(Exception):
    """A task failed in another process. The message is that worker's traceback."""


class PayloadMissingError(Exception):
    """A process got a task before any payload, since its pool replaced it without notice."""


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, thing: Any) -> Any:
        """Keep the name of each function's file, which cloudpickle drops, so that errors can name it."""
        if isinstance(thing, CodeType):
            return marshal.loads, (marshal.dumps(thing),)
        return super().reducer_override(thing)


def pickled(thing: object) -> bytes:
    """Pickle with cloudpickle, which includes classes and functions that a worker could not import."""
    file = io.BytesIO()
    try:
        _Pickler(file, pickle.HIGHEST_PROTOCOL).dump(thing)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"the problem or an operator holds something that cannot be sent to workers: {error}"
        ) from None
    return file.getvalue()


class LatestPayload:
    """Pickles a function once for all workers."""

    _function: object = None
    _payload = b""

    def of(self, function: object) -> bytes:
        if function is not self._function:
            self._payload = pickled(function)
            self._function = function
        return self._payload


# The rest runs on the workers.


def install(payload: bytes, *samples: Any) -> None:
    """Store a payload in this worker, and call it on any sample tasks to load its kernels."""
    discard()
    _installed.append(payload)
    for sample in samples:
        perform(sample)


def discard() -> None:
    """Forget the installed payload."""
    _installed.clear()
    _installed_function.cache_clear()


def perform(task: Any) -> Answer:
    """Run the installed function on a task."""
    if not _installed:
        raise PayloadMissingError
    with _picklable_errors():
        return run_task(_installed_function(), task)


def install_and_perform(payload: bytes, task: Any) -> Answer:
    install(payload)
    return perform(task)


@cache
def _installed_function() -> Callable[[Any], Any]:
    return pickle.loads(_installed[0])


@contextmanager
def _picklable_errors() -> Iterator[None]:
    """Re-raise exceptions as InputError, or as a WorkerError that holds the traceback as text.

    The original would arrive without its traceback, or kill the worker if it cannot be pickled.
    """
    try:
        yield
    except InputError as error:
        raise InputError(str(error)) from None
    except (Exception, SystemExit):
        raise WorkerError(f"on worker {worker_name()}:\n{traceback.format_exc()}") from None
