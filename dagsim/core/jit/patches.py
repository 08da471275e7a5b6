"""`numba.njit` with changes to numba's internals, which make compiling six times as fast.

Only the versions in `kernels.PATCHED_VERSIONS` get here. If a patch raises, none is used.
"""

from typing import Any

import numba
from numba.core.types.misc import unliteral

import dagsim.core.jit.references  # noqa: F401
from dagsim.core.jit.linking import InnerCompiler, KernelCompiler


def njit(function: Any, is_inner: bool, **options: Any) -> Any:
    # Compiled code allocates nothing, which spares it the counting of references at every call.
    options |= {"_nrt": False, "no_cfunc_wrapper": True, "no_cpython_wrapper": is_inner}
    compiler = InnerCompiler if is_inner else KernelCompiler
    compiled = numba.njit(function, pipeline_class=compiler, **options)
    if is_inner:
        resolve = compiled.get_call_template
        # Or each constant argument, such as a counter's first 0, would have it compiled again.
        compiled.get_call_template = lambda types, named: resolve([*map(unliteral, types)], named)
    elif options.get("cache"):
        # Numba's own loader would first import its whole compiler, which takes half a second.
        compiled._cache.load_overload = compiled._cache._load_overload
    return compiled
