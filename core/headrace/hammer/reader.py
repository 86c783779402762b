"""Reading an event's results out of the kernel's records."""

from collections.abc import Iterator, Mapping

import numpy as np

from headrace.hammer.along import vapour_of
from headrace.hammer.curves import RPM, table_coordinates
from headrace.hammer.devices import drawn_sign
from headrace.hammer.kernels import layout as kernel
from headrace.hammer.model import HammerModel, Sampled
from headrace.hammer.peak import peak_of
from headrace.hammer.result import EventResult, MachineResult, NodeResult, PipeFit, TankResult, Vapour
from headrace.messages import Message, Quantity, joined
from headrace.plant.parts import Node, Outlet, node_name
from headrace.results import Columns, Floats

_NOTED_BEND = 0.005


def read_event(model: HammerModel, sampled: Sampled, envelopes: dict[str, Columns]) -> EventResult:
    waterway, surroundings = model.layout.waterway, model.layout.event.surroundings
    nodes, outlets = _nodes(model)
    highest_node = max([*nodes.items(), *outlets.items()], key=lambda item: item[1].highest_head_m)[0]
    highest_head = max(float(along["highest_head_m"].max()) for along in envelopes.values())
    vapour, tanks, fits = vapour_of(model, envelopes), _tanks(model), _fits(model)
    upstream = [tanks[tank.node] for tank in waterway.tanks if tank.upstream]
    downstream = [tanks[tank.node] for tank in waterway.tanks if not tank.upstream]
    samples, cut_short = _samples(model, sampled), _is_cut_short(model)
    return EventResult(
        pressure_rise=(highest_head - surroundings.reservoir_level)
        / max(waterway.gross_head_in(surroundings), 1e-3),
        highest_head_m=highest_head,
        highest_node=highest_node,
        time_step_s=model.layout.time_step,
        nodes=nodes,
        outlets=outlets,
        tank=next(iter(upstream), None),
        tailrace_tank=next(iter(downstream), None),
        tanks=tanks,
        machines=_machines(model, sampled.series),
        pipes=fits,
        vapour=vapour,
        notes=tuple(_notes(model, vapour, tanks, fits, cut_short)),
        peak=peak_of(waterway, model.layout.event, nodes, samples),
        samples=samples,
        envelopes=envelopes,
        cut_short=cut_short,
    )


def _plant_nodes(model: HammerModel) -> list[Node]:
    return list(
        dict.fromkeys(node for pipe in model.layout.waterway.pipes for node in (pipe.start, pipe.end))
    )


def _nodes(model: HammerModel) -> tuple[dict[str, NodeResult], dict[str, NodeResult]]:
    nodes, outlets = dict[str, NodeResult](), dict[str, NodeResult]()
    time_step = model.layout.time_step
    for node in _plant_nodes(model):
        record = model.nodes[model.index[node]]
        (outlets if isinstance(node, Outlet) else nodes)[node_name(node)] = NodeResult(
            initial_head_m=model.layout.heads[node],
            highest_head_m=float(record["highest"]),
            highest_at_s=int(record["highest_step"]) * time_step,
            lowest_head_m=float(record["lowest"]),
            lowest_at_s=int(record["lowest_step"]) * time_step,
        )
    return nodes, outlets


def _tanks(model: HammerModel) -> dict[str, TankResult]:
    packed, levels, found = model.layout.tanks, model.tanks.levels, {}
    for node in packed.nodes:
        own = slice(packed.parts(node).start, packed.parts(node).stop)
        highest, lowest = levels[kernel.HIGHEST_LEVEL, own], levels[kernel.LOWEST_LEVEL, own]
        highest_at, lowest_at = levels[kernel.HIGHEST_STEP :, own] * model.layout.time_step
        overtopped = (highest > packed.basins["top"][own]).any()
        drained = lowest[0] < packed.basins["floor"][own][0]
        found[node] = TankResult(
            highest_level_m=float(highest[0]),
            lowest_level_m=float(lowest[0]),
            outcome="overtopped" if overtopped else "drained" if drained else "ok",
            basins=np.column_stack([highest, highest_at, lowest, lowest_at]),
        )
    return found


