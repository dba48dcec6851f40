"""Kernels by Numba's documented interface alone, for versions that `compiler` has not been tested on.

Numba's own cache is unsafe as it comes: it overlooks changes to the functions that a kernel calls, and two
processes that save at once can mix up their files. So each state of the source and each kind of CPU gets a
folder of its own, in which one process saves at a time. Where that fails, the kernel is not cached.
"""

import hashlib
import os
import pickle
import threading
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import wraps
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numba
import numpy as np
from llvmlite import binding
from numba.core import event
from numba.extending import overload, register_jitable

from modeco.jit.cache_notices import warn_of_no_cache

_OPTIONS = {"error_model": "numpy"}
_WAIT_SECONDS = 30.0  # for another process to save its kernel
_CACHE_FAULTS = (OSError, EOFError, pickle.UnpicklingError)

_making = threading.Lock()
_locks: WeakKeyDictionary[Any, Path] = WeakKeyDictionary()
"""The lock file of each cached dispatcher."""


def make_kernel(function: Callable[..., Any], stamp: bytes) -> Callable[..., Any]:
    """Return a plain function that calls the compiled one. So it is pickled by name."""
    dispatcher: Any = None

    @wraps(function)
    def call(*arguments: Any) -> Any:
        nonlocal dispatcher
        if dispatcher is None:
            with _making:
                dispatcher = dispatcher or _cached_dispatcher(function, stamp)
        try:
            return dispatcher(*arguments)
        except _CACHE_FAULTS as error:  # which arise before the kernel starts
            warn_of_no_cache(getattr(error, "strerror", None) or "the cache is locked or damaged")
            dispatcher = _dispatcher(function, is_cached=False)
            return dispatcher(*arguments)
        finally:
            _saving.release()

    overload(call, jit_options=_OPTIONS, strict=False)(lambda *arguments: function)
    return call


def register_helper(function: Callable[..., Any]) -> None:
    register_jitable(forceinline=True, **_OPTIONS)(function)


def cache_folders(function: Callable[..., Any]) -> list[Path]:
    """Return the cache's places: beside the source or in $NUMBA_CACHE_DIR, and in the user's cache."""
    beside_source = Path(function.__code__.co_filename).parent / "__pycache__"
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    return [Path(os.environ.get("NUMBA_CACHE_DIR") or beside_source), user_cache / "numba"]


def _dispatcher(function: Callable[..., Any], *, is_cached: bool) -> Any:
    return numba.njit(nogil=True, cache=is_cached, **_OPTIONS)(function)


def _cached_dispatcher(function: Callable[..., Any], stamp: bytes) -> Any:
    """Return a dispatcher that uses the first folder that can be written to, or else has no cache."""
    usual_folder = numba.config.CACHE_DIR
    for place in cache_folders(function):
        folder = place.absolute() / _folder_name(function, stamp)
        numba.config.CACHE_DIR = str(folder)
        try:
            with suppress(RuntimeError):  # Numba has found no folder at all.
                dispatcher = _dispatcher(function, is_cached=True)
                if Path(dispatcher.stats.cache_path).is_relative_to(folder):
                    _locks[dispatcher] = folder / f"{function.__name__}.lock"
                    return dispatcher
        finally:
            numba.config.CACHE_DIR = usual_folder
    warn_of_no_cache("no folder can be written to")
    return _dispatcher(function, is_cached=False)


def _folder_name(function: Callable[..., Any], stamp: bytes) -> str:
    """The file's time is part of it, since Numba reuses the names of the entries that it finds outdated."""
    source = stamp, Path(function.__code__.co_filename).stat().st_mtime_ns
    processor = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    settings = sorted((name, value) for name, value in os.environ.items() if name.startswith("NUMBA_"))
    versions = numba.__version__, np.__version__
    digest = hashlib.sha256(repr((source, processor, settings, versions)).encode()).hexdigest()
    return f"stock-kernels-{digest[:16]}"


class _Saving(event.Listener):
    """Takes a kernel's lock once it is compiled, since Numba saves it next."""

    def __init__(self) -> None:
        self._held: dict[int, ExitStack] = {}
        """By thread."""

    def on_start(self, started: Any) -> None:
        pass

    def on_end(self, ended: Any) -> None:
        import filelock

        path = _locks.get(ended.data["dispatcher"])
        if path is None:
            return
        held = self._held.setdefault(threading.get_ident(), ExitStack())
        try:
            held.enter_context(filelock.FileLock(path, _WAIT_SECONDS, fallback_to_soft=False))
        except NotImplementedError:
            raise OSError(0, "the file system has no locks") from None

    def release(self) -> None:
        held = self._held.pop(threading.get_ident(), None)
        if held is not None:
            held.close()


_saving = _Saving()
event.register("numba:compile", _saving)
