"""Unsteady friction and the pipes' own damping, packed for the kernel."""

import math
from collections.abc import Sequence

import numpy as np

from headrace.results import Floats
from headrace.solvers.elastic.grid import Piece
from headrace.solvers.elastic.kernels import layout as kernel
from headrace.solvers.elastic.layout import EventLayout
from headrace.solvers.jit.records import pack

_LAMINAR_REYNOLDS = 2000.0
_BESSEL_ZEROS = (5.135622, 8.417244, 11.619841, 14.795952, 17.959819, 21.116997)  # the first of J2
_FASTEST_TERM = 1e3  # its rate times the step
_FORGOTTEN = 1e-4  # a term that keeps less than this over a step needs no memory
_MEAN_OVER_PERIODS = 2.0  # of the damped pipes' slowest ringing
_NONE = kernel.Damping(pack(kernel.DampedLine, []), np.zeros((2, 0)), np.zeros(0), np.zeros((2, 0)))


def laminar_terms(largest_rate: float) -> tuple[Floats, Floats]:
    """Zielke's W = Σ exp(-j² τ) over the zeros j of J2, as rates and weights. The higher zeros go in groups."""
    rates = [zero**2 for zero in _BESSEL_ZEROS]
    weights = [1.0] * len(rates)
    first = len(rates) + 1  # the number of the first zero in the next group
    while rates[-1] < largest_rate:
        count = max(first // 5, 1)
        middle = (first + (count - 1) / 2 + 0.75) * math.pi
        rates.append(middle**2 - 3.75)  # by McMahon's series
        weights.append(count)
        first += count
    return np.array(rates), np.array(weights, dtype=float)


def turbulent_terms(reynolds: float, largest_rate: float) -> tuple[Floats, Floats]:
    """Vardy and Brown's (2003) W = exp(-B τ) / (2 √(π τ)) for a smooth pipe, as a sum made for its own B."""
    decay = reynolds ** math.log10(15.29 / reynolds**0.0567) / 12.86
    logs = np.arange(math.log(1e-4 * decay), math.log(max(largest_rate, decay)) + 1)
    weights = np.exp(logs / 2) / (2 * math.pi)
    weights[0] /= 1 - math.exp(-0.5)
    return decay + np.exp(logs), weights


def _friction_terms(
    layout: EventLayout, line: Piece, points: int, admittance: float
) -> tuple[Floats, Floats]:
    """Each term's decay over a step, and its loss at a point for a change in the difference of the waves."""
    pipe = line.pipe
    viscosity = layout.event.viscosity or 0.0
    widening = float(pipe.bore((line.from_m + line.to_m) / 2)) / pipe.design.bore_m
    diameter = 4 * widening * (pipe.design.hydraulic_radius_m or pipe.design.bore_m / 4)
    area = pipe.area * widening**2
    reynolds = abs(layout.flows[pipe.name]) / area * diameter / viscosity
    step = 4 * viscosity * layout.time_step / diameter**2  # in the weighting function's time, τ = 4 ν t / D²
    if reynolds < _LAMINAR_REYNOLDS:
        rates, weights = laminar_terms(_FASTEST_TERM / step)
    else:
        rates, weights = turbulent_terms(reynolds, _FASTEST_TERM / step)
    # The loss in a metre is 16 ν / (g D²) times the convolution of W with dV/dt (Zielke 1968).
    loss_per_velocity = line.length / points * 16 * viscosity / (layout.waterway.gravity * diameter**2)
    over_the_step = -np.expm1(-rates * step) / (rates * step)
    return np.exp(-rates * step), loss_per_velocity * admittance / (2 * area) * weights * over_the_step


def pack_damping(layout: EventLayout, lines: Sequence[Piece], waves: kernel.Waves) -> kernel.Damping:
    """For lines in their steady state."""
    damped_pipes = [pipe for pipe in layout.waterway.pipes if pipe.design.damping_per_s and pipe.wave_speed]
    if not damped_pipes and layout.event.viscosity is None:
        return _NONE
    period = 4 * sum(pipe.length / (pipe.wave_speed or math.inf) for pipe in damped_pipes)
    records = []
    terms = [np.zeros((2, 0))]
    first_term = first_memory = 0
    points = np.zeros((kernel.DAMPED_POINT_ROWS, len(waves.point_reaches)))
    for index, (piece, line) in enumerate(zip(lines, waves.lines, strict=True)):
        count = int(line.points)
        decays = weights = np.zeros(0)
        if layout.event.viscosity is not None:
            decays, weights = _friction_terms(layout, piece, count, float(line.admittance))
        damping = 2 * piece.pipe.design.damping_per_s * line.reaches * layout.time_step / count
        if not damping and not len(decays):
            continue
        kept = decays > _FORGOTTEN
        kept[:1] = True  # the slowest term, however soon it fades
        record = kernel.DampedLine(
            line=index,
            first_point=int(line.first_point),
            first_term=first_term,
            terms=int(kept.sum()),
            first_memory=first_memory,
            total_weight=float(weights.sum()),
            giving=damping / (1 + damping / 2),
            following=min(layout.time_step / (_MEAN_OVER_PERIODS * period), 1.0) if damping else 0.0,
        )
        records.append(record)
        terms.append(np.array([decays[kept], weights[kept]]))
        first_term += record.terms
        first_memory += record.terms * count
        own = slice(record.first_point, record.first_point + count)
        slots = line.first_slot + waves.point_reaches[own]
        points[kernel.MEAN_HEAD, own] = (waves.down[slots] + waves.up[slots]) / 2
        points[kernel.LAST_DIFFERENCE, own] = waves.down[slots] - waves.up[slots]
    damped = pack(kernel.DampedLine, records)
    return kernel.Damping(
        damped, np.ascontiguousarray(np.concatenate(terms, axis=1)), np.zeros(first_memory), points
    )
