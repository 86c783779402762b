"""The time step, and how each pipe is cut to fit it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from headrace.errors import refuse
from headrace.plant.devices import largest_flow
from headrace.plant.parts import Node, Pipe, PointLoss
from headrace.plant.runs import Transient

# The share by which a wave speed may be adjusted to fit the step. Past it, what is left over of the pipe is rigid.
AUTOMATIC_ADJUSTMENT = 0.02
GIVEN_ADJUSTMENT = 0.15  # where the event gives its own step
# For the sake of a short pipe the step is cut by at most this factor, unless the run still takes few steps.
SHORT_STEPS = 8
FEW_STEPS = 20_000
# How many steps are wanted in the longest pipe, in the quickest stroke, in a machine's run-up and in the run.
_USUAL_REACHES = 40
_MOST_REACHES_FOR_A_STROKE = 400
_STEPS_IN_A_STROKE = 200
_STEPS_IN_A_RUN_UP = 100
_LEAST_STEPS = 100
_MOST_STEPS_FOR_THE_WAVES = 200_000
_MOST_STEPS = 1_000_000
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
    point_loss: PointLoss = PointLoss(0.0, 0.0, 0.0)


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
    laws += [(law, largest_flow(law)) for _, law in event.flows]
    quickest = math.inf
    for law, fully_open in laws:
        for (start, before), (end, after) in pairwise(law):
            if after != before:
                quickest = min(quickest, fully_open * (end - start) / abs(after - before))
    return quickest


def _target_step(event: Transient, longest_travel_time: float, run_up_time: float) -> float:
    """The longest step that follows the event."""
    for_the_waves = max(longest_travel_time / _USUAL_REACHES, event.duration / _MOST_STEPS_FOR_THE_WAVES)
    for_the_strokes = max(
        _quickest_stroke(event) / _STEPS_IN_A_STROKE, longest_travel_time / _MOST_REACHES_FOR_A_STROKE
    )
    step = min(
        for_the_waves, for_the_strokes, run_up_time / _STEPS_IN_A_RUN_UP, event.duration / _LEAST_STEPS
    )
    return max(step, event.duration / _MOST_STEPS)


def automatic_step(event: Transient, travel_times: Sequence[float], run_up_time: float) -> float:
    """The longest step that follows the event and fits every pipe but the very short ones."""
    target = _target_step(event, max(travel_times), run_up_time)
    least = target / SHORT_STEPS
    affordable = event.duration / FEW_STEPS
    fitted = [time for time in travel_times if time >= min(least, affordable)]
    if not fitted:
        return target
    shortest = min(fitted)
    if shortest < least:
        target = shortest
        least = max(shortest / 2, min(shortest, affordable))
    # The steps to choose from: those that fit the shortest pipe exactly, and a fine series under the target.
    exact = shortest / (math.ceil(shortest / target - 1e-9) + np.arange(60))
    steps = np.concatenate([exact, target * _STEP_SHARES])
    steps = steps[steps >= least]
    reaches = np.array(fitted) / steps[:, None]
    adjustments = np.abs(reaches / np.maximum(reaches.round(), 1) - 1).max(axis=1)
    # A fit ten times closer is worth up to twice the steps.
    fitting = (adjustments <= AUTOMATIC_ADJUSTMENT / 10) & (steps >= target / 2)
    if not fitting.any():
        fitting = adjustments <= AUTOMATIC_ADJUSTMENT
    return float(steps[fitting].max() if fitting.any() else steps.min())


def _stepped(pipe: Pipe, start: float, end: float, reaches: int) -> Iterator[_Span]:
    """A length that carries waves. A transition goes in steps of its area."""
    change = 2 * abs(math.log(pipe.bore(end) / pipe.bore(start)))
    count = min(max(math.ceil(change / _TRANSITION_STEP), 1), _MOST_TRANSITION_PIECES, reaches)
    length = end - start
    bounds = [reaches * piece // count for piece in range(count + 1)]
    for first, last in pairwise(bounds):
        yield _Span(start + length * first / reaches, start + length * last / reaches, last - first)


def _fitted(
    pipe: Pipe, start: float, end: float, time_step: float, adjustment: float, rigid_first: bool
) -> Iterator[_Span]:
    """A length as whole reaches: by adjusting its wave speed if that will do, or else with a rigid remainder."""
    reach = wave_speed(pipe) * time_step
    count = (end - start) / reach
    nearest, whole = round(count), int(count)
    if nearest and abs(count / nearest - 1) <= adjustment + 1e-12:
        yield from _stepped(pipe, start, end, nearest)
    elif not whole:
        yield _Span(start, end)
    elif rigid_first:
        cut = end - whole * reach
        yield _Span(start, cut)
        yield from _stepped(pipe, cut, end, whole)
    else:
        cut = start + whole * reach
        yield from _stepped(pipe, start, cut, whole)
        yield _Span(cut, end)


def cut_pipe(
    pipe: Pipe, time_step: float | None, adjustment: float, friction: float, rigid_first: bool
) -> list[Piece]:
    """A pipe's pieces, in order. With no time step all are rigid.

    What is left over of a whole number of reaches goes first, or last.
    """
    spans: list[_Span] = []
    for index, (start, end) in enumerate(_between_point_losses(pipe)):
        if index:
            spans.append(_Span(start, start, point_loss=pipe.point_losses[index - 1]))
        if end <= start:
            continue
        if time_step is None:
            spans.append(_Span(start, end))
        else:
            spans += _fitted(pipe, start, end, time_step, adjustment, rigid_first)
    nodes: list[GridNode] = [pipe.start, *(Cut(pipe.name, place) for place in range(1, len(spans))), pipe.end]
    pieces = []
    for span, (start_node, end_node) in zip(spans, pairwise(nodes), strict=True):
        loss_share = float(pipe.loss_share(span.to_m) - pipe.loss_share(span.from_m))
        resistance = loss_share * pipe.spread_resistance + span.point_loss.resistance
        reverse_resistance = loss_share * pipe.spread_reverse_resistance + span.point_loss.reverse_resistance
        piece = Piece(
            pipe=pipe,
            start=start_node,
            end=end_node,
            from_m=span.from_m,
            to_m=span.to_m,
            reaches=span.reaches,
            inertia=pipe.inertia * float(pipe.inertia_share(span.to_m) - pipe.inertia_share(span.from_m)),
            resistance=friction * resistance,
            reverse_resistance=friction * reverse_resistance,
        )
        pieces.append(piece)
    return pieces
