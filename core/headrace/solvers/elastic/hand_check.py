"""The hand check of water hammer at one device."""

import math
from dataclasses import dataclass

import numpy as np

from headrace.hydraulics.network import network_of
from headrace.plant.waterway import Waterway
from headrace.solvers.elastic.grid import wave_speed


@dataclass(frozen=True)
class HandCheck:
    """For one device: Joukowsky's a V / g in its own pipe, and 2 L / a to the nearest free surface."""

    joukowsky_rise_m: float
    return_time_s: float


def hand_check(waterway: Waterway, name: str, flow: float) -> HandCheck | None:
    """None if no pipe leads to the device, or one has no wave speed."""
    inlet = next((device.inlet for device in waterway.devices if device.name == name), name)
    pipes = waterway.pipes
    own = [pipe for pipe in pipes if inlet in (pipe.start, pipe.end)]
    if not own or not all(pipe.wave_speed for pipe in pipes):
        return None
    paths = network_of(tuple((pipe.start, pipe.end) for pipe in pipes), inlet).paths
    travel_times = np.array([pipe.length / wave_speed(pipe) for pipe in pipes])
    surfaces = [*(water.node for water in waterway.waters), *waterway.tank_nodes]
    nearest = min(
        (float(abs(paths[node]) @ travel_times) for node in surfaces if node in paths), default=math.nan
    )
    admittance = sum(waterway.gravity * pipe.area / wave_speed(pipe) for pipe in own)
    return HandCheck(abs(flow) / admittance, 2 * nearest)
