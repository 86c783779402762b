"""The pipe network reduced to the few numbers that slow analyses need."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, TypeVar

import numpy as np

from headrace.errors import InputError, refuse
from headrace.hydraulics.friction import resistance
from headrace.hydraulics.network import Link, Network
from headrace.project.connections import reachable
from headrace.project.model import Project
from headrace.project.transients import Nozzle
from headrace.project.waterway import Pipe
from headrace.results import Floats, Numbers

Level = TypeVar("Level", float, Floats)


class Outlet(NamedTuple):
    """The downstream side of the station, a valve or a machine. Its name alone is the upstream side."""

    name: str


@dataclass(frozen=True)
class Tunnel:
    """The pipes between a tank and its open water, as one rigid column."""

    inertia: float  # the sum of L / (g a), s²/m²
    resistance: float
    pipes: tuple[int, ...]


@dataclass(frozen=True)
class Waterway:
    """Resistances refer to the plant's whole flow; over branches they are flow-weighted means."""

    tunnels: Mapping[str, Tunnel]  # by the tank's node
    penstock_resistance: float  # all that is in no tunnel
    shares: tuple[float, ...]  # of the plant's flow, in each pipe
    pipe_resistances: tuple[float, ...]  # to the pipe's own flow
    discharge_level: float  # down to which the head is used: the tailwater, or nozzles' jets

    @property
    def resistance(self) -> float:
        """Of the whole waterway."""
        return self.penstock_resistance + sum(tunnel.resistance for tunnel in self.tunnels.values())


def pipe_ends(project: Project) -> list[tuple[Hashable, Hashable]]:
    """Each pipe's nodes, with the two sides of the station, a valve or a machine told apart."""
    two_sided = {"station", *project.in_line}
    return [
        (Outlet(pipe.start) if pipe.start in two_sided else pipe.start, pipe.end) for pipe in project.pipes
    ]


def jet_level(project: Project, nozzle: Nozzle) -> float:
    """As given, else its node's elevation, else the tailwater's level."""
    given = nozzle.elevation_m
    return project.elevations_m.get(nozzle.name, project.tailwater.level_m) if given is None else given


def gross_head(project: Project, reservoir: Level) -> Level:
    """From a level of the reservoir down to where the water is discharged."""
    return reservoir - reduce_waterway(project).discharge_level


def rated_flow(project: Project) -> float:
    """The station's rated flow, or else the largest that the project names; 0 if it names none."""
    if project.station:
        return project.station.rated_flow_m3s
    flows = [sum(nozzle.flow_m3s for nozzle in project.nozzles)]
    for case in project.load_cases:
        flows += [abs(case.initial_flow_m3s), *(abs(step.to_flow_m3s) for step in case.steps)]
    return max(flows) or (project.economics and project.economics.peak_flow_m3s) or 0.0


def _takers(project: Project) -> dict[str, float]:
    """Where the plant's flow is used, and the share of each place."""
    nodes = project.nodes
    flows = {nozzle.name: nozzle.flow_m3s for nozzle in project.nozzles}
    if "station" in nodes:
        flows["station"] = project.station.rated_flow_m3s if project.station else 1.0
    each = rated_flow(project) / max(len(project.machines), 1) or 1.0
    flows |= {machine.name: each for machine in project.machines}
    flows = flows or {valve.name: valve.flow_m3s for valve in project.valves if valve.head_loss_m is None}
    flows = flows or {next((n for n in ("tailwater", "tank") if n in nodes), "reservoir"): 1.0}
    return {node: flow / sum(flows.values()) for node, flow in flows.items()}


def pipe_resistance(project: Project, index: int, share: float) -> float:
    """One pipe's resistance, with Colebrook's law taken at its share of the rated flow."""
    pipe = project.pipes[index]
    flow = share * project.station.rated_flow_m3s if project.station else None
    try:
        return resistance(pipe, project.gravity_m_s2, pipe.count, flow)
    except InputError as error:
        raise refuse(f"pipes.{index}.{error.faults[0].key}", error.faults[0].reason) from None


def pipe_inertia(pipe: Pipe, gravity: float) -> float:
    """L / (g a) [s²/m²] of all barrels together."""
    return pipe.length_m / (gravity * pipe.section_m2 * pipe.count)


