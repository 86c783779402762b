"""Compiling every solver into the cache, with a process for each family of them."""

import subprocess
import sys

from headrace.solvers.jit.cache import ready_mark

_FAMILIES = (
    "headrace.simulate_surge(headrace.example()); headrace.check_design(headrace.example('utsumi'))",
    "headrace.simulate_hammer(headrace.example('francis'))",
)
_THE_REST = "headrace.check_design(headrace.example()); headrace.study_regulation(headrace.example())"


def _run(*works: str) -> bool:
    processes = [subprocess.Popen([sys.executable, "-c", f"import headrace; {work}"]) for work in works]
    statuses = [process.wait() for process in processes]
    return not any(statuses)


def compile_all() -> bool:
    """True if all went well. The mark is left either way, so that no server waits for it in vain."""
    try:
        return _run(*_FAMILIES) and _run(_THE_REST)
    finally:
        if mark := ready_mark():
            mark.touch()


if __name__ == "__main__":
    compile_all()
