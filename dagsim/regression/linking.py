"""How numba turns kernels into machine code, adjusted so that shared code is optimised once.

Left alone, numba optimises and assembles every function together with all that it calls, so a
function seven calls deep is built eight times. Here only a kernel, which Python calls, is built.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _InnerLibrary(JITCodeLibrary):
    """Holds a function's code for kernels to link, and gives the processor none of it."""

    _final_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
        # Numba stores a pointer in each of these variables, so they alone must exist.
        names = [variable.name for variable in self._get_module_for_linking().global_variables]
        variables = (f'@"{name}" = common global i64 0' for name in names if "NumbaEnv" in name)
        self._final_module = llvm.parse_assembly("\n".join(variables))
        super()._finalize_final_module()


class _KernelLibrary(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        # With all its callers in sight, a function can be inlined and lose its unused arguments.
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        super()._optimize_final_module()


class InnerCompiler(Compiler):
    library: type = _InnerLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__name__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class KernelCompiler(InnerCompiler):
    library = _KernelLibrary