def _shares(project: Project, links: list[Link], takers: Mapping[str, float]) -> list[float]:
    if not any(link.resistance for link in links):
        # With no friction at all, a flow starting from rest divides by inertia; this is near enough.
        weights = [pipe_inertia(pipe, project.gravity_m_s2) ** 2 for pipe in project.pipes]
        links = [Link(link.start, link.end, weight) for link, weight in zip(links, weights, strict=False)]
    roots = ["reservoir"] if "tailwater" in takers else ["reservoir", "tailwater"]
    network = Network(links, roots)
    draws: dict[Hashable, float] = {}
    for node, share in takers.items():
        if node not in network.paths:
            raise refuse("pipes", f'no pipe brings water to "{node}"; check the direction of from and to')
        draws[node] = share
        if Outlet(node) in network.paths:
            draws[Outlet(node)] = -share
    return [float(flow) for flow in network.flows(dict.fromkeys(roots, 0.0), draws)]


@lru_cache(maxsize=64)
def reduce_waterway(project: Project) -> Waterway:
    """Divide the plant's flow among the pipes, and sum their inertia and losses."""
    ends, takers = pipe_ends(project), _takers(project)
    valves = [
        Link(valve.name, Outlet(valve.name), (valve.head_loss_m or 0.0) / valve.flow_m3s**2)
        for valve in project.valves
        if valve.name not in takers
    ]
    shares = [1.0] * len(ends)
    by_roughness = any(pipe.friction and pipe.friction.roughness_mm is not None for pipe in project.pipes)
    for _ in range(3 if by_roughness else 1):
        links = [Link(*ends[i], pipe_resistance(project, i, shares[i])) for i in range(len(ends))] + valves
        shares = _shares(project, links, takers)
        shares += [0.0] * (len(links) - len(shares))
    losses = np.array([link.resistance for link in links]) * np.abs(shares) ** 3
    tunnels, in_tunnel = {}, np.zeros(len(links), dtype=bool)
    for node, water in (("tank", "reservoir"), ("tailrace_tank", "tailwater")):
        if members := _between(links, node, water, takers):
            pipes = tuple(i for i in members if i < len(ends))
            inertia = sum(
                pipe_inertia(project.pipes[i], project.gravity_m_s2) * shares[i] ** 2 for i in pipes
            )
            if inertia > 0:
                tunnels[node] = Tunnel(inertia, float(losses[members].sum()), pipes)
                in_tunnel[members] = True
    resistances = tuple(link.resistance for link in links[: len(ends)])
    levels = {nozzle.name: jet_level(project, nozzle) for nozzle in project.nozzles}
    tail = project.tailwater.level_m
    discharge = tail + sum(takers[name] * (level - tail) for name, level in levels.items())
    return Waterway(
        tunnels, float(losses[~in_tunnel].sum()), tuple(shares[: len(ends)]), resistances, discharge
    )


def _between(links: list[Link], tank: str, water: str, takers: Mapping[str, float]) -> list[int]:
    """The links on the open water's side of a tank; none unless all the flow passes the tank."""
    named = [(link.start, link.end) for link in links]
    side = reachable(water, (ends for ends in named if tank not in ends))
    members = [index for index, ends in enumerate(named) if side & set(ends)]
    bypassed = any(node in side or Outlet(node) in side for node in takers)
    return members if not bypassed and any(tank in named[index] for index in members) else []


def tunnel_of(project: Project, node: str) -> Tunnel:
    """The rigid column behind a tank."""
    tunnel = reduce_waterway(project).tunnels.get(node)
    if tunnel is None:
        water = "reservoir" if node == "tank" else "tailwater"
        raise refuse(
            "pipes",
            f'all the flow between "{water}" and the turbines must pass through the node "{node}"; '
            f"give a side branch to the tank as {node}.neck",
        )
    return tunnel


def steady_level(
    project: Project, node: str, reservoir: Numbers, flow: Numbers, friction: Numbers = 1.0
) -> Numbers:
    """The head at a tank's foot in steady flow, with the losses multiplied by `friction`."""
    loss = friction * tunnel_of(project, node).resistance * flow * np.abs(flow)
    return reservoir - loss if node == "tank" else project.tailwater.level_m + loss
