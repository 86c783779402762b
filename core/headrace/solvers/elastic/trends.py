"""What an event's series say beyond their extremes: the flow shed, a drift, and the heads under the waves."""

import numpy as np

from headrace.plant.parts import Node, Outlet
from headrace.plant.runs import Transient
from headrace.plant.tanks import pack_tanks
from headrace.plant.waterway import Waterway
from headrace.results import Columns, Floats
from headrace.solvers.elastic.result import EventResult

_SPELLS = 8  # into which the last half of a run is cut, to see past its ripples
_LEVEL_DRIFT_M = 0.01
_SPEED_DRIFT = 2e-3  # of the rated speed
_SMOOTHING_CROSSINGS = 8  # of all the pipes: two periods of the slowest ringing


def unit_flows(waterway: Waterway, found: EventResult) -> Floats:
    """Of all units together, against time."""
    total = np.zeros_like(found.samples["time_s"])
    for unit in waterway.units:
        total = total + found.samples.get(f"{unit.name}.flow_m3s", 0.0)
    return total


def _creeps(values: Floats, least: float) -> bool:
    """Whether they go one way all through the last half of the run."""
    spells = np.array_split(values[len(values) // 2 :], _SPELLS)
    changes = np.diff([spell.mean() for spell in spells if len(spell)])
    return bool(abs(changes.sum()) > least and ((changes > 0).all() or (changes < 0).all()))


def is_drifting(waterway: Waterway, event: Transient, found: EventResult) -> bool:
    """Whether a tank is still filling or draining, or an open machine off the grid is changing its speed."""
    return _a_level_drifts(waterway, found.samples) or _a_speed_drifts(waterway, event, found)


def _a_level_drifts(waterway: Waterway, samples: Columns) -> bool:
    levels = {node: samples[f"{node}.level_m"] for node in waterway.tank_nodes}
    watched = list(levels.values())
    for upstream in (True, False):
        # Tanks may swing against each other while the water that they hold together drifts.
        nodes = waterway.one_side(upstream).tank_nodes
        if len(nodes) > 1:
            packed = pack_tanks(waterway)
            areas = [packed.areas(packed.shaft(node), levels[node][-1])[0] for node in nodes]
            watched.append(np.average([levels[node] for node in nodes], axis=0, weights=areas))
    return any(_creeps(each, _LEVEL_DRIFT_M) for each in watched)


def _a_speed_drifts(waterway: Waterway, event: Transient, found: EventResult) -> bool:
    rated = dict.fromkeys(found.machines, event.rotor.speed if event.rotor else 0.0)
    rated |= {device.name: device.machine.speed_rpm for device in waterway.devices if device.machine}
    for name in found.machines:
        _, last_opening = event.opening_of(name)[-1]
        if last_opening > 0 and _creeps(found.samples[f"{name}.speed_rpm"], _SPEED_DRIFT * rated[name]):
            return True
    return False


def lowest_mean_head(waterway: Waterway, found: EventResult, node: Node) -> float:
    """The lowest head at a node [m], with the ringing smoothed away."""
    column = f"{node.name}.outlet_head_m" if isinstance(node, Outlet) else f"{node}.head_m"
    heads = found.samples[column]
    crossing_time = sum(pipe.length / pipe.wave_speed for pipe in waterway.pipes if pipe.wave_speed)
    sample_interval = found.samples["time_s"][1]
    count = round(_SMOOTHING_CROSSINGS * crossing_time / sample_interval)
    weights = np.hanning(min(max(count, 8), len(heads)) + 2)[1:-1]
    return float(np.convolve(heads, weights / weights.sum(), "valid").min())
