"""How long work reports its progress, and learns that nobody waits for it any more."""

from contextvars import ContextVar
from dataclasses import dataclass
from time import monotonic


class Abandoned(BaseException):
    """Ends work whose result is no longer wanted. No handler of faults may catch it."""


@dataclass
class Watcher:
    """Shared by the thread that works and those that wait."""

    wanted_until: float  # on the monotonic clock
    doing: str = ""
    share: float | None = None  # of the work that is done, if that is known


watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


def checkpoint() -> None:
    """Stop here if the work is abandoned."""
    if (own := watcher.get()) and monotonic() > own.wanted_until:
        raise Abandoned


def report(doing: str, done: int, total: int) -> None:
    """Say what is being done, and how far it has come."""
    checkpoint()
    if own := watcher.get():
        own.doing, own.share = doing, done / max(total, 1)
