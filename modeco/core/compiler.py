"""Numba's compiler, changed so that a kernel is optimised and turned into machine code only once.

Numba does both for every function that a kernel calls, and again for each caller that inlines it. A helper
five calls deep would be optimised six times, though only the last result ever runs.
"""

from typing import Any

from llvmlite import binding
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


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


class KernelCompiler(Compiler):
    _library_class = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self._library_class(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class HelperCompiler(KernelCompiler):
    _library_class = _HelperLibrary
