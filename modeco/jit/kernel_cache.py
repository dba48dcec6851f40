"""The disk cache of compiled kernels, which the nodes of a cluster can share.

It replaces Numba's own, in which all kinds of CPU share an index that is written without a lock. Here each
kind has a folder, and each signature of a kernel one file, which has a checksum and is renamed into place.
So the cache is sound without locks. They only keep processes from compiling the same kernel side by side.
"""

import hashlib
import pickle
import re
import secrets
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import numba
import numpy as np
from llvmlite.binding import address_of_symbol
from numba.core import caching, config, event, serialize
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys

from modeco.jit.cache_notices import WAITING, warn_of_no_cache

_LAYOUT = 2  # of an entry
_CHECKSUM_BYTES = 32  # with which an entry starts
_WAIT_SECONDS = 120.0  # after which the lock's holder is taken to be frozen
_POLL_SECONDS = 0.2


class KernelCache(caching.NullCache):
    """One kernel's entries. Numba calls it under its compiler lock, and so from one thread at a time."""

    def __init__(self, function: Callable[..., Any], stamp: bytes) -> None:
        """`stamp` identifies the source code. An entry with another stamp is replaced."""
        self._function = function
        self._stamp = stamp
        self._locks: dict[object, ExitStack] = {}

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the compiled kernel, or else None. Its lock may then be held until `release`."""
        paths = self._paths(signature, context.codegen())
        compiled = self._load(paths, signature, context)
        if compiled is None:
            self._locks[signature] = _lock_or_wait(paths)
            compiled = self._load(paths, signature, context)
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """Save a kernel in the first folder that takes it."""
        if compiled.library.has_dynamic_globals:  # addresses, which hold only in this process
            return
        contents = serialize.dumps((signature, _external_symbols(compiled), compiled._reduce()))
        faults = []
        for path in self._paths(signature, compiled.codegen):
            try:
                _write_atomically(path, self._checksum(contents) + contents)
                return
            except OSError as error:
                faults.append(error.strerror)
        warn_of_no_cache(faults[0])

    def release(self, signature: Any) -> None:
        """Let the processes that wait for this signature go on."""
        with suppress(OSError):
            self._locks.pop(signature, ExitStack()).close()

    def _paths(self, signature: Any, codegen: Any) -> list[Path]:
        name = re.sub(r"[^\w.]", "", f"{self._function.__module__}.{self._function.__qualname__}")
        entry = Path(_folder_name(*codegen.magic_tuple()), f"{name}-{_digest(signature)}.kernel")
        return [folder / entry for folder in cache_folders(self._function)]

    def _load(self, paths: list[Path], signature: Any, context: Any) -> Any:
        """Return the first entry that is intact and up to date, or None."""
        for path in paths:
            # An entry from an earlier release may name a class that has since been moved.
            with suppress(OSError, ImportError, AttributeError):
                stored = path.read_bytes()
                contents = stored[_CHECKSUM_BYTES:]
                if stored[:_CHECKSUM_BYTES] == self._checksum(contents):
                    stored_signature, symbols, parts = pickle.loads(contents)
                    if stored_signature == signature:
                        _provide_symbols(symbols, context)
                        return CompileResult._rebuild(context, *parts)
        return None

    def _checksum(self, contents: bytes) -> bytes:
        return hashlib.sha256(self._stamp + contents).digest()


def cache_folders(function: Callable[..., Any]) -> list[Path]:
    """Return the cache's places: beside the source or in $NUMBA_CACHE_DIR, and in the user's cache."""
    first = caching.UserProvidedCacheLocator if config.CACHE_DIR else caching.InTreeCacheLocator
    locators = first, caching.UserWideCacheLocator
    return [Path(each(function, function.__code__.co_filename).get_cache_path()) for each in locators]


def _external_symbols(compiled: Any) -> list[str]:
    """List the functions and variables that a kernel expects to find in the process."""
    module = compiled.library._final_module
    needed = (each.name for each in (*module.functions, *module.global_variables) if each.is_declaration)
    return [name for name in needed if not name.startswith("llvm.")]


def _provide_symbols(symbols: list[str], context: Any) -> None:
    """Load as much of Numba as a kernel needs. Its memory management mostly is enough, and far quicker."""
    rtsys.initialize(context)
    if not all(map(address_of_symbol, symbols)):
        context.refresh()


def _folder_name(system: str, cpu: str, features: str) -> str:
    """Name the folder for a kind of CPU, and for all else outside MODECO that shapes the machine code."""
    versions = _LAYOUT, sys.implementation.cache_tag, numba.__version__, np.__version__
    return f"kernels-{cpu}-{_digest((system, features, versions, int(config.OPT), config.BOUNDSCHECK))}"


def _digest(thing: object) -> str:
    return hashlib.sha256(repr(thing).encode()).hexdigest()[:16]


def _lock_or_wait(paths: list[Path]) -> ExitStack:
    """Take an entry's lock and return what releases it, or else wait until its holder has let go or died.

    A process that has waited keeps no lock. If the holder saved nothing, as on a full disk, the others
    would otherwise compile one after another.
    """
    import filelock

    held = ExitStack()
    for path in paths:
        with suppress(OSError, NotImplementedError):  # a read-only folder, or a file system without locks
            path.parent.mkdir(parents=True, exist_ok=True)
            lock = filelock.FileLock(path.with_suffix(".lock"), fallback_to_soft=False)
            try:
                held.enter_context(lock.acquire(blocking=False))
            except filelock.Timeout:
                with event.trigger_event(WAITING), suppress(filelock.Timeout):
                    lock.acquire(_WAIT_SECONDS, _POLL_SECONDS)
                    lock.release()
            break
    return held


def _write_atomically(path: Path, contents: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".saving-{secrets.token_hex(8)}")
    try:
        temporary.write_bytes(contents)
        temporary.replace(path)
    finally:
        with suppress(OSError):
            temporary.unlink()
