"""How Python functions become machine code: `kernel` for entry points, `helper` for their parts."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.core.dispatcher import Dispatcher
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_helpers: set[Callable[..., Any]] = set()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls once per batch. It releases the GIL and is cached on disk."""
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    # With no writable cache folder Numba refuses, and the kernel is compiled in each run.
    with suppress(RuntimeError):
        compiled.enable_caching()
        # Numba watches only the kernel's own file, and would run stale code after a helper's file changes.
        files = sorted(_source_files(function.__globals__))
        index = compiled._cache._cache_file
        index._source_stamp = [Path(file).stat().st_mtime_ns for file in files]
        index._load_index = partial(_loaded_index, index._load_index)
    return cast(Function, compiled)


def _loaded_index(load: Callable[[], dict[Any, Any]]) -> dict[Any, Any]:
    """Ignore a cache from an earlier release that names a class which has since been moved."""
    try:
        return load()
    except (ImportError, AttributeError):
        return {}


def helper(function: Function) -> Function:
    """Let kernels call a function.

    A helper cannot allocate arrays. In return Numba counts no references in it, which would otherwise
    cost more than the work in an inner loop.
    """
    _helpers.add(function)
    return register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function)


def _source_files(namespace: dict[str, Any]) -> set[str]:
    """Return a module's file and the files of all helpers and kernels that it can reach."""
    files = {namespace["__file__"]}
    for value in namespace.values():
        function = value.py_func if isinstance(value, Dispatcher) else value
        if (
            function is not value or (callable(value) and value in _helpers)
        ) and function.__globals__ is not namespace:
            files |= _source_files(function.__globals__)
    return files


class CompileWatch(event.Listener):
    """While entered, adds up the time spent compiling or loading kernels, and announces compiling."""

    _KINDS = ("numba:compiler_lock", "numba:compile")

    def __init__(self, announce: Callable[[], None]) -> None:
        self.seconds = 0.0
        self._announce: Callable[[], None] | None = announce
        self._depth = 0
        self._started = 0.0

    def __enter__(self) -> "CompileWatch":
        for kind in self._KINDS:
            event.register(kind, self)
        return self

    def __exit__(self, *_: object) -> None:
        for kind in self._KINDS:
            event.unregister(kind, self)

    def on_start(self, started: Any) -> None:
        if started.kind == "numba:compile" and self._announce:
            self._announce()
            self._announce = None
        if self._depth == 0:
            self._started = time.perf_counter()
        self._depth += 1

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.perf_counter() - self._started
