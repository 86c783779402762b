"""From a project to a plant. The names that the file reserves are read here, and by no analysis."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from headrace.errors import refuse
from headrace.memory import remembered
from headrace.plant import devices as placing
from headrace.plant.cases import listed_case, listed_event
from headrace.plant.circuit import SteadyFlow, build_circuit, path_to
from headrace.plant.criteria import criteria_of
from headrace.plant.drawdown import usable_drawdown
from headrace.plant.model import USUAL_SIZING, USUAL_UNCERTAINTY, Plant, TankBrief
from headrace.plant.parts import Device, Node, OpenWater, Outlet, given_or
from headrace.plant.pipes import node_elevations, pipe_ends, resolve_pipe
from headrace.plant.runs import Case, Transient
from headrace.plant.schedules import driven_case, driven_event
from headrace.plant.waterway import Waterway
from headrace.project.connections import HEADRACE_TANK, RESERVOIR, TAILRACE_TANK, TAILWATER
from headrace.project.faults import nearest
from headrace.project.frozen import FrozenDict
from headrace.project.model import Project, required_project
from headrace.project.open_water import Reservoir
from headrace.project.placeholders import standing_placeholders
from headrace.project.station import Station

_PASSES = 4  # for what depends on the steady flow and also sets it: Colebrook's law, and a machine's flow
_NO_FLOW = 1e-6  # m³/s, or a share of the rated flow: what is left of none by rounding
_BYTES_FOR_A_CHARACTER = 20  # that a project and its plant take in memory, for each one of its JSON
_TITLES = {HEADRACE_TANK: "Surge tank", TAILRACE_TANK: "Tailrace tank"}


def resolve(project: Project) -> Plant:
    """The plant that a project describes."""
    return _resolve(_Written(required_project(project)))


class _Written:
    """A project that equals another only if it is written alike: in the same order, and with the same blanks."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self.text = project.model_dump_json(exclude_unset=True, warnings=False)
        self.nbytes = _BYTES_FOR_A_CHARACTER * len(self.text)

    def __hash__(self) -> int:
        return hash(self.text)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Written) and self.text == other.text


@remembered
def _resolve(written: _Written) -> Plant:
    project = written.project
    waterway = _waterway(project, written.nbytes)
    station = _station(project, waterway)
    if project.reservoir.low_level_m is None and (depth := usable_drawdown(waterway, station).depth):
        reservoir = replace(waterway.reservoir, low_level=waterway.reservoir.level - depth)
        waterway = replace(waterway, waters=(reservoir, *waterway.waters[1:]))
    for node in _main_tank_first(project, waterway):
        waterway = waterway.with_tank(node, project.tanks[node], ".".join(project.tank_path(node)))
    nodes = set(project.nodes)
    _refuse_idle_drivers(project)
    briefs = _briefs(project, waterway)
    placeholders = tuple(standing_placeholders(project))
    return Plant(
        waterway=waterway,
        station=station,
        governor=project.governor,
        low_level_given=project.reservoir.low_level_m is not None,
        own_cases=tuple(_own_cases(project, waterway, station)),
        criteria=criteria_of(project, list(briefs)),
        briefs=FrozenDict(briefs),
        sizing=project.sizing or USUAL_SIZING,
        uncertainty=project.uncertainty or USUAL_UNCERTAINTY,
        siphon=project.siphon,
        economics=project.economics,
        river=project.river,
        water_load=project.water_load,
        measurements=project.measurements,
        free_flow_pipes=tuple(_free_flow_pipes(project)),
        placeholders=placeholders,
        placeholder_machines=tuple(_of_the_machines(project, placeholders)) if placeholders else (),
        node_aliases=FrozenDict(
            (alias, node)
            for alias, node in project.node_aliases.items()
            if node in nodes and alias not in nodes
        ),
    )


def _own_cases(project: Project, waterway: Waterway, station: Station | None) -> Iterator[Case | Transient]:
    for index, case in enumerate(project.load_cases):
        yield driven_case(listed_case(waterway, station, case, f"load_cases.{index}"), project.measurements)
    for index, event in enumerate(project.events):
        transient = listed_event(waterway, station, event, f"events.{index}")
        yield driven_event(transient, project.measurements, waterway)


def _free_flow_pipes(project: Project) -> Iterator[str]:
    economics = project.economics
    if economics is None:
        return
    entries = {entry.pipe: entry for entry in economics.conduits}
    for pipe in economics.priced_pipes:
        entry = entries.get(pipe)
        if not (entry and entry.steel) and ((entry and entry.regime) or economics.regime) == "free-flow":
            yield pipe


def _of_the_machines(project: Project, placeholders: Sequence[str]) -> Iterator[tuple[str, str]]:
    words = {"characteristic": "curves", "suter": "curves", "gd2_t_m2": "inertia", "inertia_kg_m2": "inertia"}
    holders = [*(f"machines.{index}" for index in range(len(project.machines))), "station"]
    for field, word in (words | {"mechanical_starting_time_s": "inertia"}).items():
        yield from ((f"{holder}.{field}", word) for holder in holders if f"{holder}.{field}" in placeholders)


def _refuse_idle_drivers(project: Project) -> None:
    names = [run.name for run in project.runs.values()]
    for index, measurement in enumerate(project.measurements):
        if measurement.drives and measurement.run not in names:
            reason = f'"{measurement.run}" is no listed load case or event' + nearest(measurement.run, names)
            raise refuse(f"measurements.{index}.run", reason)


