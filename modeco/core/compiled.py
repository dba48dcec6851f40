"""How Python functions become machine code: `kernel` for entry points, `helper` for their parts."""

import hashlib
import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

from numba.core import config, event, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.dispatcher import Dispatcher
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral
from numba.core.typing.templates import infer_global

from modeco.core.compiler import HelperCompiler, KernelCompiler
from modeco.core.garbage import collection_paused
from modeco.core.kernel_cache import WAITING, KernelCache
from modeco.core.version import VERSION

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_helpers: dict[Callable[..., Any], Dispatcher] = {}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls once per batch. It releases the GIL and is cached on disk."""
    if config.DISABLE_JIT:
        return function
    compiled = _Kernel(function, {}, _OPTIONS | {"nogil": True}, KernelCompiler)
    compiled._cache = KernelCache(function, _stamp(function.__globals__))
    return cast(Function, compiled)


class _Kernel(CPUDispatcher):
    """Numba's dispatcher, with a `KernelCache`."""

    def compile(self, signature: Any) -> Any:
        with global_compiler_lock, collection_paused():
            try:
                return super().compile(signature)
            finally:
                self._cache.release(signature)

    def __reduce__(self) -> Any:
        """Pickle MODECO's kernels by name. Numba sends a copy with no cache, which each worker compiles."""
        function = self.py_func
        return function.__qualname__ if function.__module__.startswith("modeco.") else super().__reduce__()

    def _reduce_class(self) -> type:
        return CPUDispatcher


def helper(function: Function) -> Function:
    """Let kernels call a function.

    A helper cannot allocate arrays. In return Numba counts no references in it, which would otherwise
    cost more than the work in an inner loop.
    """
    options = _OPTIONS | {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    _helpers[function] = _Helper(function, {}, options, HelperCompiler)
    infer_global(function, types.Dispatcher(_helpers[function]))
    return function


class _Helper(CPUDispatcher):
    """Compiled once for each list of argument types, whatever calls it and with whichever constants."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(unliteral, arguments)), keywords)


def _stamp(namespace: dict[str, Any]) -> bytes:
    """Return a checksum of the source that a module's kernels are compiled from.

    That is the module and those whose helpers and kernels it can reach, with the constants and named tuples
    that they import. File times are left out, as packing an image or copying a folder changes them.
    """
    modules, parts = [namespace], [VERSION]
    for module in modules:
        file = Path(module["__file__"])
        parts.append(_file_checksum(file, file.stat().st_mtime_ns))
        for name, value in module.items():
            if (reached := _reached_module(value)) is not None:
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
    function = value.py_func if isinstance(value, Dispatcher) else value
    return function.__globals__ if function is not value or (callable(value) and value in _helpers) else None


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
        self._show, self._count = show, 0

    def on_start(self, started: Any) -> None:
        if isinstance(dispatcher := started.data["dispatcher"], _Kernel):
            self._count += 1
            self._show(f"compiling kernel {self._count}: {dispatcher.py_func.__name__.lstrip('_')}")

    def on_end(self, _: object) -> None:
        pass


def reporting_kernels(show: Callable[[str], None]) -> AbstractContextManager[object]:
    """Within this block, `show` gets a line of status whenever this process starts to compile a kernel."""
    return event.install_listener("numba:compile", _KernelNames(show))
