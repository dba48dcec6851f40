"""How Python functions become machine code: `kernel` for entry points, `helper` for their parts."""

import hashlib
import tempfile
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from modeco.errors import InputError
from modeco.jit.cache_notices import WAITING
from modeco.jit.tested_versions import is_tested
from modeco.version import VERSION

Function = TypeVar("Function", bound=Callable[..., Any])


def _chosen_compiler() -> ModuleType:
    """MODECO's own compiler is quicker than the stock one, but builds on Numba's private names."""
    if is_tested("numba", numba.__version__):
        with suppress(ImportError, AttributeError):
            return import_module("modeco.jit.compiler")
    return import_module("modeco.jit.stock_compiler")


_compiler = _chosen_compiler()
_kernels: set[Callable[..., Any]] = set()
"""The Python functions that kernels are compiled from."""
_helpers: set[Callable[..., Any]] = set()


def kernel(function: Function) -> Function:
    """Compile a function that Python calls once per batch. It releases the GIL and is cached on disk."""
    if numba.config.DISABLE_JIT:
        return function
    _kernels.add(function)
    return cast(Function, _compiler.make_kernel(function, _stamp(function.__globals__)))


def helper(function: Function) -> Function:
    """Let kernels call a function.

    A helper cannot allocate arrays. In return Numba counts no references in it, which would otherwise
    cost more than the work in an inner loop.
    """
    _helpers.add(function)
    _compiler.register_helper(function)
    return function


def check_writable() -> None:
    """Raise InputError unless one of the cache's folders takes a file."""
    faults = []
    for folder in _compiler.cache_folders(check_writable):
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
                probe.write(b"probe")
            return
        except OSError as error:
            faults.append(f"{folder}: {error.strerror}")
    raise InputError(f"{faults[0]}; set $NUMBA_CACHE_DIR to a folder that can take the compiled kernels")


def _stamp(namespace: dict[str, Any]) -> bytes:
    """Return a checksum of the source that a module's kernels are compiled from.

    That is the module and those whose helpers and kernels it can reach, with the constants and named tuples
    that they import. File times are left out, as packing an image or copying a folder changes them.
    """
    modules = [namespace]
    parts = [VERSION]
    for module in modules:  # The list grows as modules are reached.
        file = Path(module["__file__"])
        parts.append(_file_checksum(file, file.stat().st_mtime_ns))
        for name, value in module.items():
            reached = _reached_module(value)
            if reached is not None:
                if not any(reached is known for known in modules):
                    modules.append(reached)
            elif name.isupper() and isinstance(value, int | float | type):
                parts.append(f"{name} {value}")
            elif isinstance(value, type) and issubclass(value, tuple):
                parts.append(f"{name} {getattr(value, '_fields', ())}")
    return hashlib.sha256("\n".join(parts).encode()).digest()


def _reached_module(value: Any) -> dict[str, Any] | None:
    """Return the namespace of a kernel or a helper, or of a module that is imported whole and has some."""
    if isinstance(value, ModuleType):
        names = vars(value)
        return names if names.get("kernel") is kernel or names.get("helper") is helper else None
    function = getattr(value, "__wrapped__", value) if callable(value) else None
    if isinstance(function, FunctionType) and (function in _kernels or function in _helpers):
        return function.__globals__
    return None


@cache
def _file_checksum(file: Path, modified: int) -> str:
    """`modified` makes a module that is edited and reloaded count as another file."""
    return hashlib.sha256(file.read_bytes()).hexdigest()


class CompileWatch(event.Listener):
    """While entered, adds up the time spent on getting kernels ready, and announces compiling."""

    _KINDS = ("numba:compiler_lock", "numba:compile", WAITING)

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
        if started.kind != "numba:compiler_lock" and self._announce:
            self._announce()
            self._announce = None
        if self._depth == 0:
            self._started = time.perf_counter()
        self._depth += 1

    def on_end(self, _: object) -> None:
        self._depth -= 1
        if self._depth == 0:
            self.seconds += time.perf_counter() - self._started


class _KernelNames(event.Listener):
    def __init__(self, show: Callable[[str], None]) -> None:
        self._show = show
        self._count = 0

    def on_start(self, started: Any) -> None:
        function = started.data["dispatcher"].py_func
        if function in _kernels:
            self._count += 1
            self._show(f"compiling kernel {self._count}: {function.__name__.lstrip('_')}")

    def on_end(self, _: object) -> None:
        pass


def reporting_kernels(show: Callable[[str], None]) -> AbstractContextManager[object]:
    """Within this block, `show` gets a line of status whenever this process starts to compile a kernel."""
    return event.install_listener("numba:compile", _KernelNames(show))
