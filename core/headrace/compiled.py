"""The decorator for compiled kernels, with a cache that neither crashes nor goes stale."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def cache_folder() -> str | None:
    """A writable folder named after the source of all kernels, or None to compile each time.

    numba watches only a kernel's own file, so it would miss a change in a helper elsewhere.
    """
    digest = hashlib.sha256()
    for path in sorted(Path(__file__).parent.rglob("*.py")):
        if "kernels" in path.parts[-2:] or path.name.startswith("compiled"):
            digest.update(path.read_bytes())
    for root in (os.environ.get("NUMBA_CACHE_DIR"), platformdirs.user_cache_dir("headrace")):
        if not root:
            continue
        folder = Path(root, digest.hexdigest()[:16])
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


def _compile(function: Function, **options: bool) -> Function:
    folder = cache_folder()
    # numba reads this setting as it decorates; put it back for other users of numba.
    before, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder or ""
    try:
        # Without the runtime (_nrt) a kernel cannot allocate, and pays for no reference counts.
        decorate = numba.njit(cache=bool(folder), nogil=True, error_model="numpy", _nrt=False, **options)
        return cast(Function, decorate(function))
    finally:
        numba.config.CACHE_DIR = before


def kernel(function: Function) -> Function:
    """Compile a function. It must live in a `kernels` package, which the cache watches."""
    return _compile(function)


def inlined(function: Function) -> Function:
    """Compile a small function into each kernel that calls it. Python cannot call it."""
    return _compile(function, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)
