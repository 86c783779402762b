"""One source for each fact: the values that follow others, and facts that a project gives twice, differently."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from headrace.messages import Message, Quantity
from headrace.plant.model import Plant
from headrace.plant.parts import Device
from headrace.plant.runs import Transient
from headrace.project.station import Station

KeyPath: TypeAlias = tuple[str | int, ...]
_FLOW_TOLERANCE = 0.01
_TIME_TOLERANCE = 0.01
_CURVE_TOLERANCE = 0.05  # of a flow that is read from a machine's curves


@dataclass(frozen=True)
class Remedy:
    """Values to put at paths of the project. None removes one."""

    label: str
    values: tuple[tuple[KeyPath, object], ...]


@dataclass(frozen=True)
class Disagreement:
    """`understated` is True where the load cases are milder for it than the plant that is drawn."""

    subject: str
    keys: tuple[str, ...]  # the station's first
    message: str
    remedies: tuple[Remedy, ...]
    understated: bool = False


def disagreements(plant: Plant) -> list[Disagreement]:
    """Between the station, and the units and events that describe it again."""
    station = plant.station
    if station is None:
        return []
    units = [unit for unit in plant.waterway.units if unit.kind != "draw"]
    return [
        *_flows(plant, station, units),
        *_counts(station, units),
        *_closing_times(plant, station, units),
    ]


def _path(key: str) -> KeyPath:
    return tuple(int(step) if step.isdigit() else step for step in key.split("."))


def _flow_key(unit: Device) -> str:
    if unit.machine is None:
        return f"{unit.key}.flow_m3s"
    return f"{unit.key}.{'runner_diameter_m' if unit.machine.suter is None else 'rated_flow_m3s'}"


def _flows(plant: Plant, station: Station, units: list[Device]) -> Iterator[Disagreement]:
    total = sum(unit.flow for unit in units)
    rated = station.rated_flow_m3s
    if any(unit.machine for unit in units):
        # A maker's opening of 1 may be the rated point or full gate.
        least = rated * (1 - _CURVE_TOLERANCE)
        most = plant.peak_flow * (1 + _CURVE_TOLERANCE)
    else:
        least = rated * (1 - _FLOW_TOLERANCE)
        most = rated * (1 + _FLOW_TOLERANCE)
    if not units or least <= total <= most:
        return
    keys = [_flow_key(unit) for unit in units if unit.key != "station"]
    remedies = [Remedy("Let the units follow the station", tuple((_path(key), None) for key in keys))]
    if len(keys) == len(units):
        remedies.append(
            Remedy("Rate the station as its units", ((("station", "rated_flow_m3s"), float(f"{total:.4g}")),))
        )
    yield Disagreement(
        subject="rated flow",
        keys=("station.rated_flow_m3s", *keys),
        message=Message(
            "Fully open, the units pass ",
            Quantity(total, "m³/s", ".4g"),
            ", but the station's rated flow is ",
            Quantity(rated, "m³/s"),
            ".",
        ),
        remedies=tuple(remedies),
        understated=total > most,
    )


def _counts(station: Station, units: list[Device]) -> Iterator[Disagreement]:
    if station.units == 1 or len(units) < 2 or len(units) == station.units:
        return  # a single node may stand for several units
    if all(unit.kind == "nozzle" for unit in units) and len(units) % station.units == 0:
        return  # a wheel may have several jets
    yield Disagreement(
        subject="number of units",
        keys=("station.units",),
        message=f"The layout has {len(units)} units, but the station says {station.units}.",
        remedies=(Remedy("Count the units in the layout", ((("station", "units"), None),)),),
    )


def _full_closing_time(event: Transient, units: list[Device]) -> float | None:
    """How long an event takes to shut every unit from fully open, if it does that."""
    strokes = []
    for unit in units:
        law = event.opening_of(unit.name)
        first_opening, last_opening = law[0][1], law[-1][1]
        if first_opening != 1 or last_opening != 0 or event.mode == "pumping":
            return None
        begins = max(time for time, opening in law if opening >= 1)
        ends = min(time for time, opening in law if opening == 0 and time >= begins)
        strokes.append(ends - begins)
    return max(strokes, default=None)


def _closing_times(plant: Plant, station: Station, units: list[Device]) -> Iterator[Disagreement]:
    if not station.rejection_time_s:
        return
    timed = []
    for event in plant.events:
        time = _full_closing_time(event, units)
        if time is not None:
            timed.append((event, time))
    # Further events with other times are a study of them, not a second statement of the fact.
    if not timed or any(abs(time - station.rejection_time_s) <= _TIME_TOLERANCE * time for _, time in timed):
        return
    event, time = timed[0]
    place = _path(event.key)
    others = [device.name for device in plant.waterway.devices if not device.is_unit]
    kept = {name: [list(row) for row in law] for name, law in event.openings if name in others}
    yield Disagreement(
        subject="closing time",
        keys=("station.rejection_time_s", f"{event.key}.openings"),
        message=f'The units close in {time:g} s in "{event.name}", but in {station.rejection_time_s:g} s in the load cases.',
        remedies=(
            Remedy(
                "Let the event follow the station",
                (((*place, "openings"), kept or None), ((*place, "stroke"), "close")),
            ),
            Remedy(f"Close in {time:g} s everywhere", ((("station", "rejection_time_s"), time),)),
        ),
    )


def derived_values(plant: Plant) -> dict[str, float]:
    """What the keys that follow others come to, rounded for showing."""
    waterway = plant.waterway
    values = {"reservoir.low_level_m": round(waterway.reservoir.low_level, 2)}
    if plant.station:
        values["station.units"] = plant.station.units
    for device in waterway.devices:
        size = device.flow
        if device.machine and device.machine.suter is None and device.machine.runner_diameter_m:
            size = device.machine.runner_diameter_m
        values[_flow_key(device)] = float(f"{size:.4g}")
    return values
