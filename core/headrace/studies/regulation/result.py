"""The regulation of a plant, as one result."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from headrace.plant.rated_unit import RatedUnit
from headrace.plant.resolve import resolve
from headrace.project.governor import Governor
from headrace.project.model import Project
from headrace.readable import Analysis, Rows, of_project
from headrace.results import Columns, bulk, frame, plain_fields
from headrace.solvers.governor.loop import Margins
from headrace.solvers.governor.step import StepResult
from headrace.studies.regulation.window import ClosingWindow, closing_window
from headrace.verdict.regulation import Regulation

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class RegulationResult(Analysis):
    """The two margins are at the rated point, and None if the loop is unstable there."""

    water_starting_time_s: float
    water_starting_time_without_tanks_s: float
    mechanical_starting_time_s: float
    stable: bool  # at every one of the `points`
    gain_margin_db: float | None
    phase_margin_deg: float | None
    points: tuple[Margins, ...]
    # The free surfaces over the least that are stable under this governor. None if there is no such least.
    tank_margin: float | None
    ideal_tank_margin: float | None  # the same under an ideal one, as Thoma took it
    unit: RatedUnit
    governor: Governor
    step: StepResult
    closing: ClosingWindow
    notes: tuple[str, ...]
    open_loop: Columns = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """The open loop's gain and phase against frequency, at the rated point."""
        return frame(self.open_loop)

    _ROWS_ARE = ("number",)

    def _headlines(self) -> dict[str, object]:
        step = self.step
        return {
            "load step": f"{step.load_step:+.1%} moves the speed by {step.speed_change:+.1%}; it {step.outcome}"
        }

    def _rows(self) -> Rows:
        return {number: plain_fields(point) for number, point in enumerate(self.points)}


def study_regulation(project: Project) -> RegulationResult:
    """Find whether the units can hold an isolated grid, and how fast their gates may close.

    Parameters
    ----------
    project : Project
        Needs a station. An inertia that is not given is estimated, and a governor is proposed.

    Returns
    -------
    RegulationResult
        Starting times [s], margins [dB, degrees], a load step, and the window of closing times [s].

    Examples
    --------
    >>> from headrace import example
    >>> round(study_regulation(example("enomoto")).water_starting_time_s, 2)  # 300 m at 3 m/s, under 120 m
    0.77
    """
    study = Regulation(resolve(project))
    rated = study.margins[0]
    window = closing_window(project)
    result = RegulationResult(
        water_starting_time_s=study.water_time,
        water_starting_time_without_tanks_s=study.water_time_without_tanks,
        mechanical_starting_time_s=study.starting_time,
        stable=study.is_stable,
        gain_margin_db=rated.gain_margin_db,
        phase_margin_deg=rated.phase_margin_deg,
        points=tuple(study.margins),
        tank_margin=study.tank_margin,
        ideal_tank_margin=study.ideal_tank_margin,
        unit=study.regulated.unit,
        governor=study.governor,
        step=study.step,
        closing=window,
        notes=(*study.notes(), *window.notes),
        open_loop=study.loops[0].bode(),
    )
    return of_project(result, project)
