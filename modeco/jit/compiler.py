"""Numba's compiler, changed so that a kernel is optimised and turned into machine code only once.

Numba does both for every function that a kernel calls, and again for each caller that inlines it. A helper
five calls deep would be optimised six times, though only the last result ever runs.

Only this module and `kernel_cache` use Numba's private names. `compiled` imports them on tested versions.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import binding
from numba.core import types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.types.misc import unliteral
from numba.core.typing.templates import infer_global

from modeco.garbage import collection_paused
from modeco.jit.kernel_cache import KernelCache, cache_folders

__all__ = ["cache_folders", "make_kernel", "register_helper"]

_OPTIONS = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_helpers: list[CPUDispatcher] = []  # Numba itself holds them only weakly.


def make_kernel(function: Callable[..., Any], stamp: bytes) -> Callable[..., Any]:
    compiled = _Kernel(function, {}, _OPTIONS | {"nogil": True}, _KernelCompiler)
    compiled._cache = KernelCache(function, stamp)
    return compiled


def register_helper(function: Callable[..., Any]) -> None:
    options = _OPTIONS | {"_nrt": False, "forceinline": True, "no_cpython_wrapper": True}
    dispatcher = _Helper(function, {}, options, _HelperCompiler)
    _helpers.append(dispatcher)
    infer_global(function, types.Dispatcher(dispatcher))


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


class _Helper(CPUDispatcher):
    """Compiled once for each list of argument types, whatever calls it and with whichever constants."""

    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        return super().get_call_template(tuple(map(unliteral, arguments)), keywords)


class _KernelLibrary(JITCodeLibrary):
    _final_module: Any

    def _optimize_functions(self, module: Any) -> None:
        """Leave the functions to the passes over the whole module."""
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Numba would first inline and prune reference counts, of which helpers have none."""
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _HelperLibrary(_KernelLibrary):
    """Holds unoptimised LLVM code for kernels to link to, and no machine code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # which keeps the code
        # Numba goes on to store the address of the function's environment, so that variable must exist.
        names = [each.name for each in self._final_module.global_variables if "NumbaEnv" in each.name]
        variables = (f'@"{name}" = common global i8* null' for name in names)
        self._final_module = binding.parse_assembly("\n".join(variables))
        super()._finalize_final_module()


class _KernelCompiler(Compiler):
    _library_class = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self._library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class _HelperCompiler(_KernelCompiler):
    _library_class = _HelperLibrary
