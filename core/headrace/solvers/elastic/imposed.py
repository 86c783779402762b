"""A generated load case with imposed flows: rigid columns for the surge, and waves around each stroke.

An imposed flow reflects every wave, so the ringing that it leaves would depend on luck: none after a whole number
of periods, and the most half a period later. That ringing is left to the trips in which the gates close.
"""

from dataclasses import replace

import numpy as np

from headrace.memory import remembered
from headrace.plant.load_case import LoadCase
from headrace.plant.places import return_time
from headrace.plant.rigid_form import as_rigid
from headrace.plant.runs import Laws, Transient
from headrace.plant.waterway import Waterway
from headrace.solvers.elastic.runs import at_points, stroke_heads, stroke_key
from headrace.solvers.elastic.timing import second_change_at, swing_under
from headrace.solvers.rigid.line import pipe_line
from headrace.solvers.rigid.runs import Swing, lowest_swing
from headrace.solvers.runs import Run, Spans, flow_shed

_TIMES_IN_A_STROKE = 17


def _from_steady(event: Transient, flows: Laws) -> Transient:
    """One stroke alone. Many load cases share it, so it keeps nothing that tells them apart."""
    return replace(event, name="a generated load case", load_class="normal", flows=flows, second_change=None)


def _surge(waterway: Waterway, case: LoadCase, event: Transient, swing: Swing | None) -> Run:
    """With no tank there is none, but for the steady heads before and after."""
    if swing:
        return swing.as_run(case)
    rigid = as_rigid(waterway, event)
    heads = lowest_swing(waterway, rigid)
    never, nothing = np.zeros_like(heads), np.empty(0)
    return Run(
        case=case,
        surroundings=event.surroundings,
        points=pipe_line(waterway).points,
        heads=Spans(heads, never, heads, never),
        sustained=heads,
        levels=Spans(nothing, nothing, nothing, nothing),
        shed=flow_shed(np.array(rigid.flows)),
    )


def _stroke_run(waterway: Waterway, surge: Run, stroke: Transient, start: float, swing: Swing | None) -> Run:
    """A stroke's waves, set on the `swing` that an earlier stroke has left.

    That swing is the difference between two rigid runs: of both strokes, and of this one from a steady state.
    """
    points, heads = stroke_heads(waterway, stroke)
    above = below = np.zeros(1)
    if swing:
        times = np.linspace(0, stroke.strokes_end + return_time(waterway), _TIMES_IN_A_STROKE)
        left = swing.heads_at(start + times) - swing_under(waterway, stroke).heads_at(times)
        above, below = (at_points(waterway, each, points) for each in (left.max(axis=1), left.min(axis=1)))
    heads = Spans(
        heads.highest + above, heads.highest_at + start, heads.lowest + below, heads.lowest_at + start
    )
    return replace(
        surge,
        points=points,
        heads=heads,
        sustained=np.full(len(points.distance), np.nan),
        traces={},
        stroke_key=stroke_key(stroke),
    )


@remembered
def imposed_runs(waterway: Waterway, case: LoadCase, event: Transient) -> list[Run]:
    """The surge, and then each stroke."""
    swing = swing_under(waterway, event) if waterway.tanks else None
    moment = second_change_at(waterway, event)
    surge = replace(
        _surge(waterway, case, event, swing), stroke_key=stroke_key(event), second_change_at=moment
    )
    runs = [surge, _stroke_run(waterway, surge, _from_steady(event, event.flows), 0.0, None)]
    if event.second_change and moment is not None:
        runs.append(
            _stroke_run(waterway, surge, _from_steady(event, event.second_change.flows), moment, swing)
        )
    return runs
