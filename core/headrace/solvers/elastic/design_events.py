"""The standard events of a surge study, generated from the station."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from headrace.memory import remembered
from headrace.plant.circuit import Surroundings
from headrace.plant.model import Plant
from headrace.plant.rated_unit import rotor_of, units_with_speed
from headrace.plant.runs import Case, FlowChange, Transient
from headrace.plant.turbines import peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.fields import Pairs
from headrace.project.open_water import LoadClass
from headrace.project.station import Station
from headrace.solvers.elastic.layout import lay_out
from headrace.solvers.elastic.model import HammerModel
from headrace.solvers.elastic.settling import (
    as_load_case,
    last_extreme_time,
    ringing_period,
    ringing_time,
    settling_time,
)
from headrace.solvers.rigid.kernels.layout import AT, HIGHEST, LOWEST
from headrace.solvers.rigid.runner import Runner

SWITCH = "station.design_events"
_MOMENTS_IN_A_RINGING = 12
_RARER: dict[LoadClass, LoadClass] = {"normal": "emergency", "emergency": "exceptional"}


class Stroke(NamedTuple):
    """The units go to a share of their rated flows."""

    to_share: float
    time: float  # s, that each unit takes
    in_turn: bool = False
    one_unit: bool = False  # the largest alone


@dataclass(frozen=True)
class Manoeuvre:
    """What the units do. A second stroke comes at its worst moment."""

    name: str
    load_class: LoadClass
    from_share: float
    first: Stroke
    second: Stroke | None = None


class _Unit(NamedTuple):
    node: str
    flow: float  # m³/s, rated


class Water(NamedTuple):
    """The levels and inflows in which a manoeuvre is made, and the most that the units then draw."""

    name: str
    surroundings: Surroundings
    top_share: float  # of the rated flow


class EventGenerator:
    """The events of one plant. A station that is a single node counts as its number of equal units."""

    def __init__(self, waterway: Waterway, station: Station) -> None:
        self.waterway = waterway
        self.station = station
        count = station.units if len(waterway.units) == 1 else 1
        units = [_Unit(unit.name, unit.flow / count) for unit in waterway.units for _ in range(count)]
        self.units = sorted(units, key=lambda unit: -unit.flow)  # in the order in which they take their turns

    def waters(self) -> Iterator[Water]:
        """With low water the brooks are dry, and the units may be at full gate."""
        waterway = self.waterway
        overload = self.station.overload
        full_gate = peak_flow(self.station) / self.station.rated_flow_m3s
        dry = {node: min(flow, 0.0) for node, flow in waterway.inflows}
        full = waterway.surroundings("usual", "high")
        low = waterway.surroundings("low", "low", inflows=dry)
        flood = waterway.surroundings("high", "high")
        yield Water("high water", full, overload)
        if low != full or full_gate > overload:
            yield Water("low water", low, max(overload, full_gate))
        if flood != full:
            yield Water("flood", flood, overload)

    def manoeuvres(self, water: Water) -> list[Manoeuvre]:
        station = self.station
        top = water.top_share
        idle = station.no_load_flow
        closing, opening = station.rejection_time_s, station.acceptance_time_s
        trip = Stroke(0.0, closing)
        loading = Stroke(top, opening, in_turn=True)
        all_trip = Manoeuvre("all units trip", "normal", top, trip)
        load_then_trip = Manoeuvre("loading, then a trip", "emergency", idle, loading, trip)
        if water.name == "flood":
            return [replace(each, load_class=_RARER[each.load_class]) for each in (all_trip, load_then_trip)]
        found = [all_trip]
        if len(self.units) > 1:
            found.append(Manoeuvre("one unit trips", "normal", top, trip._replace(one_unit=True)))
        factors = [f for f in (station.load_factor_dry, station.load_factor_wet) if f is not None]
        if factors and min(factors) < 1:
            found.append(Manoeuvre("load rise", "normal", min(factors) * top, Stroke(top, opening)))
        found.append(Manoeuvre("loading in turn", "normal", idle, loading))
        found.append(load_then_trip)
        found.append(Manoeuvre("a trip, then loading", "exceptional", top, Stroke(idle, closing), loading))
        return found

    def duration(self, stroke: Stroke) -> float:
        return stroke.time * (len(self.units) if stroke.in_turn else 1)

    def flows(
        self, from_share: float, strokes: Sequence[tuple[float, Stroke]]
    ) -> tuple[tuple[str, Pairs], ...]:
        """Each node's flow against time, for strokes that begin at these moments."""
        nodes = dict.fromkeys(unit.node for unit in self.units)
        return tuple((node, self._flow_law(node, from_share, strokes)) for node in nodes)

    def _flow_law(self, node: str, share: float, strokes: Sequence[tuple[float, Stroke]]) -> Pairs:
        flows_by_turn = {turn: unit.flow for turn, unit in enumerate(self.units) if unit.node == node}
        flow = share * sum(flows_by_turn.values())
        rows = [(0.0, flow)]
        for moment, stroke in strokes:
            moving = [turn for turn in flows_by_turn if turn == 0 or not stroke.one_unit]
            if moving:
                first_turn, last_turn = (moving[0], moving[-1]) if stroke.in_turn else (0, 0)
                rows.append((moment + first_turn * stroke.time, flow))
                change = (stroke.to_share - share) * sum(flows_by_turn[turn] for turn in moving)
                flow = max(flow + change, 0.0)
                rows.append((moment + (last_turn + 1) * stroke.time, flow))
            share = stroke.to_share
        return tuple(dict.fromkeys(rows))

    def event(
        self, manoeuvre: Manoeuvre, water: Water, friction: float, moment: float | None = None
    ) -> Transient:
        """Long enough for the waves; the tanks may need more."""
        strokes = [(0.0, manoeuvre.first)]
        if manoeuvre.second and moment is not None:
            strokes.append((moment, manoeuvre.second))
        last_moment, last_stroke = strokes[-1]
        return Transient(
            name=f"{manoeuvre.name} · {water.name}{self.lining(friction)}",
            key=SWITCH,
            surroundings=water.surroundings,
            duration=last_moment + self.duration(last_stroke) + ringing_time(self.waterway),
            flows=self.flows(manoeuvre.from_share, strokes),
            friction=friction,
            load_class=manoeuvre.load_class,
            cavities=False,  # the design has failed by then, and they cost much
            generated=True,
        )

    def lining(self, friction: float) -> str:
        ends = self.waterway.friction_ends
        if len(ends) == 1:
            return ""
        return ", smooth" if friction == ends[0] else ", rough"

    def planned(self) -> list[tuple[Manoeuvre, Water]]:
        return [(manoeuvre, water) for water in self.waters() for manoeuvre in self.manoeuvres(water)]

    def load_case(self, manoeuvre: Manoeuvre, water: Water) -> Case:
        """The same flows for rigid columns, which are quick enough to seek a worst moment."""
        case = as_load_case(self.waterway, self.event(manoeuvre, water, 1.0))
        case = replace(case, name=f"{manoeuvre.name} · {water.name}")
        second = manoeuvre.second
        if second is None:
            return case
        rated_flow = sum(unit.flow for unit in self.units)
        change = FlowChange(at=None, over=self.duration(second), to_flow=second.to_share * rated_flow)
        return replace(case, changes=(*case.changes, change))

    def with_tanks(self, planned: Sequence[tuple[Manoeuvre, Water]]) -> Iterator[Transient]:
        """Rigid runs give the worst moments, the lining that is worse at each, and the durations."""
        cases = [self.load_case(manoeuvre, water) for manoeuvre, water in planned]
        runner = Runner(self.waterway, cases)
        solved = runner.run(strict=False)
        for (manoeuvre, water), case in zip(planned, cases, strict=True):
            runs = [run for run, variant in enumerate(runner.variants) if variant.case is case]
            if manoeuvre.second:
                runs = list(_worst_for_each_tank(runner, solved.extremes, runs))
            for run in runs:
                variant = runner.variants[run]
                moment = float(solved.schedules[run, len(case.changes) - 1, AT]) if manoeuvre.second else None
                event = self.event(manoeuvre, water, variant.friction, moment)
                name = event.name
                if variant.timed_for and len(self.waterway.tanks) > 1:
                    name += f", timed for {variant.timed_for}"
                duration = max(event.duration, last_extreme_time(runner, solved, run))
                yield replace(event, name=name, duration=duration)

    def without_tanks(self, planned: Sequence[tuple[Manoeuvre, Water]]) -> Iterator[Transient]:
        """The worst moment is then a phase of the ringing, which trial runs find."""
        period = ringing_period(self.waterway)
        for manoeuvre, water in planned:
            for friction in self.waterway.friction_ends:
                if manoeuvre.second is None:
                    yield self.event(manoeuvre, water, friction)
                    continue
                pauses = np.linspace(0, period, _MOMENTS_IN_A_RINGING, endpoint=False).tolist()
                moments = [self.duration(manoeuvre.first) + pause for pause in pauses]
                yield max((self.event(manoeuvre, water, friction, at) for at in moments), key=self._severity)

    def _severity(self, event: Transient) -> float:
        """The range of head, summed over the nodes."""
        short = replace(event, duration=event.strokes_end + 2 * ringing_period(self.waterway))
        model = HammerModel(lay_out(self.waterway, short))
        model.run(most_samples=2)
        return float((model.nodes["highest"] - model.nodes["lowest"]).sum())

    def on_the_gates(self, water: Water) -> Iterator[Transient]:
        """Turbines that have curves, or a typed inertia, also trip and close, which alone gives their overspeed."""
        station, units = self.station, self.waterway.units
        turning = units_with_speed(self.waterway, station)
        turbines = [
            unit for unit in units if unit.name in turning and not (unit.machine and unit.machine.suter)
        ]
        if not turbines:
            return
        by_rated_data = [unit.name for unit in turbines if not unit.machine]

        def closure(name: str) -> Pairs:
            first = water.top_share if name in by_rated_data else 1.0
            return ((station.dead_time_s, first), (station.dead_time_s + station.rejection_time_s, 0.0))

        for friction in self.waterway.friction_ends:
            event = Transient(
                name=f"trip on the {'gates' if by_rated_data else 'curves'} · {water.name}{self.lining(friction)}",
                key=SWITCH,
                surroundings=water.surroundings,
                duration=0.0,
                openings=tuple((unit.name, closure(unit.name)) for unit in units),
                trips=tuple((unit.name, 0.0) for unit in turbines),
                mode="generating",
                friction=friction,
                load_class="emergency" if water.name == "flood" else "normal",
                cavities=False,
                generated=True,
                rotor=rotor_of(self.waterway, station) if by_rated_data else None,
                relief=station.relief_valve,
            )
            yield replace(event, duration=settling_time(self.waterway, event))


