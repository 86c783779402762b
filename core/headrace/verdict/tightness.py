"""Setting margins of different kinds side by side."""

from collections.abc import Iterable

from headrace.verdict.checks.check import Check
from headrace.verdict.envelope.model import Envelope

_LEAST_SHARE_OF_HEAD = 0.05


def length_scale(envelope: Envelope) -> float:
    """What a margin in metres is a share of: half the largest swing, or some of the head where none swings."""
    swings = [
        envelope.tank_level("highest", node).value - envelope.tank_level("lowest", node).value
        for node in envelope.waterway.tank_nodes
    ]
    return max(max(swings, default=0.0) / 2, _LEAST_SHARE_OF_HEAD * envelope.waterway.gross_head)


def relative_margin(check: Check, length: float) -> float:
    """A margin in metres over that length, and any other over its limit."""
    assert check.margin is not None
    if check.unit == "m":
        return check.margin / length
    return check.margin / abs(check.limit) if check.limit else check.margin


def tightest(checks: Iterable[Check], length: float) -> Check | None:
    """Of those that pass or fail by a margin, the one with the least."""
    measured = [check for check in checks if check.verdict in ("pass", "fail") and check.margin is not None]
    return min(
        measured, key=lambda check: (check.verdict == "pass", relative_margin(check, length)), default=None
    )
