"""The conditions that a surge tank is designed for."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, TypedDict

from headrace.plant.circuit import Surroundings
from headrace.plant.drawdown import net_head
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.plant.runs import Case
from headrace.plant.turbines import missing_for_power, peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.model import Project
from headrace.project.station import LoadCase, Station, Step
from headrace.readable import Analysis, of_project
from headrace.results import Columns, bulk, frame
from headrace.solvers.linear.thoma import thoma_area

if TYPE_CHECKING:
    import pandas as pd

_LEVEL_ROUNDING_M = 0.005  # a low level typed to the centimetre may miss the usable drawdown by this


@dataclass(frozen=True)
class Downsurge:
    """The load rise that Enomoto's rule picks: the season with the larger step."""

    season: Literal["wet", "dry"]
    from_flow_m3s: float
    to_flow_m3s: float


@dataclass(frozen=True)
class ConditionsResult(Analysis):
    """Thoma's areas are the main tank's. They are infinite without friction, and None where no pipe reaches a tank."""

    peak_flow_m3s: float
    rated_net_head_m: float
    usable_drawdown_m: float | None
    low_level_m: float
    thoma_area_low_m2: float | None
    thoma_area_full_m2: float | None
    downsurge: Downsurge | None
    generated_cases: tuple[LoadCase, ...]
    notes: tuple[str, ...]
    curves: Columns = bulk()

    @property
    def series(self) -> "pd.DataFrame":
        """The turbine efficiency needed and available at full gate, against drawdown."""
        return frame(self.curves)


def _downsurge(station: Station) -> Downsurge | None:
    peak = peak_flow(station)
    rises = []
    if station.load_factor_dry is not None:
        dry_peak = station.dry_peak_share * peak
        rises.append(Downsurge("dry", station.load_factor_dry * dry_peak, dry_peak))
    if station.load_factor_wet is not None:
        rises.append(Downsurge("wet", station.load_factor_wet * peak, peak))
    return max(rises, key=lambda rise: rise.to_flow_m3s - rise.from_flow_m3s, default=None)


def _notes(plant: Plant, station: Station) -> list[str]:
    drawdown, reservoir = plant.drawdown, plant.waterway.reservoir
    notes = [drawdown.note] if drawdown.note else []
    if drawdown.depth is None and not plant.low_level_given:
        notes.append("With no low level given, the full level stands in for it.")
    usable_level = -math.inf if drawdown.depth is None else reservoir.level - drawdown.depth
    if reservoir.low_level < usable_level - _LEVEL_ROUNDING_M:
        notes.append(
            "The low level is under the usable drawdown: there, full gate falls short of the rated power."
        )
    if station.turbine is None and station.best_opening is None:
        notes.append("With no turbine type, the peak flow is taken as the rated flow.")
    if _downsurge(station) is None:
        notes.append("With no load factors, no load cases are generated.")
    return notes


class _UnusualKeys(TypedDict, total=False):
    """The keys that a load case has only where it differs from the plant."""

    levels_m: dict[str, float]
    inflows_m3s: dict[str, float]


def _unusual_keys(waterway: Waterway, surroundings: Surroundings) -> _UnusualKeys:
    keys: _UnusualKeys = {}
    # The main reservoir and the tailwater come first, and have keys of their own.
    others = zip(waterway.waters[2:], surroundings.levels[2:], strict=True)
    levels = {str(water.node): level for water, level in others if water.upstream and level != water.level}
    if levels:
        keys["levels_m"] = levels
    if surroundings.inflows != waterway.surroundings().inflows:
        nodes = [node for node, _ in waterway.inflows]
        keys["inflows_m3s"] = dict(zip(nodes, surroundings.inflows, strict=True))
    return keys


def _as_written(plant: Plant, case: Case) -> LoadCase:
    """A generated case as a project would list it."""
    surroundings = case.surroundings[0]
    steps = [
        Step.model_construct(at_s="worst" if at is None else at, to_flow_m3s=flow, over_s=over)
        for at, over, flow in case.changes
    ]
    return LoadCase.model_construct(
        name=case.name,
        reservoir_level_m=surroundings.reservoir_level,
        initial_flow_m3s=case.initial_flow,
        control=case.control,
        duration_s=None,
        steps=tuple(steps),
        **_unusual_keys(plant.waterway, surroundings),
    )


def design_conditions(project: Project) -> ConditionsResult:
    """Find the conditions that a surge tank is designed for, after Enomoto (1936), chapter 1.

    Parameters
    ----------
    project : Project
        Needs a station. The drawdown needs its turbine, rated power and efficiencies.

    Returns
    -------
    ConditionsResult
        Peak flow [m³/s], usable drawdown [m], Thoma's areas [m²] and the generated load cases.

    Examples
    --------
    >>> from headrace import example
    >>> round(design_conditions(example("enomoto")).usable_drawdown_m, 1)
    10.7
    """
    return of_project(conditions_of(resolve(project)), project)


def conditions_of(plant: Plant) -> ConditionsResult:
    """The same for a plant that is already resolved."""
    station, waterway = plant.required_station(), plant.waterway
    rated_net_head = net_head(waterway, station.rated_flow_m3s)
    if plant.drawdown.depth is None and not missing_for_power(station):
        net_head(waterway, plant.peak_flow)  # refuses a plant whose pipes lose all the head at that flow
    thoma_low = thoma_full = None
    if plant.briefs:
        thoma_low = thoma_area(waterway, plant.brief().node, "low", plant.peak_flow)
        thoma_full = thoma_area(waterway, plant.brief().node, "usual", station.rated_flow_m3s)
    notes = _notes(plant, station)
    if math.inf in (thoma_low, thoma_full):
        notes.append(
            "No tank area is stable: the tunnel has no friction, or the pipes lose too much of the head."
        )
    return ConditionsResult(
        peak_flow_m3s=plant.peak_flow,
        rated_net_head_m=rated_net_head,
        usable_drawdown_m=plant.drawdown.depth,
        low_level_m=waterway.reservoir.low_level,
        thoma_area_low_m2=thoma_low,
        thoma_area_full_m2=thoma_full,
        downsurge=_downsurge(station),
        generated_cases=tuple(_as_written(plant, case) for case in plant.rigid_cases if case.key is None),
        notes=tuple(notes),
        curves=plant.drawdown.curves,
    )