def _worst_for_each_tank(runner: Runner, extremes: np.ndarray, runs: Sequence[int]) -> Iterator[int]:
    """Of the runs that are timed for a tank, those in which it goes highest and lowest."""
    for node in runner.waterway.tank_nodes:
        own = [run for run in runs if runner.variants[run].timed_for == node]
        levels = extremes[own, runner.packed.shaft(node)]
        yield from dict.fromkeys((own[levels[:, HIGHEST].argmax()], own[levels[:, LOWEST].argmin()]))


@remembered
def _design_events(waterway: Waterway, station: Station) -> tuple[Transient, ...]:
    generator = EventGenerator(waterway, station)
    waters = list(generator.waters())
    planned = generator.planned()
    imposed = generator.with_tanks(planned) if waterway.tanks else generator.without_tanks(planned)
    return (*imposed, *(event for water in waters for event in generator.on_the_gates(water)))


def design_events(plant: Plant) -> tuple[Transient, ...]:
    """The generated events, if the station asks for them."""
    if plant.station is None or not plant.station.design_events:
        return ()
    taken = {event.name for event in plant.events}
    return tuple(
        replace(event, name=f"{event.name} (generated)") if event.name in taken else event
        for event in _design_events(plant.waterway, plant.station)
    )


def events_as_load_cases(plant: Plant) -> list[Case]:
    """The nearest load case to each event, listed or generated."""
    cases = [as_load_case(plant.waterway, event) for event in plant.events]
    if plant.station and plant.station.design_events:
        generator = EventGenerator(plant.waterway, plant.station)
        cases += [generator.load_case(*each) for each in generator.planned()]
    return cases
