"""The time step, and how each pipe is fitted to it."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from headrace.errors import refuse
from headrace.project.model import Project
from headrace.project.transients import Event
from headrace.results import Floats

BULK_MODULUS_PA, WATER_DENSITY = 2.19e9, 1000.0
AUTOMATIC_BEND, GIVEN_BEND = 0.02, 0.15  # of a wave speed; past it, the pipe's length is changed instead
SHORT_STEPS = 8  # the step is never cut below this share of its target for the sake of one short pipe


@dataclass(frozen=True)
class PipeFit:
    """How a pipe was made a whole number of steps long."""

    wave_speed_m_s: float
    used_wave_speed_m_s: float
    used_length_m: float
    reaches: int
    segments: int


def thin_wall_wave_speed(diameter: float, thickness: float, modulus: float) -> float:
    """Wave speed [m/s] in a thin-walled pipe; lengths in m, Young's modulus in Pa.

    >>> round(thin_wall_wave_speed(diameter=1, thickness=0.01, modulus=219e9))  # K D / (E e) = 1
    1046
    """
    return math.sqrt(
        BULK_MODULUS_PA / WATER_DENSITY / (1 + BULK_MODULUS_PA * diameter / (modulus * thickness))
    )


def wave_speed(project: Project, index: int) -> float:
    pipe = project.pipes[index]
    if pipe.wall:
        return thin_wall_wave_speed(pipe.bore_m, pipe.wall.thickness_mm / 1000, pipe.wall.modulus_gpa * 1e9)
    if pipe.wave_speed_m_s is None:
        raise refuse(f"pipes.{index}.wave_speed_m_s", "is missing; water hammer needs it, or the pipe's wall")
    return pipe.wave_speed_m_s


def automatic_step(event: Event, travel_times: Floats, run_up_time: float) -> float:
    """The longest step that follows the event and fits every pipe but the very short ones."""
    strokes = [
        (end[0] - start[0]) / abs(end[1] - start[1])
        for law in event.openings.values()
        for start, end in pairwise(law)
        if end[1] != start[1]
    ]
    longest = float(travel_times.max())
    quickest = max(min(strokes, default=math.inf) / 200, longest / 400)
    target = min(
        max(longest / 40, event.duration_s / 200_000), quickest, run_up_time / 100, event.duration_s / 100
    )
    target = max(target, event.duration_s / 1_000_000)
    fitted = travel_times[travel_times >= target / SHORT_STEPS]
    if not len(fitted):
        return target
    shortest = float(fitted.min())
    exact = shortest / (math.ceil(shortest / target - 1e-9) + np.arange(60))
    steps = np.concatenate([exact, np.geomspace(target, target / SHORT_STEPS, 300)])
    steps = steps[steps >= target / SHORT_STEPS]
    counts = fitted / steps[:, None]
    bends = np.abs(counts / np.maximum(counts.round(), 1) - 1).max(axis=1)
    for allowed in (AUTOMATIC_BEND / 10, AUTOMATIC_BEND):
        fitting = steps[(bends <= allowed) & ((steps >= target / 2) | (allowed == AUTOMATIC_BEND))]
        if len(fitting):
            return float(fitting.max())
    return float(steps.min())


def fit(length: float, speed: float, time_step: float, bend: float, segments: int) -> PipeFit:
    reaches = max(round(length / (speed * time_step)), 1)
    bent = length / (reaches * time_step)
    used = bent if abs(bent / speed - 1) <= bend + 1e-12 else speed
    return PipeFit(speed, used, used * reaches * time_step, reaches, min(segments, reaches))
