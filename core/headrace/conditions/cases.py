"""The load cases that a station's load factors give, beside the user's own."""

from collections.abc import Sequence
from functools import lru_cache

from headrace.conditions.drawdown import low_level
from headrace.conditions.turbines import peak_flow
from headrace.errors import Fault, InputError, missing, refuse
from headrace.project.faults import nearest
from headrace.project.model import Project
from headrace.project.station import Control, LoadCase, Station, Step


def _case(name: str, level: float, control: Control, station: Station, *flows: float) -> LoadCase:
    """A case that steps through these flows: first at once, then at the worst moment."""
    steps = [
        Step.model_construct(
            at_s="worst" if index else 0.0,
            to_flow_m3s=flow,
            over_s=station.acceptance_time_s if flow else station.rejection_time_s,
        )
        for index, flow in enumerate(flows[1:])
    ]
    return LoadCase.model_construct(
        name=name,
        reservoir_level_m=level,
        initial_flow_m3s=flows[0],
        control=control,
        duration_s=None,
        steps=tuple(steps),
    )


def load_rise(
    project: Project, station: Station, name: str, load_factor: float, peak_share: float = 1
) -> LoadCase:
    """The flow jumps from its mean to its peak, with the reservoir at its low level."""
    peak = peak_share * peak_flow(station)
    return _case(name, low_level(project), station.control, station, load_factor * peak, peak)


def generated_cases(project: Project) -> tuple[LoadCase, ...]:
    """Enomoto's (1936) cases, a rejection at low level, and on request two combined ones."""
    station = project.station
    if station is None or (station.load_factor_wet is None and station.load_factor_dry is None):
        return ()
    wet, dry = station.load_factor_wet, station.load_factor_dry
    full, low = project.reservoir.full_level_m, low_level(project)
    rated, peak = station.rated_flow_m3s, peak_flow(station)
    cases = [_case("rejection", full, "flow", station, rated, 0.0)]
    if dry is not None:
        cases.append(load_rise(project, station, "acceptance-dry", dry, station.dry_peak_share))
    if wet is not None:
        cases.append(load_rise(project, station, "acceptance-wet", wet))
    cases.append(_case("rejection-low", low, "flow", station, peak, 0.0))
    if station.combined_cases:
        mean = rated * (dry if dry is not None else wet or 0.0)
        cases.append(_case("accept-then-reject", full, "flow", station, mean, rated, 0.0))
        cases.append(_case("reject-then-accept", low, "flow", station, peak, 0.0, peak / station.units))
    return tuple(cases)


@lru_cache(maxsize=32)
def all_cases(project: Project) -> tuple[LoadCase, ...]:
    """The generated cases, then the listed ones."""
    generated = generated_cases(project)
    taken = {case.name for case in generated}
    faults = [
        Fault(f"load_cases.{index}.name", f'"{case.name}" is the name of a generated case; choose another')
        for index, case in enumerate(project.load_cases)
        if case.name in taken
    ]
    if faults:
        raise InputError(faults)
    if not generated and not project.load_cases:
        raise missing("load_cases", "add [[load_cases]], or load factors in [station] to generate them")
    return generated + project.load_cases


def chosen_cases(project: Project, names: Sequence[str] | None, key: str) -> tuple[LoadCase, ...]:
    """The cases that the list at `key` names; all of them if there is no list."""
    cases = {case.name: case for case in all_cases(project)}
    for name in names or ():
        if name not in cases:
            raise refuse(key, f'no load case is named "{name}"' + nearest(name, cases))
    return tuple(cases[name] for name in dict.fromkeys(names or cases))
