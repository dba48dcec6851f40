"""A function is sent to another process once, with its problem, and is then given task after task."""

import pickle
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import cloudpickle

from modeco.errors import InputError
from modeco.parallel.maps import signed, worker_name

_installed: list[bytes] = []


class WorkerError(Exception):
    """A task failed in another process. The message is that worker's traceback."""


def packed(thing: object) -> bytes:
    """Classes and functions that no worker could import are sent whole."""
    try:
        return cloudpickle.dumps(thing, pickle.HIGHEST_PROTOCOL)
    except (pickle.PicklingError, AttributeError, TypeError) as error:
        raise InputError(
            f"the problem or an operator holds something that cannot be sent to workers: {error}"
        ) from None


# The rest runs on the workers.


def install(payload: bytes, *samples: Any) -> None:
    """Keep a function, and load its kernels by trying it."""
    discard()
    _installed.append(payload)
    for sample in samples:
        perform(sample)


def discard() -> None:
    _installed.clear()
    _function.cache_clear()


def perform(task: Any) -> tuple[str, Any]:
    with _reporting():
        return signed(_function(), task)


@cache
def _function() -> Callable[[Any], Any]:
    return pickle.loads(_installed[0])


@contextmanager
def _reporting() -> Iterator[None]:
    """An exception would arrive without its traceback, or end the worker if it cannot be pickled."""
    try:
        yield
    except InputError as error:
        raise InputError(str(error)) from None
    except Exception:
        raise WorkerError(f"on worker {worker_name()}:\n{traceback.format_exc()}") from None
