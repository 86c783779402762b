"""The conditions that a surge tank is designed for."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from headrace.conditions.cases import generated_cases
from headrace.conditions.drawdown import low_level, net_head, usable_drawdown
from headrace.conditions.thoma import thoma_area_at
from headrace.conditions.turbines import peak_flow
from headrace.errors import missing
from headrace.hydraulics.waterway import reduce_waterway
from headrace.project.model import Project
from headrace.project.station import LoadCase, Station
from headrace.results import Columns, bulk, frame

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Downsurge:
    """The load rise that Enomoto's rule picks: the season with the larger step."""

    season: Literal["wet", "dry"]
    from_flow_m3s: float
    to_flow_m3s: float


@dataclass(frozen=True)
class ConditionsResult:
    """Thoma's areas are infinite without friction, and None where no pipe reaches a tank."""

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


def station_of(project: Project) -> Station:
    """The station, or a message that asks for one."""
    if project.station is None:
        raise missing("station", "add [station] with rated_flow_m3s, the turbine and its load factors")
    return project.station


def _downsurge(station: Station) -> Downsurge | None:
    peak, rises = peak_flow(station), []
    if station.load_factor_dry is not None:
        dry_peak = station.dry_peak_share * peak
        rises.append(Downsurge("dry", station.load_factor_dry * dry_peak, dry_peak))
    if station.load_factor_wet is not None:
        rises.append(Downsurge("wet", station.load_factor_wet * peak, peak))
    return max(rises, key=lambda rise: rise.to_flow_m3s - rise.from_flow_m3s, default=None)


def _notes(project: Project, station: Station) -> list[str]:
    drawdown, full = usable_drawdown(project), project.reservoir.full_level_m
    notes = [drawdown.note] if drawdown.note else []
    if drawdown.depth is None and project.reservoir.low_level_m is None:
        notes.append("With no low level given, the full level stands in for it.")
    if drawdown.depth is not None and low_level(project) < full - drawdown.depth - 0.005:
        notes.append(
            "The low level is under the usable drawdown: there, full gate falls short of the rated power."
        )
    if station.turbine is None and station.best_opening is None:
        notes.append("With no turbine type, the peak flow is taken as the rated flow.")
    if _downsurge(station) is None:
        notes.append("With no load factors, no load cases are generated.")
    return notes


def design_conditions(project: Project) -> ConditionsResult:
    """Peak flow, usable drawdown, Thoma's areas and the load-factor cases (Enomoto 1936)."""
    station = station_of(project)
    drawdown, low, peak = usable_drawdown(project), low_level(project), peak_flow(station)
    states = ((low, peak), (project.reservoir.full_level_m, station.rated_flow_m3s))
    node = next(iter(project.tanks or reduce_waterway(project).tunnels), None)
    thoma = [float(thoma_area_at(project, node, *state)) if node else None for state in states]
    notes = _notes(project, station)
    if float("inf") in thoma:
        notes.append(
            "No tank area is stable: the tunnel has no friction, or the pipes lose too much of the head."
        )
    return ConditionsResult(
        peak_flow_m3s=peak,
        rated_net_head_m=net_head(project, station.rated_flow_m3s),
        usable_drawdown_m=drawdown.depth,
        low_level_m=low,
        thoma_area_low_m2=thoma[0],
        thoma_area_full_m2=thoma[1],
        downsurge=_downsurge(station),
        generated_cases=generated_cases(project),
        notes=tuple(notes),
        curves=drawdown.curves,
    )
