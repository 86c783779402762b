"""The decorators for compiled kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from headrace.solvers.jit.cache import KernelCache, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


# Without the runtime (_nrt) a kernel cannot allocate, and pays for no reference counts.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_PART_OPTIONS = _OPTIONS | {"no_cpython_wrapper": True}


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It must live in a `kernels` package, which the cache watches."""
    compiled = numba.njit(**_OPTIONS)(function)
    if cache_folder() and not numba.config.DISABLE_JIT:
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call. Python must not."""
    return cast(Function, numba.njit(**_PART_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """The same for a small one, which goes into each kernel that calls it."""
    return cast(Function, numba.njit(**_PART_OPTIONS, forceinline=True)(function))


def vectorised(function: Function) -> Function:
    """The same for a loop that takes several values at once. Its last digit may depend on the processor."""
    multiply_and_add_as_one = {"contract"}
    compile_part = numba.njit(**_PART_OPTIONS, forceinline=True, fastmath=multiply_and_add_as_one)
    return cast(Function, compile_part(function))
