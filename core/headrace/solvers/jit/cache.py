"""A cache of compiled kernels that can be moved, never goes stale, and mends itself.

numba's own is keyed by each source file's path and time, watches no helper in another file,
and raises on a damaged entry. Its classes are not public; tests/test_cache.py holds them to this use.
"""

import contextlib
import hashlib
import os
import pickle
import sys
import tempfile
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs
from llvmlite.binding import get_host_cpu_name
from numba.core import caching


@cache
def cache_folder() -> Path | None:
    """A writable folder named after the kernels' source and the compiler, or None to compile each time."""
    digest = hashlib.sha256(f"{numba.__version__} {sys.version_info[:2]}".encode())
    for path in sorted(Path(__file__).parents[2].rglob("*.py")):
        if path.parent.name in ("kernels", "jit"):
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
        return folder
    return None


def ready_mark() -> Path | None:
    """A file that says that every kernel has been compiled for this processor."""
    folder = cache_folder()
    if folder is None:
        return None
    processor = numba.config.CPU_NAME or get_host_cpu_name()
    return folder / f"ready-{processor}"


class _Locator(caching._CacheLocator):  # type: ignore[misc]
    """Files go by their module's name, wherever the code stands."""

    def __init__(self, function: Callable[..., object]) -> None:
        self.function = function
        self._py_file = function.__code__.co_filename

    @classmethod
    def from_function(cls, function: Callable[..., object], source_file: str) -> "_Locator":
        return cls(function)

    def get_cache_path(self) -> str:
        return str(Path(cache_folder() or "", self.function.__module__))

    def get_source_stamp(self) -> int:
        return 0  # the folder's name stands for the source

    def get_disambiguator(self) -> str:
        return str(self.function.__code__.co_firstlineno)


class _CheckedEntries(caching.CompileResultCacheImpl):  # type: ignore[misc]
    """Each entry carries a checksum, since damaged machine code would crash the process."""

    _locator_classes = (_Locator,)

    def reduce(self, compiled: Any) -> tuple[int, bytes]:
        content = numba.core.serialize.dumps(super().reduce(compiled))
        return zlib.crc32(content), content

    def rebuild(self, context: Any, entry: tuple[int, bytes]) -> Any:
        checksum, content = entry
        if zlib.crc32(content) != checksum:
            raise pickle.UnpicklingError("the checksum differs")
        return super().rebuild(context, pickle.loads(content))


class KernelCache(caching.FunctionCache):  # type: ignore[misc]
    """Takes a damaged entry as missing, so that the kernel is compiled again."""

    _impl_class = _CheckedEntries

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # damage shows as any kind of error
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(Exception):  # a full disk costs only the next start its time
            super().save_overload(signature, compiled)
