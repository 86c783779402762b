"""Getting the solvers ready without keeping the port shut. Other processes compile them into the cache."""

import atexit
import gc
import os
import subprocess
import sys
import threading
from time import monotonic

from headrace.solvers.jit.cache import ready_mark
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.web.respond import respond

_LONGEST_COMPILING_S = 600.0
_compiling_until = 0.0
_cold = False  # whether this process has yet to load the solvers


def warm_up() -> None:
    """Draw every page once, so that no user waits for the solvers to load."""
    for path, page in PAGES.items():
        if page.judged:  # the others would open the database, which must wait until workers have forked
            respond({"session": {"path": path}})
    gc.freeze()  # or each full collection would walk all that the libraries have loaded, in the middle of an edit


def start(before_forking: bool) -> bool:
    """Begin to compile the solvers unless the cache has them. True if it has."""
    global _compiling_until, _cold
    mark = ready_mark()
    compiled = mark is not None and mark.exists()
    if mark and not compiled:
        compiler = subprocess.Popen([sys.executable, "-m", "headrace_dashboard.compiling"])
        _compiling_until = monotonic() + _LONGEST_COMPILING_S
        if before_forking:  # a build that only imports the server must leave a whole cache
            atexit.register(_wait_in_parent, os.getpid(), compiler)
    if compiled and before_forking:
        warm_up()
    else:
        _cold = True
    return compiled


def _wait_in_parent(parent: int, compiler: subprocess.Popen[bytes]) -> None:
    if os.getpid() == parent:
        compiler.wait()


def is_ready() -> bool:
    """False while the solvers are being compiled. Once they are, this process starts to load them."""
    global _cold
    mark = ready_mark()
    if monotonic() < _compiling_until and mark and not mark.exists():
        return False
    if _cold:
        _cold = False
        threading.Thread(target=warm_up, daemon=True).start()
    return True
