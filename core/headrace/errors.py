"""The one error that bad input raises."""

from collections.abc import Iterable
from dataclasses import dataclass

from headrace.messages import Message, joined


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input: the dotted key where it is, and why."""

    key: str
    reason: str

    def __str__(self) -> str:
        return Message(f"{self.key}: ", self.reason) if self.key else self.reason


class InputError(ValueError):
    """Input that cannot be used. `faults` lists everything found wrong with it."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return joined("\n", map(str, self.faults))


class MissingSectionError(InputError):
    """An analysis needs a section that the project does not have. `path` leads to its place."""

    path: tuple[str, ...] = ()


def refuse(key: str, reason: str) -> InputError:
    """An error with a single fault, ready to raise."""
    return InputError([Fault(key, reason)])


def missing(section: str | tuple[str, ...], advice: str) -> MissingSectionError:
    """An error that says which section to add, ready to raise."""
    path = (section,) if isinstance(section, str) else section
    error = MissingSectionError([Fault(".".join(path), f"is missing; {advice}")])
    error.path = path
    return error
