"""The one list of load cases: the steady states, Enomoto's, the generated ones and the user's own."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from headrace.plant.imposed_flows import imposed_flow_cases
from headrace.plant.load_case import LoadCase
from headrace.plant.load_factors import load_factor_cases
from headrace.plant.operating_range import waters
from headrace.plant.parts import Stage
from headrace.plant.runs import Case, Steady, Transient
from headrace.plant.trips import is_a_pump, trip_cases
from headrace.plant.turbines import peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.open_water import LoadClass
from headrace.project.station import Station

_LETTERS: dict[LoadClass, str] = {"normal": "N", "emergency": "E", "exceptional": "X"}
_STAGE_NAMES: dict[Stage, str] = {"usual": "full", "low": "low", "high": "flood"}

OwnCases = tuple[Case | Transient, ...]


def _top_flow(waterway: Waterway, station: Station | None, own: OwnCases) -> float:
    """The most that the plant generates with [m³/s]; zero if it only pumps."""
    if all(map(is_a_pump, waterway.units)):
        return 0.0
    if station is not None:
        return peak_flow(station)
    # With no station, the plant's own load cases alone say what it does.
    flows: list[float] = []
    for setup in own:
        flows += setup.flows if isinstance(setup, Case) else [q for _, law in setup.flows for _, q in law]
    only_pumps = any(flow < 0 for flow in flows) and not any(flow > 0 for flow in flows)
    return 0.0 if only_pumps else waterway.rated_flow


def _steady_cases(waterway: Waterway, top_flow: float) -> Iterator[LoadCase]:
    reservoirs = [water for water in waterway.waters if water.upstream]
    for stage, word in _STAGE_NAMES.items():
        if stage == "usual" or any(water.at(stage) != water.level for water in reservoirs):
            load_class: LoadClass = "emergency" if stage == "high" else "normal"
            setup = Steady(
                f"steady at {word} level", waterway.over_the_tailwaters(stage), top_flow, load_class
            )
            yield LoadCase(setup, "steady", f"steady flow at {word} level")


def _design_events(waterway: Waterway, station: Station) -> Iterator[LoadCase]:
    """The standard load cases that are solved with waves."""
    corners = waters(waterway, station)
    if not all(map(is_a_pump, waterway.units)):
        for water in corners:
            yield from imposed_flow_cases(waterway, station, water)
    for water in corners:
        yield from trip_cases(waterway, station, water)


def _numbered(cases: Iterable[LoadCase], switched_off: Sequence[str]) -> Iterator[LoadCase]:
    counts: Counter[LoadClass] = Counter()
    for case in cases:
        counts[case.load_class] += 1
        number = f"{_LETTERS[case.load_class]}{counts[case.load_class]}"
        is_off = case.can_be_switched_off and case.name in switched_off
        yield replace(case, number=number, switched_off=is_off)


def list_load_cases(waterway: Waterway, station: Station | None, own: OwnCases) -> tuple[LoadCase, ...]:
    """Every load case with its number. One that is switched off keeps its place, so that no number moves."""
    cases = list(_steady_cases(waterway, _top_flow(waterway, station, own)))
    if station:
        cases += load_factor_cases(waterway, station)
    if station and station.design_events:
        taken = {setup.name for setup in own if isinstance(setup, Transient)}
        for case in _design_events(waterway, station):
            if case.name in taken:
                case = replace(case, setup=replace(case.setup, name=f"{case.name} (generated)"))
            cases.append(case)
    cases += [LoadCase(setup, "own", setup.name) for setup in own]
    return tuple(_numbered(cases, station.switched_off if station else ()))
