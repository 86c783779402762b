"""A project's envelope, as a result."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from headrace.errors import refuse
from headrace.plant.resolve import resolve
from headrace.project.faults import nearest
from headrace.project.model import Project
from headrace.readable import Analysis, Rows, of_project
from headrace.results import Columns, bulk, frame, plain_fields
from headrace.verdict.envelope.model import plant_envelope
from headrace.verdict.envelope.table import Reaches, RunReaches, reaches, reaches_by_run

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class EnvelopeResult(Reaches, Analysis):
    """Over all runs, and in `runs` for each. The notes name any generated run that could not be made."""

    runs: Mapping[str, RunReaches]
    notes: tuple[str, ...]
    along_pipes: Mapping[str, Columns] = bulk()

    _ROWS_ARE = ("quantity", "place")

    def _headlines(self) -> dict[str, object]:
        lines: dict[str, object] = {}
        for quantity, places in (("levels", self.tanks), ("heads", self.nodes)):
            if places:
                lowest = min(found.lowest_m for found in places.values())
                highest = max(found.highest_m for found in places.values())
                lines[quantity] = f"{lowest:.6g} to {highest:.6g} m"
        return lines

    def _rows(self) -> Rows:
        levels = {("level", node): plain_fields(found) for node, found in self.tanks.items()}
        return levels | {("head", node): plain_fields(found) for node, found in self.nodes.items()}

    def envelope(self, pipe: str) -> "pd.DataFrame":
        """The highest and lowest head along a pipe."""
        if pipe not in self.along_pipes:
            raise refuse("pipe", f'no pipe is named "{pipe}"' + nearest(pipe, self.along_pipes))
        return frame(self.along_pipes[pipe])


def find_envelope(project: Project) -> EnvelopeResult:
    """Find the highest and lowest head and level everywhere, over the steady states, load cases and events.

    Each run goes on until its extremes have come. It is the envelope that `check_design` reads.

    Parameters
    ----------
    project : Project

    Returns
    -------
    EnvelopeResult
        For each tank and node, its extremes [m] with the runs and times [s] that govern.

    Raises
    ------
    InputError
        If a run that the project gives cannot be made.

    Examples
    --------
    >>> from headrace import example
    >>> tank = find_envelope(example("enomoto")).tanks["tank"]
    >>> round(tank.highest_m, 1), tank.highest_run
    (141.8, 'rejection')
    """
    envelope = plant_envelope(resolve(project))
    envelope.raise_bad_input()
    along = {pipe.name: envelope.along(place) for place, pipe in enumerate(envelope.waterway.pipes)}
    heads = {
        pipe: {name: values for name, values in columns.items() if name != "under_the_crown_m"}
        for pipe, columns in along.items()
    }
    notes = tuple(each.note for each in envelope.refusals)
    overall = reaches(envelope)
    return of_project(
        EnvelopeResult(overall.tanks, overall.nodes, reaches_by_run(envelope), notes, heads), project
    )
