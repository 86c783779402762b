"""The decorators for compiled kernels."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from headrace.compiled_cache import KernelCache, cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, **options: bool) -> Function:
    # Without the runtime (_nrt) a kernel cannot allocate, and pays for no reference counts.
    decorate = numba.njit(nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True, **options)
    compiled: Any = decorate(function)
    if cache_folder() and not numba.config.DISABLE_JIT:
        compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def entry(function: Function) -> Function:
    """Compile a function that Python calls. It must live in a `kernels` package, which the cache watches."""
    return _compile(function)


def kernel(function: Function) -> Function:
    """The same for one that only other kernels call. Python cannot, which makes it quicker to compile."""
    return _compile(function, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """Compile a small function into each kernel that calls it."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True)
