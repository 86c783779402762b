"""The load cases that a station's load factors give: Enomoto's (1936) three, and others of their kind."""

from collections.abc import Iterator
from dataclasses import replace

from headrace.plant.load_case import LoadCase
from headrace.plant.parts import Stage, given_or
from headrace.plant.runs import Case, FlowChange
from headrace.plant.turbines import peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.open_water import LoadClass
from headrace.project.station import Control, Station


def _through(
    waterway: Waterway,
    station: Station,
    name: str,
    stage: Stage,
    flows: list[float],
    load_class: LoadClass = "normal",
    control: Control = "flow",
) -> Case:
    """A case that goes through these flows: to the second at once, and to a third at the worst moment."""
    changes: list[FlowChange] = []
    for flow in flows[1:]:
        at = None if changes else 0.0
        over = station.acceptance_time_s if flow else station.rejection_time_s
        changes.append(FlowChange(at, over, flow))
    return Case(
        name=name,
        surroundings=waterway.over_the_tailwaters(stage),
        initial_flow=flows[0],
        changes=tuple(changes),
        control=control,
        full_gate=peak_flow(station),
        load_class=load_class,
    )


def load_rise(
    waterway: Waterway, station: Station, name: str, load_factor: float, peak_share: float = 1
) -> Case:
    """The flow goes from its mean to its peak, with the reservoirs at their low levels."""
    peak = peak_share * peak_flow(station)
    return _through(waterway, station, name, "low", [load_factor * peak, peak], control=station.control)


def _with_dry_brooks(case: LoadCase) -> LoadCase:
    assert isinstance(case.setup, Case)
    dry = (
        replace(each, inflows=tuple(min(flow, 0.0) for flow in each.inflows)) for each in case.starting_states
    )
    setup = replace(case.setup, name=f"{case.name}-no-inflow", surroundings=tuple(dry))
    return replace(case, setup=setup, origin="generated", title=f"{case.title}, brooks dry")


def load_factor_cases(waterway: Waterway, station: Station) -> Iterator[LoadCase]:
    """Enomoto's cases, a rejection at low level, and those that a flood, a brook or the station asks for."""
    wet, dry = station.load_factor_wet, station.load_factor_dry
    if wet is None and dry is None:
        return
    rated, peak = station.rated_flow_m3s, peak_flow(station)
    yield LoadCase(
        _through(waterway, station, "rejection", "usual", [rated, 0.0]), "enomoto", "load rejection"
    )

    rises = []
    for season, factor, peak_share in (("dry", dry, station.dry_peak_share), ("wet", wet, 1.0)):
        if factor is not None:
            rise = load_rise(waterway, station, f"acceptance-{season}", factor, peak_share)
            rises.append(
                LoadCase(rise, "enomoto", f"{season}-season load acceptance", follows_load_factor=True)
            )
    yield from rises

    case = _through(waterway, station, "rejection-low", "low", [peak, 0.0])
    at_low_level = LoadCase(case, "generated", "load rejection at low level")
    yield at_low_level
    if any(water.high_level > water.level for water in waterway.waters if water.upstream):
        in_flood = _through(waterway, station, "rejection-flood", "high", [rated, 0.0], "emergency")
        yield LoadCase(in_flood, "generated", "load rejection in flood")
    if any(flow > 0 for _, flow in waterway.inflows):
        yield _with_dry_brooks(rises[0])
        yield _with_dry_brooks(at_low_level)
    if station.combined_cases:
        flows = [rated * given_or(dry, wet or 0.0), rated, 0.0]
        case = _through(waterway, station, "accept-then-reject", "usual", flows, "emergency")
        yield LoadCase(case, "generated", "load acceptance then rejection", follows_load_factor=True)
        flows = [peak, 0.0, peak / station.units]
        case = _through(waterway, station, "reject-then-accept", "low", flows, "exceptional")
        yield LoadCase(case, "generated", "load rejection then acceptance")
