"""Relief valves, each a bypass whose opening follows its unit's gate."""

from itertools import pairwise

from headrace.plant.machines import is_pumping
from headrace.plant.parts import Device
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway
from headrace.project.fields import Pairs
from headrace.project.governor import ReliefValve

_SUFFIX = " (relief)"


def relief_law(gate: Pairs, valve: ReliefValve) -> Pairs:
    """It opens by its share of what the gate shuts, and closes at its own pace whenever the gate does not.

    >>> relief_law(((0, 1), (4, 0)), ReliefValve(flow_share=0.5, closing_time_s=20))
    ((0, 0.0), (4, 0.5), (24.0, 0.0))
    """
    rate = valve.flow_share / valve.closing_time_s
    rows = [(gate[0][0], 0.0)]
    for (start, before), (end, after) in pairwise(gate):
        opening = rows[-1][1]
        if after < before:
            rows.append((end, opening + valve.flow_share * (before - after)))
        elif 0 < opening < rate * (end - start):
            rows += [(start + opening / rate, 0.0), (end, 0.0)]
        else:
            rows.append((end, max(opening - rate * (end - start), 0.0)))
    time, opening = rows[-1]
    return (*rows, (time + opening / rate, 0.0)) if opening else tuple(rows)


def relief_devices(waterway: Waterway, event: Transient) -> list[Device]:
    """One for each unit that closes while generating. At an opening of 1 it passes what the unit does."""
    if event.relief is None or event.mode == "pumping":
        return []
    devices = []
    for unit in waterway.units:
        pumps = unit.machine is not None and is_pumping(unit.machine, event.mode)
        if unit.kind == "draw" or pumps or unit.name in dict(event.flows):
            continue
        if any(opening for _, opening in relief_law(event.opening_of(unit.name), event.relief)):
            valve = Device(
                name=unit.name + _SUFFIX,
                key="station.relief_valve",
                kind="relief",
                inlet=unit.inlet,
                outlet=unit.outlet,
                flow=unit.flow,
                is_unit=False,
                head_loss=max(float(waterway.rated.net_head), 1e-3),
            )
            devices.append(valve)
    return devices


def law_of_relief(device: Device, event: Transient) -> Pairs:
    assert event.relief is not None
    return relief_law(event.opening_of(device.name.removesuffix(_SUFFIX)), event.relief)
