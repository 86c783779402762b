"""Running each event, and reading its results."""

from collections.abc import Hashable, Iterator

import numpy as np

from headrace.errors import missing
from headrace.hammer.curves import RPM, table_coordinates
from headrace.hammer.kernels import layout
from headrace.hammer.model import MOST_SAMPLES, VAPOUR_HEAD_M, HammerModel, Surface, node_name
from headrace.hammer.result import EventResult, HammerResult, MachineResult, NodeResult, TankResult, Vapour
from headrace.hydraulics.waterway import Outlet, gross_head
from headrace.project.model import Project
from headrace.project.transients import Event
from headrace.results import Columns, Floats


def simulate_hammer(project: Project) -> HammerResult:
    """Pressure waves, tank levels and machines' speeds in every event."""
    if not project.events:
        raise missing(
            "events",
            "add [[events]] with a name, duration_s and openings, such as { station = [[0, 1], [6, 0]] }",
        )
    events = {event.name: simulate_event(project, event) for event in project.events}
    return HammerResult(
        events, tuple(dict.fromkeys(note for event in events.values() for note in event.notes))
    )


def simulate_event(
    project: Project, event: Event, most_samples: int = MOST_SAMPLES, cavities: bool = True
) -> EventResult:
    """One event. It is run again with cavities only if the pressure falls to vapour."""
    model = HammerModel(project, event)
    times, series = model.run(most_samples)
    envelopes = _envelopes(model)
    if cavities and any(
        (along["lowest_head_m"] < along["elevation_m"] + VAPOUR_HEAD_M).any()
        for along in envelopes.values()
        if "elevation_m" in along
    ):
        model = HammerModel(project, event, cavities=True)
        times, series = model.run(most_samples)
        envelopes = _envelopes(model)
    nodes, outlets = _nodes(model)
    highest = max([*nodes.items(), *outlets.items()], key=lambda item: item[1].highest_head_m)
    top = max(highest[1].highest_head_m, float(model.points[layout.HIGH].max()))
    vapour, tanks = _vapour(model, envelopes), _tanks(model)
    return EventResult(
        pressure_rise=(top - model.reservoir) / max(gross_head(project, model.reservoir), 1e-3),
        highest_head_m=top,
        highest_node=highest[0],
        time_step_s=model.time_step,
        nodes=nodes,
        outlets=outlets,
        tank=tanks.get("tank"),
        tailrace_tank=tanks.get("tailrace_tank"),
        machines=_machines(model, series),
        pipes={line.name: fit for line, fit in zip(model.lines, model.fits, strict=True)},
        vapour=vapour,
        notes=tuple(_notes(model, vapour, tanks)),
        samples=_samples(model, times, series),
        envelopes=envelopes,
    )


def _real_nodes(model: HammerModel) -> Iterator[tuple[Hashable, int]]:
    jets = {device.outlet for device in model.devices if device.elevation is not None}
    return (
        (node, index)
        for node, index in model.index.items()
        if node not in jets and not isinstance(node, Surface)
    )


def _nodes(model: HammerModel) -> tuple[dict[str, NodeResult], dict[str, NodeResult]]:
    fields = [model.nodes[name].tolist() for name in ("highest", "highest_step", "lowest", "lowest_step")]
    sides: tuple[dict[str, NodeResult], dict[str, NodeResult]] = ({}, {})
    for node, index in _real_nodes(model):
        high, high_step, low, low_step = (field[index] for field in fields)
        found = NodeResult(
            model.heads[node], high, high_step * model.time_step, low, low_step * model.time_step
        )
        sides[isinstance(node, Outlet)][node_name(node)] = found
    return sides


