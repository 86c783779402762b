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


def side_by_side(tasks: Sequence[Given], work: Callable[[Given], Found], doing: str) -> list[Found]:
    """The work on each task, in order. The solvers let go of the interpreter, so threads can share the cores."""
    found: list[Found] = []
    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
    try:
        for future in [pool.submit(copy_context().run, work, task) for task in tasks]:
            report(doing, len(found), len(tasks))
            found.append(future.result())
    finally:
        pool.shutdown(cancel_futures=True)
    return found


def analysed(variants: Sequence[Given], analysis: Callable[[Given], Found]) -> list[Found | InputError]:
    """The analysis of each variant, or why it refused."""

    def attempt(variant: Given) -> Found | InputError:
        try:
            return analysis(variant)
        except InputError as error:
            return error

    # The first runs alone, since it fills the caches of what all have in common.
    return [*map(attempt, variants[:1]), *side_by_side(variants[1:], attempt, "Sweeping")]
