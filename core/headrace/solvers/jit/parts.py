"""Compiling a kernel's parts without making machine code of each.

numba optimises every function with all that it calls, so a deep chain of calls is optimised once for each link.
A part here is only translated; the entry that uses it is optimised whole, once. That halves the time to compile.
These classes of numba's are not public, so pyproject.toml bounds its version.
"""

from typing import Any

from numba.core import codegen, compiler


class _NoEngine:
    """A code generator that is given nothing to run."""

    def __init__(self, generator: Any) -> None:
        self._generator = generator

    def __getattr__(self, name: str) -> Any:
        return getattr(self._generator, name)

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _PartLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    @property
    def codegen(self) -> _NoEngine:
        return _NoEngine(self._codegen)

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class PartCompiler(compiler.Compiler):  # type: ignore[misc]
    def __init__(self, typing: Any, target: Any, library: Any, *rest: Any, **named: Any) -> None:
        super().__init__(typing, target, _PartLibrary(target.codegen(), "part"), *rest, **named)