def _reservoir(node: str, given: Reservoir) -> OpenWater:
    full = given.full_level_m
    return OpenWater(
        node, full, given_or(given.low_level_m, full), given_or(given.flood_level_m, full), upstream=True
    )


def _tailwater(project: Project, flow: float) -> OpenWater:
    given = project.tailwater
    if given.rating:
        flows, levels = np.array(given.rating).T
        level = float(np.interp(flow, flows, levels))
    else:
        level = given_or(given.level_m, 0.0)
    return OpenWater(
        TAILWATER,
        level,
        given_or(given.low_level_m, level),
        given_or(given.high_level_m, level),
        upstream=False,
    )


def _waterway(project: Project, nbytes: int) -> Waterway:
    """The waterway in its rated steady state, as yet without its tanks."""
    ends = pipe_ends(project)
    elevations = node_elevations(project)
    gross_head = project.reservoir.full_level_m - min(project.tailwater.levels)
    placed = updated = placing.place_devices(project, ends, gross_head)
    others = _other_waters(project)
    # With no unit before it, the tailwater's own node is where the flow is drawn.
    drawn_at_tailwater = any(device.outlet == Outlet(TAILWATER) for device in placed)
    water_nodes: list[Node] = [RESERVOIR, Outlet(TAILWATER) if drawn_at_tailwater else TAILWATER]
    water_nodes += [water.node for water in others]
    inflows = {node: 0.0 for run in project.runs.values() for node in run.inflows_m3s} | project.inflows_m3s
    pipe_flows = [0.0] * len(ends)
    for passes_left in reversed(range(_PASSES if _depends_on_steady_flow(project) else 1)):
        rated_flow = placing.named_flow(project, updated)
        devices = placing.following_the_station(updated, rated_flow or 1.0)
        pipes = []
        for index, flow in enumerate(pipe_flows):
            # A side branch carries nothing in steady flow, but up to the whole flow in a surge.
            if not rated_flow or abs(flow) <= _NO_FLOW * rated_flow:
                flow = rated_flow
            pipes.append(resolve_pipe(project, index, ends[index], elevations, flow))
        valves = placing.open_valves(devices, ends, water_nodes)
        units = [device for device in devices if device.is_unit]
        circuit = build_circuit(pipes, valves, water_nodes, units, list(inflows))
        waters = (_reservoir(RESERVOIR, project.reservoir), _tailwater(project, rated_flow), *others)
        levels = np.array([water.level for water in waters])
        rating = project.tailwater.rating or ()
        rated = circuit.steady(levels, np.array(list(inflows.values())), rated_flow or 1.0, rating=rating)
        if passes_left:
            pipe_flows = rated.flows[: len(pipes)].tolist()
            updated = placing.at_steady_state(placed, rated, _valve_flows(valves, rated, len(pipes)))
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
        nbytes=nbytes,
    )
    return _with_reservoirs_sided(waterway) if project.reservoirs else waterway


def _other_waters(project: Project) -> list[OpenWater]:
    """Any further reservoirs, then the air at each jet that has its own level."""
    waters = [_reservoir(node, given) for node, given in project.reservoirs.items()]
    for name, level in placing.jet_levels(project).items():
        waters.append(OpenWater(Outlet(name), level, low_level=level, high_level=level, upstream=False))
    return waters


def _valve_flows(valves: Sequence[Device], steady: SteadyFlow, first_link: int) -> dict[str, float]:
    """Of the valves in the line that pass any, by name."""
    flows = np.abs(steady.flows[first_link:]).tolist()
    return {valve.name: flow for valve, flow in zip(valves, flows, strict=False) if flow > _NO_FLOW}


def _with_reservoirs_sided(waterway: Waterway) -> Waterway:
    """A further reservoir is taken to be upstream of the turbines, until the pipes show its side."""
    reservoir, tailwater, *others = waterway.waters
    sided = [
        replace(water, upstream=waterway.is_upstream(water.node)) if water.upstream else water
        for water in others
    ]
    return replace(waterway, waters=(reservoir, tailwater, *sided))


def _depends_on_steady_flow(project: Project) -> bool:
    by_roughness = any(pipe.friction and pipe.friction.roughness_mm is not None for pipe in project.pipes)
    blank_valves = any(valve.head_loss_m and not valve.flow_m3s for valve in project.valves)
    return by_roughness or blank_valves or bool(project.machines)


def _friction_ends(project: Project) -> tuple[float, ...]:
    ends = project.friction_range
    return tuple(dict.fromkeys((ends.smooth_factor, ends.rough_factor))) if ends else (1.0,)


def _station(project: Project, waterway: Waterway) -> Station | None:
    station = project.station
    if station is None or station.units > 1 or len(waterway.units) == 1:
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
    nodes = waterway.tank_nodes
    if not nodes:  # the first of the usual places at which one could stand
        nodes = [node for node in _TITLES if node in waterway.circuit.network.paths][:1]
    briefs = {}
    for node in nodes:
        tank = project.tanks.get(node)
        path = project.tank_path(node)
        is_main = node == nodes[0]
        own_limits = tank.limits if tank else None
        own_taper = tank.taper if tank else None
        briefs[node] = TankBrief(
            node=node,
            title=_TITLES.get(node, f"Tank “{node}”"),
            path=path,
            limits_path=("limits",) if is_main and not own_limits else (*path, "limits"),
            taper=own_taper or (project.taper if is_main else None),
            taper_path=("taper",) if is_main and not own_taper else (*path, "taper"),
        )
    return briefs