def _fits(model: HammerModel) -> dict[str, PipeFit]:
    layout, fits = model.layout, {}
    pipes = {
        piece.pipe.name: piece.pipe for piece in layout.pieces if piece.pipe.name not in layout.rigid_pipes
    }
    for name, pipe in pipes.items():
        lines = [
            (line, count)
            for line, count in zip(model.lines, model.segments, strict=True)
            if line.pipe is pipe
        ]
        reaches = sum(line.reaches for line, _ in lines)
        elastic_length = sum(line.length for line, _ in lines)
        fits[name] = PipeFit(
            wave_speed_m_s=pipe.wave_speed or 0.0,
            used_wave_speed_m_s=elastic_length / (reaches * layout.time_step)
            if reaches
            else pipe.wave_speed or 0.0,
            used_length_m=pipe.length,
            reaches=reaches,
            segments=sum(count for _, count in lines),
            rigid_length_m=sum((column.length for column in model.columns if column.pipe is pipe), 0.0),
        )
    return fits


def _device_series(model: HammerModel, series: Floats, index: int) -> Floats:
    first = model.first_device_column + kernel.PER_DEVICE * index
    return series[:, first : first + kernel.PER_DEVICE].T


def _machines(model: HammerModel, series: Floats) -> dict[str, MachineResult]:
    found = {}
    for index, (device, record) in enumerate(
        zip(model.layout.devices, model.layout.packed_devices.records, strict=True)
    ):
        if record["grid_speed"]:
            direction = float(np.sign(record["grid_speed"]))
            low, high = sorted(direction * float(record[key]) for key in ("lowest_speed", "highest_speed"))
            found[device.name] = MachineResult(
                initial_flow_m3s=drawn_sign(device)
                * float(_device_series(model, series, index)[kernel.DEVICE_FLOW, 0]),
                highest_speed_rpm=high / RPM,
                lowest_speed_rpm=low / RPM,
                overspeed=max(max(high, -low) / abs(float(record["grid_speed"])) - 1, 0.0),
            )
    return found


def _flow_columns(model: HammerModel, node: Node) -> list[int]:
    """Those of the pipes that end at a node; or if none does, of those that start there."""
    first_line, first_column = len(model.nodes), len(model.nodes) + 2 * len(model.lines)
    arriving = [first_line + 2 * i + 1 for i, line in enumerate(model.lines) if line.end == node]
    arriving += [first_column + i for i, column in enumerate(model.columns) if column.end == node]
    leaving = [first_line + 2 * i for i, line in enumerate(model.lines) if line.start == node]
    leaving += [first_column + i for i, column in enumerate(model.columns) if column.start == node]
    return arriving or leaving


def _samples(model: HammerModel, sampled: Sampled) -> Columns:
    layout, series = model.layout, sampled.series
    columns = {"time_s": sampled.times}
    for node in _plant_nodes(model):
        if isinstance(node, Outlet):
            columns[f"{node.name}.outlet_head_m"] = series[:, model.index[node]]
            continue
        flows = _flow_columns(model, node)
        columns[f"{node}.head_m"] = series[:, model.index[node]]
        columns[f"{node}.flow_m3s"] = series[:, flows[0]] if len(flows) == 1 else series[:, flows].sum(axis=1)
    for index, (device, record) in enumerate(zip(layout.devices, layout.packed_devices.records, strict=True)):
        flow, speed, opening, torque = _device_series(model, series, index)
        columns[f"{device.name}.flow_m3s"] = drawn_sign(device) * flow
        if record["kind"] != kernel.IMPOSED:
            columns[f"{device.name}.opening"] = opening
        if record["grid_speed"]:
            columns[f"{device.name}.speed_rpm"] = np.sign(record["grid_speed"]) * speed / RPM
        if device.machine and record["kind"] == kernel.MACHINE:
            head = series[:, model.index[device.inlet]] - series[:, model.index[device.outlet]]
            names = (
                ("n11_rpm", "q11_m3s", "t11_nm") if device.machine.suter is None else ("x_deg", "wh", "wb")
            )
            path = table_coordinates(device.machine, layout.waterway.gravity, speed, flow, head, torque)
            columns |= {f"{device.name}.{name}": values for name, values in zip(names, path, strict=True)}
    for node in layout.tanks.nodes:
        columns[f"{node}.level_m"] = series[:, model.first_level_column + layout.tanks.shaft(node)]
    return columns