def _envelopes(model: HammerModel) -> dict[str, Columns]:
    envelopes: dict[str, Columns] = {}
    highest, lowest, first = model.nodes["highest"], model.nodes["lowest"], 0
    for line, inner in zip(model.lines, model.shares, strict=True):
        start, end, own = (
            model.index[line.start],
            model.index[line.end],
            model.points[:, first : first + len(inner)],
        )
        shares, first = np.concatenate([[0], inner, [1]]), first + len(inner)
        along = {
            "distance_m": shares * line.length,
            "initial_head_m": model.heads[line.start]
            + shares * (model.heads[line.end] - model.heads[line.start]),
            "highest_head_m": np.concatenate([[highest[start]], own[layout.HIGH], [highest[end]]]),
            "lowest_head_m": np.concatenate([[lowest[start]], own[layout.LOW], [lowest[end]]]),
        }
        ends = model.end_elevations(line)
        envelopes[line.name] = along | (
            {"elevation_m": ends[0] + shares * (ends[1] - ends[0])} if ends else {}
        )
    return envelopes


def _vapour(model: HammerModel, envelopes: dict[str, Columns]) -> Vapour:
    pressures = [
        float((along["lowest_head_m"] - along["elevation_m"]).min())
        for along in envelopes.values()
        if "elevation_m" in along
    ]
    boiled: list[tuple[float, str]] = []
    for node, index in _real_nodes(model):
        if (name := node_name(node)) in model.elevations:
            pressures.append(float(model.nodes["lowest"][index]) - model.elevations[name])
            if pressures[-1] <= VAPOUR_HEAD_M + layout.BOILING_M:
                step = model.nodes["boiled_step"][index] or model.nodes["lowest_step"][index]
                boiled.append((float(step * model.time_step), name))
    for line, pipe, shares in (
        zip(model.lines, model.pipes, model.shares, strict=True) if model.cavities else ()
    ):
        steps = model.points[layout.BOILED_STEP, pipe["first_point"] :][: len(shares)]
        if steps.any():
            point = int(np.where(steps > 0, steps, np.inf).argmin())
            boiled.append((float(steps[point] * model.time_step), f"{shares[point]:.0%} along {line.name}"))
    checked = all(model.end_elevations(line) or isinstance(line.end, Surface) for line in model.lines)
    time, place = min(boiled) if boiled else (None, None)
    return Vapour(checked, bool(boiled), place, time, min(pressures, default=None))


def _tanks(model: HammerModel) -> dict[str, TankResult]:
    found, basins = {}, model.tanks.basins
    for node, tank in zip(model.tanks.nodes, model.tanks.tanks, strict=True):
        own = slice(tank["shaft"], tank["end"])
        highest, lowest = (
            model.levels[layout.HIGHEST_LEVEL, own],
            float(model.levels[layout.LOWEST_LEVEL, own][0]),
        )
        over, under = (highest > basins["top"][own]).any(), lowest < basins["floor"][own][0]
        found[node] = TankResult(
            float(highest[0]), lowest, "overtopped" if over else "drained" if under else "ok"
        )
    return found


def _device_column(model: HammerModel, index: int) -> int:
    return len(model.nodes) + 2 * len(model.pipes) + 4 * index


def _as_drawn(model: HammerModel, index: int) -> int:
    """-1 for a machine whose pipes are drawn from its low side to its high one."""
    return -1 if isinstance(model.devices[index].inlet, Outlet) else 1


def _machines(model: HammerModel, series: Floats) -> dict[str, MachineResult]:
    found = {}
    for index, (device, record) in enumerate(zip(model.devices, model.packed.records, strict=True)):
        if device.kind == layout.MACHINE:
            flow, speed = series[0, _device_column(model, index) :][:2].tolist()
            low, high = sorted(
                float(np.sign(speed) * record[key]) for key in ("lowest_speed", "highest_speed")
            )
            found[device.name] = MachineResult(
                _as_drawn(model, index) * flow, high / RPM, low / RPM, max(high, -low) / abs(speed) - 1
            )
    return found


