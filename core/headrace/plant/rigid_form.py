"""The nearest that rigid columns come to a run with waves."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np

from headrace.plant.machines import is_pumping
from headrace.plant.parts import Device
from headrace.plant.runs import Case, FlowChange, SecondChange, Transient
from headrace.plant.waterway import Waterway
from headrace.project.fields import Pairs

_DECIMALS = 9  # of a flow, so that a stroke of the gates and the same stroke of the flow share one rigid run


def _flow_law(unit: Device, event: Transient) -> Pairs:
    """A unit's flow against time, were it to go with the opening alone."""
    if imposed := dict(event.flows).get(unit.name):
        return imposed
    if unit.kind == "draw":
        flow = 0.0
    elif unit.machine and is_pumping(unit.machine, event.mode):
        flow = -unit.flow
    else:
        flow = unit.flow
    return tuple((time, flow * opening) for time, opening in event.opening_of(unit.name))


def _on_both_sides(law: Pairs, time: float) -> tuple[float, float]:
    """A law's value just before a time and just after it, since it may jump there."""
    if values := [value for own_time, value in law if own_time == time]:
        return values[0], values[-1]
    between = float(np.interp(time, *np.array(law).T))
    return between, between


def _second_ramp(waterway: Waterway, event: Transient, second: SecondChange) -> FlowChange:
    alone = replace(event, flows=second.flows, openings=second.openings)
    laws = [_flow_law(unit, alone) for unit in waterway.units]
    over = max(law[-1][0] for law in laws)
    if relieved := [law[1] for law in laws if len(law) > 2 and law[1][1] < law[0][1]]:
        over = relieved[0][0]  # one ramp stands for a closure and its relief valve, on the safe side
    return FlowChange(at=None, over=over, to_flow=round(sum(law[-1][1] for law in laws), _DECIMALS))


def as_rigid(waterway: Waterway, event: Transient) -> Case:
    """The units' total flow against time. It knows no valve in the line, and no machine's curves."""
    laws = [_flow_law(unit, event) for unit in waterway.units]
    corners = sorted({0.0, *(time for law in laws for time, _ in law)})
    rows = []
    for time in corners:
        for flows in zip(*(_on_both_sides(law, time) for law in laws), strict=True):
            rows.append((time, round(sum(flows), _DECIMALS)))
    least_change = 1e-4 * waterway.reference_flow
    changes = [
        FlowChange(start, end - start, after)
        for (start, before), (end, after) in pairwise(rows)
        if abs(after - before) > least_change
    ]
    if event.second_change:
        changes.append(_second_ramp(waterway, event, event.second_change))
    return Case(
        name="",  # so that runs which differ only in the tank that they are timed for share it
        surroundings=(event.surroundings,),
        initial_flow=rows[0][1],
        changes=tuple(changes),
        load_class=event.load_class,
        friction=event.friction,
    )


def rigid_form(waterway: Waterway, setup: Case | Transient) -> Case:
    """A load case for rigid columns, with no duration to cut it short of its extremes."""
    return as_rigid(waterway, setup) if isinstance(setup, Transient) else replace(setup, duration=None)


def turning_flows(waterway: Waterway, setup: Case | Transient, before: float = math.inf) -> list[float]:
    """The units' flow [m³/s] at the start, wherever it turns from rising to falling or back, and at the end.

    Only the changes that begin `before` a time [s] count. One at the worst moment is taken to begin last of all.
    """
    case = rigid_form(waterway, setup)
    flows = [case.initial_flow]
    for at, _, flow in case.changes:
        if (math.inf if at is None else at) > before:
            break
        if len(flows) > 1 and (flow - flows[-1]) * (flows[-1] - flows[-2]) >= 0:
            flows[-1] = flow
        elif flow != flows[-1]:
            flows.append(flow)
    return flows
