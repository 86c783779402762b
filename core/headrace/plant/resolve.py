"""From a project to a plant. The names that the file reserves are read here, and by no analysis."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from headrace.errors import refuse
from headrace.plant import devices as placing
from headrace.plant.cases import generated_cases, listed_case, listed_event
from headrace.plant.circuit import build_circuit, path_to
from headrace.plant.drawdown import usable_drawdown
from headrace.plant.model import Plant, TankBrief
from headrace.plant.parts import Node, OpenWater, Outlet
from headrace.plant.pipes import node_elevations, pipe_ends, resolve_pipe
from headrace.plant.schedules import driven_case, driven_event
from headrace.plant.waterway import Waterway
from headrace.project.connections import HEADRACE_TANK, RESERVOIR, TAILRACE_TANK, TAILWATER
from headrace.project.faults import nearest
from headrace.project.model import Project
from headrace.project.open_water import Reservoir
from headrace.project.station import Station
from headrace.project.studies import Limits, Sizing, Uncertainty

_PASSES = 4  # for what depends on the steady flow and also sets it: Colebrook's law, and a machine's flow
_TITLES = {HEADRACE_TANK: "Surge tank", TAILRACE_TANK: "Tailrace tank"}
_NO_LIMITS = Limits.model_construct()
_USUAL_SIZING = Sizing.model_construct()
_USUAL_UNCERTAINTY = Uncertainty.model_construct()


@lru_cache(maxsize=32)
def resolve(project: Project) -> Plant:
    """The plant that a project describes."""
    waterway = _waterway(project)
    station = _station(project, waterway)
    drawdown = usable_drawdown(waterway, station)
    if project.reservoir.low_level_m is None and drawdown.depth:
        reservoir = replace(waterway.reservoir, low_level=waterway.reservoir.level - drawdown.depth)
        waterway = replace(waterway, waters=(reservoir, *waterway.waters[1:]))
    for node in _main_tank_first(project, waterway):
        waterway = waterway.with_tank(node, project.tanks[node], ".".join(project.tank_path(node)))
    nodes = set(project.nodes)
    _refuse_idle_drivers(project)
    return Plant(
        waterway=waterway,
        station=station,
        governor=project.governor,
        drawdown=drawdown,
        low_level_given=project.reservoir.low_level_m is not None,
        generated_cases=generated_cases(waterway, station),
        listed_cases=tuple(
            driven_case(listed_case(waterway, station, case, f"load_cases.{index}"), project.measurements)
            for index, case in enumerate(project.load_cases)
        ),
        events=tuple(
            driven_event(
                listed_event(waterway, station, event, f"events.{index}"), project.measurements, waterway
            )
            for index, event in enumerate(project.events)
        ),
        briefs=_briefs(project, waterway),
        limits=project.limits or _NO_LIMITS,
        pressure_ratings={p.name: p.pressure_rating_m for p in project.pipes if p.pressure_rating_m},
        sizing=project.sizing or _USUAL_SIZING,
        uncertainty=project.uncertainty or _USUAL_UNCERTAINTY,
        siphon=project.siphon,
        economics=project.economics,
        river=project.river,
        water_load=project.water_load,
        measurements=project.measurements,
        node_aliases={
            alias: node
            for alias, node in project.node_aliases.items()
            if node in nodes and alias not in nodes
        },
    )


def _refuse_idle_drivers(project: Project) -> None:
    names = [run.name for run in project.runs.values()]
    for index, measurement in enumerate(project.measurements):
        if measurement.drives and measurement.run not in names:
            reason = f'"{measurement.run}" is no listed load case or event' + nearest(measurement.run, names)
            raise refuse(f"measurements.{index}.run", reason)


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def _reservoir(node: str, given: Reservoir) -> OpenWater:
    full = given.full_level_m
    return OpenWater(node, full, _or(given.low_level_m, full), _or(given.flood_level_m, full), upstream=True)


def _tailwater(project: Project, flow: float) -> OpenWater:
    given = project.tailwater
    level = float(np.interp(flow, *np.array(given.rating).T)) if given.rating else _or(given.level_m, 0.0)
    return OpenWater(
        TAILWATER, level, _or(given.low_level_m, level), _or(given.high_level_m, level), upstream=False
    )


def _waterway(project: Project) -> Waterway:
    """The waterway in its rated steady state, as yet without its tanks."""
    ends, elevations = pipe_ends(project), node_elevations(project)
    gross_head = project.reservoir.full_level_m - min(project.tailwater.levels)
    placed = updated = placing.place_devices(project, ends, gross_head)
    jets = placing.jet_levels(project)
    others = [_reservoir(node, given) for node, given in project.reservoirs.items()]
    others += [OpenWater(Outlet(name), level, level, level, upstream=False) for name, level in jets.items()]
    # With no unit before it, the tailwater's own node is where the flow is drawn.
    drawn_at_tailwater = any(device.outlet == Outlet(TAILWATER) for device in placed)
    water_nodes: list[Node] = [RESERVOIR, Outlet(TAILWATER) if drawn_at_tailwater else TAILWATER]
    water_nodes += [water.node for water in others]
    inflows = {node: 0.0 for run in project.runs.values() for node in run.inflows_m3s} | project.inflows_m3s
    pipe_flows = [0.0] * len(ends)
    for passes_left in reversed(range(_PASSES if _depends_on_steady_flow(project) else 1)):
        rated_flow = placing.named_flow(project, updated)
        devices = placing.following_the_station(updated, rated_flow or 1.0)
        # A side branch carries nothing in steady flow, but up to the whole flow in a surge.
        flows = [flow if abs(flow) > 1e-6 * rated_flow else rated_flow for flow in pipe_flows]
        pipes = [
            resolve_pipe(project, i, ends[i], elevations, flows[i] if rated_flow else 0.0)
            for i in range(len(ends))
        ]
        valves = placing.open_valves(devices, ends, water_nodes)
        units = [device for device in devices if device.is_unit]
        circuit = build_circuit(pipes, valves, water_nodes, units, list(inflows))
        waters = (_reservoir(RESERVOIR, project.reservoir), _tailwater(project, rated_flow), *others)
        levels = np.array([water.level for water in waters])
        rating = project.tailwater.rating or ()
        rated = circuit.steady(levels, np.array(list(inflows.values())), rated_flow or 1.0, rating=rating)
        if passes_left:
            pipe_flows = rated.flows[: len(pipes)].tolist()
            through = zip(valves, np.abs(rated.flows[len(pipes) :]).tolist(), strict=False)
            updated = placing.at_steady_state(
                placed, rated, {valve.name: flow for valve, flow in through if flow > 1e-6}
            )
    waterway = Waterway(
        gravity=project.gravity_m_s2,
        atmosphere=project.atmosphere_kpa,
        waters=waters,
        tailwater_rating=rating,
        inflows=tuple(inflows.items()),
        pipes=tuple(pipes),
        devices=tuple(placing.with_runners(devices, rated)),
        tanks=(),
        elevations=tuple(elevations.items()),
        rated_flow=rated_flow,
        friction_ends=_friction_ends(project),
        circuit=circuit,
        rated=rated,
    )
    if project.reservoirs:
        sided = (
            replace(water, upstream=waterway.is_upstream(water.node)) for water in others if water.upstream
        )
        waterway = replace(waterway, waters=(*waters[:2], *sided, *others[len(project.reservoirs) :]))
    return waterway


def _depends_on_steady_flow(project: Project) -> bool:
    by_roughness = any(pipe.friction and pipe.friction.roughness_mm is not None for pipe in project.pipes)
    blank_valves = any(valve.head_loss_m and not valve.flow_m3s for valve in project.valves)
    return by_roughness or blank_valves or bool(project.machines)


def _friction_ends(project: Project) -> tuple[float, ...]:
    ends = project.friction_range
    return tuple(dict.fromkeys((ends.smooth_factor, ends.rough_factor))) if ends else (1.0,)


def _station(project: Project, waterway: Waterway) -> Station | None:
    station = project.station
    if station is None or "units" in station.model_fields_set or len(waterway.units) == 1:
        return station
    return station.model_copy(update={"units": len(waterway.units)})


def _main_tank_first(project: Project, waterway: Waterway) -> list[str]:
    """The main tank is the one at "tank". Failing that, it is the nearest to the turbines, upstream if any is."""
    nodes = list(project.tanks)
    if len(nodes) < 2:
        return nodes
    circuit = waterway.circuit

    def rank(node: str) -> tuple[bool, bool, float]:
        path = path_to(circuit.network, node, ".".join(project.tank_path(node)))
        inertia_shared_with_the_turbines = abs(float(path * circuit.inertias @ circuit.draw_route))
        return node == HEADRACE_TANK, waterway.is_upstream(node), round(inertia_shared_with_the_turbines, 9)

    main = max(sorted(nodes), key=rank)
    return [main, *(node for node in nodes if node != main)]


def _briefs(project: Project, waterway: Waterway) -> dict[str, TankBrief]:
    nodes = waterway.tank_nodes or [node for node in _TITLES if node in waterway.circuit.network.paths][:1]
    briefs = {}
    for node in nodes:
        tank, path, is_main = project.tanks.get(node), project.tank_path(node), node == nodes[0]
        own_limits, own_taper = (tank.limits, tank.taper) if tank else (None, None)
        given = [limits for limits in (own_limits, project.limits if is_main else None) if limits]
        highest = [limits.highest_level_m for limits in given if limits.highest_level_m is not None]
        lowest = [limits.lowest_level_m for limits in given if limits.lowest_level_m is not None]
        briefs[node] = TankBrief(
            node=node,
            title=_TITLES.get(node, f"Tank “{node}”"),
            path=path,
            highest_level=min(highest, default=None),
            lowest_level=max(lowest, default=None),
            limits_path=("limits",) if is_main and not own_limits else (*path, "limits"),
            own_limits=own_limits,
            taper=own_taper or (project.taper if is_main else None),
            taper_path=("taper",) if is_main and not own_taper else (*path, "taper"),
        )
    return briefs