def _is_cut_short(model: HammerModel) -> bool:
    """Whether the highest head or a tank's extreme comes at the very end, or a machine is still gaining speed there."""
    layout = model.layout
    for record in layout.packed_devices.records if len(layout.packed_devices.curves) else ():
        gain = record["torque"] * np.sign(record["speed"]) * layout.event.duration
        at_its_fastest = record["speed"] in (record["highest_speed"], record["lowest_speed"])
        rated = abs(record["grid_speed"])
        if at_its_fastest and abs(record["speed"]) > rated and gain > 0.01 * record["inertia"] * rated:
            return True
    for rotor in model.units.rotors:
        if rotor["torque"] * layout.event.duration > 0.01 * rotor["starting_time"]:
            return True
    levels = model.tanks.levels
    moved = levels[kernel.HIGHEST_LEVEL] - levels[kernel.LOWEST_LEVEL] > 1e-3
    if (levels[kernel.HIGHEST_STEP :, moved] == layout.steps).any():
        return True
    return bool(model.nodes["highest_step"][model.nodes["highest"].argmax()] == layout.steps)


def _notes(
    model: HammerModel,
    vapour: Vapour,
    tanks: Mapping[str, TankResult],
    fits: Mapping[str, PipeFit],
    cut_short: bool,
) -> Iterator[str]:
    name = model.layout.event.name
    if vapour.reached:
        if model.cavities:
            caveat = "Later peaks come from collapsing cavities, and are uncertain."
        elif not model.layout.event.cavities:
            caveat = "No cavity is modelled in this run, so later heads are not to be trusted."
        else:
            caveat = "With no elevations for its pipes no cavity forms, so later heads are not to be trusted."
        yield f'In "{name}" the pressure falls to vapour at {vapour.place}, at {vapour.at_s:.3g} s. {caveat}'
    if (rotor := model.layout.event.rotor) and rotor.is_estimated:
        yield f"Speeds rest on an estimated inertia, with a starting time of {rotor.starting_time:.1f} s."
    if not vapour.checked:
        yield "Vapour pressure was not checked along pipes that lack an elevation at either end."
    for node, tank in tanks.items():
        if tank.outcome != "ok":
            which = "the tank" if len(tanks) == 1 else f'the tank "{node}"'
            yield f'In "{name}" {which} is {tank.outcome}.'
    if cut_short and not model.layout.event.generated:
        yield f'In "{name}" a head, level or speed is still moving outward when the run ends; lengthen its duration.'
    fitting = (
        "To fit the design events' time step,"
        if model.layout.event.generated
        else f'To fit the time step of "{name}",'
    )
    bends = {pipe: fit.used_wave_speed_m_s / fit.wave_speed_m_s - 1 for pipe, fit in fits.items()}
    if bent := [pipe for pipe, bend in bends.items() if abs(bend) > _NOTED_BEND]:
        most = max(bent, key=lambda pipe: abs(bends[pipe]))
        others = f", and those of {len(bent) - 1} more by less" if len(bent) > 1 else ""
        yield f'{fitting} the wave speed of "{most}" was changed by {bends[most]:+.1%}{others}.'
    rigid = [
        Message(Quantity(fit.rigid_length_m, "m", ".3g"), f' of "{pipe}"') if fit.reaches else f'"{pipe}"'
        for pipe, fit in fits.items()
        if fit.rigid_length_m
    ]
    if rigid:
        yield Message(
            f"{fitting} these were taken as rigid, each with its own inertia and loss: ",
            joined(", ", rigid),
            ".",
        )