def _samples(model: HammerModel, times: Floats, series: Floats) -> Columns:
    columns, first_pipe = {"time_s": times}, len(model.nodes)
    for node, index in _real_nodes(model):
        name = node_name(node)
        if isinstance(node, Outlet):
            columns[f"{name}.outlet_head_m"] = series[:, index]
            continue
        arriving = [first_pipe + 2 * i + 1 for i, line in enumerate(model.lines) if line.end == node]
        leaving = [first_pipe + 2 * i for i, line in enumerate(model.lines) if line.start == node]
        flows = arriving or leaving
        columns[f"{name}.head_m"] = series[:, index]
        columns[f"{name}.flow_m3s"] = series[:, flows[0]] if len(flows) == 1 else series[:, flows].sum(axis=1)
    for index, device in enumerate(model.devices):
        flow, speed, opening, torque = series[:, _device_column(model, index) :].T[:4]
        columns |= {
            f"{device.name}.flow_m3s": _as_drawn(model, index) * flow,
            f"{device.name}.opening": opening,
        }
        if device.kind == layout.MACHINE:
            columns[f"{device.name}.speed_rpm"] = np.sign(speed[0]) * speed / RPM
            head = series[:, model.index[device.inlet]] - series[:, model.index[device.outlet]]
            machine = next(machine for machine in model.project.machines if machine.name == device.name)
            names = ("n11_rpm", "q11_m3s", "t11_nm") if machine.suter is None else ("x_deg", "wh", "wb")
            path = table_coordinates(machine, model.project.gravity_m_s2, speed, flow, head, torque)
            columns |= {f"{device.name}.{name}": values for name, values in zip(names, path, strict=True)}
    for node in model.tanks.nodes:
        columns[f"{node}.level_m"] = series[
            :, _device_column(model, len(model.devices)) + model.tanks.shaft(node)
        ]
    return columns


def _full_flow(model: HammerModel) -> float | None:
    """The flow from the reservoir, if the event starts by generating with everything open."""
    if model.event.mode == "pumping" or any(law[0][1] != 1 for law in model.event.openings.values()):
        return None
    pipes = zip(model.project.pipes, model.flows.tolist(), strict=True)
    return abs(sum(flow * ((pipe.start == "reservoir") - (pipe.end == "reservoir")) for pipe, flow in pipes))


def _cut_short(model: HammerModel) -> bool:
    """Whether the highest head comes at the very end, or a machine is still gaining speed there."""
    for record in model.packed.records if model.project.machines else ():
        gain = record["torque"] * np.sign(record["speed"]) * model.event.duration_s
        fastest = record["speed"] in (record["highest_speed"], record["lowest_speed"])
        if (
            fastest
            and abs(record["speed"]) > record["rated_speed"]
            and gain > 0.01 * record["inertia"] * record["rated_speed"]
        ):
            return True
    return bool(model.nodes["highest_step"][model.nodes["highest"].argmax()] == model.steps)


def _notes(model: HammerModel, vapour: Vapour, tanks: dict[str, TankResult]) -> Iterator[str]:
    name = model.event.name
    if vapour.reached:
        rest = (
            "Later peaks come from collapsing cavities, and are uncertain."
            if model.cavities
            else "With no elevations for its pipes no cavity forms, so later heads are not to be trusted."
        )
        yield f'In "{name}" the pressure falls to vapour at {vapour.place}, at {vapour.at_s:.3g} s. {rest}'
    if (
        model.project.station
        and (drawn := _full_flow(model))
        and abs(drawn / model.project.station.rated_flow_m3s - 1) > 0.05
    ):
        rated = model.project.station.rated_flow_m3s
        yield f"Fully open, the units pass {drawn:.4g} m³/s, but the station's rated flow is {rated:g} m³/s."
    if not vapour.checked:
        yield "Vapour pressure was not checked along pipes that lack an elevation at either end."
    for node, tank in tanks.items():
        if tank.outcome != "ok":
            yield f'In "{name}" the {node.replace("_", " ")} is {tank.outcome}.'
    if _cut_short(model):
        yield f'In "{name}" a head or speed is still rising when the run ends; lengthen its duration.'
    for line, fit in zip(model.lines, model.fits, strict=True):
        if abs(bend := fit.used_wave_speed_m_s / fit.wave_speed_m_s - 1) > 0.005:
            yield f'To fit the time step of "{name}", the wave speed of "{line.name}" was changed by {bend:+.1%}.'
        elif abs(fit.used_length_m / line.length - 1) > 0.005:
            yield f'To fit the time step of "{name}", "{line.name}" was taken as {fit.used_length_m:.3g} m long.'
