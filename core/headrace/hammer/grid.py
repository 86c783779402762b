"""The time step, and how each pipe is cut to fit it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from headrace.errors import refuse
from headrace.plant.parts import Node, Pipe
from headrace.plant.runs import Transient
from headrace.results import Floats

AUTOMATIC_BEND, GIVEN_BEND = 0.02, 0.15  # of a wave speed; past it, what is left over of the pipe is rigid
# For the sake of a short pipe the step is cut by at most this factor, unless the run still takes few steps.
SHORT_STEPS, FEW_STEPS = 8, 20_000
_STEP_SHARES = np.geomspace(1, 1 / SHORT_STEPS, 300)
_TRANSITION_STEP = 0.1  # of the area, from one piece of a transition to the next
_MOST_TRANSITION_PIECES = 12


class Cut(NamedTuple):
    """A node inside a pipe, between two of its pieces."""

    pipe: str
    place: int


GridNode: TypeAlias = Node | Cut


@dataclass(frozen=True)
class Piece:
    """A length of one pipe, as the solver takes it. Whatever is done to fit it, it keeps its inertia and its loss."""

    pipe: Pipe
    start: GridNode
    end: GridNode
    from_m: float
    to_m: float
    reaches: int  # time steps that a wave takes along it; none if it is a rigid column
    inertia: float  # s²/m²
    resistance: float  # s²/m⁵
    reverse_resistance: float

    @property
    def length(self) -> float:
        return self.to_m - self.from_m

    def loss(self, flow: float) -> float:
        return (self.resistance if flow >= 0 else self.reverse_resistance) * flow * abs(flow)


class _Span(NamedTuple):
    from_m: float
    to_m: float
    reaches: int = 0
    point_loss: tuple[float, float] = (0.0, 0.0)


def wave_speed(pipe: Pipe) -> float:
    if pipe.wave_speed is None:
        raise refuse(f"{pipe.key}.wave_speed_m_s", "is missing; water hammer needs it, or the pipe's wall")
    return pipe.wave_speed


def _between_point_losses(pipe: Pipe) -> list[tuple[float, float]]:
    return list(pairwise([0.0, *(loss.distance for loss in pipe.point_losses), pipe.length]))


def travel_times(pipe: Pipe) -> list[float]:
    """Of a wave, along each length between a pipe's ends and its losses at a point."""
    return [(end - start) / wave_speed(pipe) for start, end in _between_point_losses(pipe) if end > start]


def _quickest_stroke(event: Transient) -> float:
    """The least time in which any law, at its steepest, would go from shut to open."""
    laws = [(law, 1.0) for _, law in event.openings]
    laws += [(law, max(abs(flow) for _, flow in law)) for _, law in event.flows]
    strokes = (
        full * (end[0] - start[0]) / abs(end[1] - start[1])
        for law, full in laws
        for start, end in pairwise(law)
        if end[1] != start[1]
    )
    return min(strokes, default=math.inf)


def automatic_step(event: Transient, travel_times: Floats, run_up_time: float) -> float:
    """The longest step that follows the event and fits every pipe but the very short ones."""
    longest = float(travel_times.max())
    for_the_waves = max(longest / 40, event.duration / 200_000)
    for_the_strokes = max(_quickest_stroke(event) / 200, longest / 400)
    target = min(for_the_waves, for_the_strokes, run_up_time / 100, event.duration / 100)
    target = max(target, event.duration / 1_000_000)
    least = target / SHORT_STEPS
    fitted = travel_times[travel_times >= min(least, event.duration / FEW_STEPS)]
    if not len(fitted):
        return target
    shortest = float(fitted.min())
    if shortest < least:
        target, least = shortest, max(shortest / 2, min(shortest, event.duration / FEW_STEPS))
    exact = shortest / (math.ceil(shortest / target - 1e-9) + np.arange(60))
    steps = np.concatenate([exact, target * _STEP_SHARES])
    steps = steps[steps >= least]
    counts = fitted / steps[:, None]
    bends = np.abs(counts / np.maximum(counts.round(), 1) - 1).max(axis=1)
    for fitting in ((bends <= AUTOMATIC_BEND / 10) & (steps >= target / 2), bends <= AUTOMATIC_BEND):
        if fitting.any():
            return float(steps[fitting].max())
    return float(steps.min())


def _stepped(pipe: Pipe, start: float, end: float, reaches: int) -> Iterator[_Span]:
    """A length that carries waves. A transition goes in steps of its area."""
    change = 2 * abs(math.log(pipe.bore(end) / pipe.bore(start)))
    count = min(max(math.ceil(change / _TRANSITION_STEP), 1), _MOST_TRANSITION_PIECES, reaches)
    for first, last in pairwise(reaches * piece // count for piece in range(count + 1)):
        yield _Span(
            start + (end - start) * first / reaches, start + (end - start) * last / reaches, last - first
        )


def _fitted(
    pipe: Pipe, start: float, end: float, time_step: float, bend: float, rigid_first: bool
) -> Iterator[_Span]:
    reach = wave_speed(pipe) * time_step
    count = (end - start) / reach
    if round(count) and abs(count / round(count) - 1) <= bend + 1e-12:
        yield from _stepped(pipe, start, end, round(count))
    elif count < 1:
        yield _Span(start, end)
    elif rigid_first:
        yield _Span(start, end - int(count) * reach)
        yield from _stepped(pipe, end - int(count) * reach, end, int(count))
    else:
        yield from _stepped(pipe, start, start + int(count) * reach, int(count))
        yield _Span(start + int(count) * reach, end)


def cut_pipe(
    pipe: Pipe, time_step: float | None, bend: float, friction: float, rigid_first: bool
) -> list[Piece]:
    """A pipe's pieces, in order. With no time step all are rigid.

    What is left over of a whole number of reaches goes first, or last.
    """
    spans: list[_Span] = []
    for index, (start, end) in enumerate(_between_point_losses(pipe)):
        if index:
            spans.append(_Span(start, start, point_loss=pipe.point_losses[index - 1][1:]))
        if end > start:
            spans += (
                [_Span(start, end)]
                if time_step is None
                else _fitted(pipe, start, end, time_step, bend, rigid_first)
            )
    nodes: list[GridNode] = [pipe.start, *(Cut(pipe.name, place) for place in range(1, len(spans))), pipe.end]
    pieces = []
    for span, (start_node, end_node) in zip(spans, pairwise(nodes), strict=True):
        loss_share = float(pipe.loss_share(span.to_m) - pipe.loss_share(span.from_m))
        piece = Piece(
            pipe=pipe,
            start=start_node,
            end=end_node,
            from_m=span.from_m,
            to_m=span.to_m,
            reaches=span.reaches,
            inertia=pipe.inertia * float(pipe.inertia_share(span.to_m) - pipe.inertia_share(span.from_m)),
            resistance=friction * (loss_share * pipe.spread_resistance + span.point_loss[0]),
            reverse_resistance=friction * (loss_share * pipe.spread_reverse_resistance + span.point_loss[1]),
        )
        pieces.append(piece)
    return pieces
