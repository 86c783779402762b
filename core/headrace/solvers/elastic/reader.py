"""Reading an event's results out of the kernel's records."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from headrace.messages import Message, Quantity, joined
from headrace.plant.parts import Node, Outlet, node_name
from headrace.plant.rated_unit import RATED_DATA_ERROR
from headrace.plant.runs import Transient
from headrace.results import Columns, Floats
from headrace.solvers.elastic.along import node_extremes, vapour_of
from headrace.solvers.elastic.curves import RPM, table_coordinates
from headrace.solvers.elastic.devices import drawn_sign
from headrace.solvers.elastic.kernels import layout as kernel
from headrace.solvers.elastic.model import HammerModel, Sampled
from headrace.solvers.elastic.peak import peak_of
from headrace.solvers.elastic.result import (
    EventResult,
    MachineResult,
    NodeResult,
    PipeFit,
    TankResult,
    Vapour,
)
from headrace.solvers.runs import Mishap, chamber_column

_NOTED_ADJUSTMENT = 0.005  # of a wave speed
_STILL_GAINING = 0.01  # of the rated speed, were the last torque to act for as long as the run again
_MOVED_M = 1e-3


def read_event(model: HammerModel, sampled: Sampled, envelopes: dict[str, Columns]) -> EventResult:
    waterway, surroundings = model.layout.waterway, model.layout.event.surroundings
    plant_nodes = dict.fromkeys(node for pipe in waterway.pipes for node in (pipe.start, pipe.end))
    nodes, outlets = _nodes(model, plant_nodes)
    highest_node = max([*nodes.items(), *outlets.items()], key=lambda item: item[1].highest_head_m)[0]
    highest_head = max(max(along["highest_head_m"].tolist()) for along in envelopes.values())
    vapour = vapour_of(model, envelopes)
    tanks = _tanks(model)
    fits = _fits(model)
    upstream = [tanks[tank.node] for tank in waterway.tanks if tank.upstream]
    downstream = [tanks[tank.node] for tank in waterway.tanks if not tank.upstream]
    samples = _samples(model, sampled, plant_nodes)
    cut_short = _is_cut_short(model)
    return EventResult(
        pressure_rise=float(waterway.pressure_rise(highest_head, surroundings.reservoir_level)),
        highest_head_m=highest_head,
        highest_node=highest_node,
        time_step_s=model.layout.time_step,
        nodes=nodes,
        outlets=outlets,
        tank=upstream[0] if upstream else None,
        tailrace_tank=downstream[0] if downstream else None,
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


def _nodes(
    model: HammerModel, plant_nodes: Iterable[Node]
) -> tuple[dict[str, NodeResult], dict[str, NodeResult]]:
    nodes: dict[str, NodeResult] = {}
    outlets: dict[str, NodeResult] = {}
    time_step = model.layout.time_step
    extremes = node_extremes(model)
    for node in plant_nodes:
        highest, lowest, highest_step, lowest_step, _ = extremes[model.index[node]]
        side = outlets if isinstance(node, Outlet) else nodes
        side[node_name(node)] = NodeResult(
            initial_head_m=model.layout.heads[node],
            highest_head_m=highest,
            highest_at_s=highest_step * time_step,
            lowest_head_m=lowest,
            lowest_at_s=lowest_step * time_step,
        )
    return nodes, outlets


def _tanks(model: HammerModel) -> dict[str, TankResult]:
    packed = model.layout.tanks
    time_step = model.layout.time_step
    levels = model.tanks.levels.T.tolist()
    found = {}
    for node in packed.nodes:
        basins: list[tuple[float, float, float, float]] = []
        mishaps: dict[Mishap, float] = {}  # with the step of each one's extreme
        for basin in packed.parts(node):
            _, highest, lowest, highest_step, lowest_step = levels[basin]
            if highest > packed.basins[basin].top:
                mishaps.setdefault("overtopped", highest_step)
            if not basins and lowest < packed.basins[basin].floor:  # the shaft's; a chamber may run empty
                mishaps["drained"] = lowest_step
            basins.append((highest, highest_step * time_step, lowest, lowest_step * time_step))
        outcomes = tuple(sorted(mishaps, key=mishaps.__getitem__))
        highest, _, lowest, _ = basins[0]
        found[node] = TankResult(
            highest, lowest, outcomes[0] if outcomes else "ok", outcomes, np.array(basins)
        )
    return found


def _fits(model: HammerModel) -> dict[str, PipeFit]:
    layout = model.layout
    fits = {}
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
        wave_speed = used_wave_speed = pipe.wave_speed or 0.0
        if reaches:
            used_wave_speed = sum(line.length for line, _ in lines) / (reaches * layout.time_step)
        fits[name] = PipeFit(
            wave_speed_m_s=wave_speed,
            used_wave_speed_m_s=used_wave_speed,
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
    records = model.layout.packed_devices.records
    found = {}
    for index, grid_speed in enumerate(records["grid_speed"].tolist()):
        if not grid_speed:
            continue
        device, record = model.layout.devices[index], records[index]
        low, high = float(record.lowest_speed), float(record.highest_speed)
        if grid_speed < 0:  # a pump's speed is given in its own direction
            low, high = -high, -low
        initial_flow = float(_device_series(model, series, index)[kernel.DEVICE_FLOW, 0])
        found[device.name] = MachineResult(
            initial_flow_m3s=drawn_sign(device) * initial_flow,
            highest_speed_rpm=high / RPM,
            lowest_speed_rpm=low / RPM,
            overspeed=max(max(high, -low) / abs(grid_speed) - 1, 0.0),
        )
    return found


def _flow_columns(model: HammerModel, node: Node) -> list[int]:
    """Those of the pipes that end at a node; or if none does, of those that start there."""
    first_line = len(model.nodes)
    first_column = first_line + 2 * len(model.lines)  # a line has a flow at its start, and one at its end
    arriving = [first_line + 2 * i + 1 for i, line in enumerate(model.lines) if line.end == node]
    arriving += [first_column + i for i, column in enumerate(model.columns) if column.end == node]
    if arriving:
        return arriving
    leaving = [first_line + 2 * i for i, line in enumerate(model.lines) if line.start == node]
    leaving += [first_column + i for i, column in enumerate(model.columns) if column.start == node]
    return leaving


def _samples(model: HammerModel, sampled: Sampled, plant_nodes: Iterable[Node]) -> Columns:
    layout, series = model.layout, sampled.series
    columns = {"time_s": sampled.times}
    for node in plant_nodes:
        if isinstance(node, Outlet):
            columns[f"{node.name}.outlet_head_m"] = series[:, model.index[node]]
            continue
        flows = _flow_columns(model, node)
        columns[f"{node}.head_m"] = series[:, model.index[node]]
        columns[f"{node}.flow_m3s"] = series[:, flows[0]] if len(flows) == 1 else series[:, flows].sum(axis=1)
    for index, device in enumerate(layout.devices):
        record = layout.packed_devices.records[index]
        flow, speed, opening, torque = _device_series(model, series, index)
        columns[f"{device.name}.flow_m3s"] = drawn_sign(device) * flow
        if record.kind != kernel.IMPOSED:
            columns[f"{device.name}.opening"] = opening
        if record.grid_speed:
            columns[f"{device.name}.speed_rpm"] = np.sign(record.grid_speed) * speed / RPM
        if device.machine and record.kind == kernel.MACHINE:
            head = series[:, model.index[device.inlet]] - series[:, model.index[device.outlet]]
            names = (
                ("n11_rpm", "q11_m3s", "t11_nm") if device.machine.suter is None else ("x_deg", "wh", "wb")
            )
            path = table_coordinates(device.machine, layout.waterway.gravity, speed, flow, head, torque)
            columns |= {f"{device.name}.{name}": values for name, values in zip(names, path, strict=True)}
    for node in layout.tanks.nodes:
        shaft_column = model.first_level_column + layout.tanks.shaft(node)
        columns[f"{node}.level_m"] = series[:, shaft_column]
        for place, chamber in enumerate(layout.waterway.tank(node).design.chambers, start=1):
            columns[f"{node}.{chamber_column(chamber.name)}"] = series[:, shaft_column + place]
    return columns


def _is_gaining_speed(model: HammerModel) -> bool:
    """Whether any unit is, at the end of the run."""
    devices = model.layout.packed_devices
    duration = model.layout.event.duration
    if len(devices.curves):
        for record in devices.records:
            speed, rated = record.speed, abs(record.grid_speed)
            at_its_fastest = abs(speed) > rated and speed in (record.highest_speed, record.lowest_speed)
            momentum_gain = record.torque * np.sign(speed) * duration
            if at_its_fastest and momentum_gain > _STILL_GAINING * record.inertia * rated:
                return True
    return any(rotor.torque * duration > _STILL_GAINING * rotor.starting_time for rotor in model.units.rotors)


def _is_cut_short(model: HammerModel) -> bool:
    """Whether the highest head or a tank's extreme comes at the very end, or a machine is still gaining speed there."""
    if _is_gaining_speed(model):
        return True
    last_step = model.layout.steps
    for _, highest, lowest, highest_step, lowest_step in model.tanks.levels.T.tolist():
        if highest - lowest > _MOVED_M and last_step in (highest_step, lowest_step):
            return True
    highest_node = model.nodes["highest"].argmax()
    return bool(model.nodes["highest_step"][highest_node] == last_step)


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
    rotor = model.layout.event.rotor
    if rotor and rotor.is_estimated:
        yield f"Speeds rest on an estimated inertia, with a starting time of {rotor.starting_time:.1f} s."
    if set(model.layout.event.understated) & dict(model.layout.event.openings).keys():
        yield RATED_DATA_ERROR
    if model.layout.event.counts_only_its_strokes:
        yield (
            "An imposed flow damps no ringing, as an open turbine would. So the verdict counts its waves only during "
            "the strokes, and takes the later ringing from the trips in which the gates close."
        )
    if not vapour.checked:
        yield "Vapour pressure was not checked along pipes that lack an elevation at either end."
    for node, tank in tanks.items():
        if tank.outcome != "ok":
            which = "the tank" if len(tanks) == 1 else f'the tank "{node}"'
            yield f'In "{name}" {which} is {", and then ".join(tank.outcomes)}.'
    if cut_short and not model.layout.event.generated:
        yield f'In "{name}" a head, level or speed is still moving outward when the run ends; lengthen its duration.'
    yield from _fitting_notes(model.layout.event, fits)


def _fitting_notes(event: Transient, fits: Mapping[str, PipeFit]) -> Iterator[str]:
    """What was done to the pipes to fit them to the time step."""
    fitting = f'To fit the time step of "{event.name}",'
    if event.generated:
        fitting = "To fit the design events' time step,"
    adjustments = {pipe: fit.used_wave_speed_m_s / fit.wave_speed_m_s - 1 for pipe, fit in fits.items()}
    noted = [pipe for pipe, adjustment in adjustments.items() if abs(adjustment) > _NOTED_ADJUSTMENT]
    if noted:
        most = max(noted, key=lambda pipe: abs(adjustments[pipe]))
        others = f", and those of {len(noted) - 1} more by less" if len(noted) > 1 else ""
        yield f'{fitting} the wave speed of "{most}" was changed by {adjustments[most]:+.1%}{others}.'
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
