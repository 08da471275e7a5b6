"""How numba turns kernels into machine code, adjusted so that shared code is optimised once.

Left alone, numba optimises and assembles every function together with all that it calls, so a
function seven calls deep is built eight times. Here only a kernel, which Python calls, is built.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# Unrolling the loops of the search over orders, with about 70 functions, costs seconds and gains
# nothing. Algorithm 1's test has about 40, and is twice as fast with it.
_MANY_FUNCTIONS = 55


class _Library(JITCodeLibrary):
    _final_module: Any
    _linking_libraries: list[Any]

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout  # the kernel's passes do the rest


class _InnerLibrary(_Library):
    """Holds one function's code for kernels to link, and gives the processor none of it."""

    def finalize(self) -> None:
        self.callees, self._linking_libraries = self._linking_libraries, []
        self._finalized = True
        # Numba stores a pointer in each of these variables, so they alone must exist.
        names = [variable.name for variable in self._get_module_for_linking().global_variables]
        variables = (f'@"{name}" = common global i64 0' for name in names if "NumbaEnv" in name)
        self._final_module = llvm.parse_assembly("\n".join(variables))
        self._finalize_final_module()


class _KernelLibrary(_Library):
    def finalize(self) -> None:
        # A caller goes first: linking drops a function that nothing calls yet.
        ordered: dict[Any, None] = {}

        def visit(libraries: list[Any]) -> None:
            for library in libraries:
                if library not in ordered:
                    visit(getattr(library, "callees", []))
                    ordered[library] = None

        visit(self._linking_libraries)
        self._linking_libraries = list(reversed(ordered))
        super().finalize()

    def _optimize_final_module(self) -> None:
        # With all its callers in sight, a function can be inlined and lose its unused arguments.
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        if not hasattr(self._codegen, "_pass_builder"):  # an older numba
            super()._optimize_final_module()
            return
        # Numba would run its passes twice, the first time for the sake of reference counts.
        tuning = llvm.create_pipeline_tuning_options(speed_level=3)
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        if len(self._linking_libraries) > _MANY_FUNCTIONS:
            tuning.loop_unrolling = tuning.loop_interleaving = False
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class InnerCompiler(Compiler):
    library: type = _InnerLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self.library(self.state.targetctx.codegen(), function.__name__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class KernelCompiler(InnerCompiler):
    library = _KernelLibrary
