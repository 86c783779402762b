"""Sharing many runs of an analysis among the cores."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar

from headrace.errors import InputError
from headrace.progress import report

Given = TypeVar("Given")
Found = TypeVar("Found")
_MOST_THREADS = 4


def analysed(variants: Sequence[Given], analysis: Callable[[Given], Found]) -> list[Found | InputError]:
    """The analysis of each variant, or why it refused. The solvers let go of the interpreter, so threads share the cores."""

    def attempt(variant: Given) -> Found | InputError:
        try:
            return analysis(variant)
        except InputError as error:
            return error

    found = [attempt(variant) for variant in variants[:1]]  # alone, since it may have to load the solvers
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        for future in [pool.submit(copy_context().run, attempt, variant) for variant in variants[1:]]:
            report("Sweeping", len(found), len(variants))
            found.append(future.result())
    finally:
        pool.shutdown(cancel_futures=True)
    return found
