"""A turbine's steady points on its maker's curves."""

from dataclasses import dataclass

from headrace.errors import refuse
from headrace.memory import remembered
from headrace.messages import Message, Quantity
from headrace.plant.devices import head_across
from headrace.plant.parts import Device
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway
from headrace.solvers.elastic.curves import RPM, inertia
from headrace.solvers.elastic.devices import pack_devices
from headrace.solvers.elastic.kernels.machines import operate

_HALVINGS = 36


class OnCurves:
    """One machine, generating."""

    def __init__(self, waterway: Waterway, device: Device) -> None:
        shut = Transient(
            name="",
            key="",
            surroundings=waterway.surroundings(),
            duration=0.0,
            openings=((device.name, ((0.0, 0.0),)),),
            mode="generating",
        )
        self.device = device
        self.packed = pack_devices(waterway, shut, [device])
        self.widest = float(self.packed.curves["opening"].max())

    def at(self, opening: float, head: float, speed_share: float = 1.0) -> tuple[float, float]:
        """The flow [m³/s] and the power [W] under a net head [m]."""
        record = self.packed.records[0]
        record.opening = opening
        speed = speed_share * float(record.grid_speed)
        operate(record, self.packed.curves, self.packed.vertices, speed, head, 0.0)
        if record.lost:
            reason = Message(
                f'"{self.device.name}" has no point on its curves at its speed and a head of ',
                Quantity(head, "m", ".1f"),
            )
            raise refuse(self.device.key, reason)
        return float(record.flow), float(record.torque) * speed

    def opening_for(self, flow: float, head: float) -> float:
        """The opening that passes a flow, or the widest if none does."""
        low, high = 0.0, self.widest
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            if self.at(middle, head)[0] < flow:
                low = middle
            else:
                high = middle
        return high


@dataclass(frozen=True)
class RatedPoint:
    """One unit where the plant passes its rated flow."""

    share: float  # of that flow
    flow: float  # m³/s
    head: float  # m, net
    opening: float
    power: float  # W, by its curves; zero if it has none
    starting_time: float  # s, likewise
    widest_gate: float | None  # over that opening, if its curves say


@remembered
def rated_points(waterway: Waterway) -> dict[str, RatedPoint]:
    """By the name of each unit."""
    total = sum(unit.flow for unit in waterway.units)
    return {unit.name: _rated_point(waterway, unit, unit.flow / total) for unit in waterway.units}


def _rated_point(waterway: Waterway, unit: Device, share: float) -> RatedPoint:
    flow = share * waterway.reference_flow
    head = head_across(unit, waterway.rated)
    if head <= 0:
        raise refuse("station.rated_flow_m3s", f'leaves no head across "{unit.name}": the pipes lose it all')
    machine = unit.machine
    if machine is None or machine.suter is not None:
        return RatedPoint(share, flow, head, flow / unit.flow, power=0.0, starting_time=0.0, widest_gate=None)
    curves = OnCurves(waterway, unit)
    opening = curves.opening_for(flow, head)
    _, power = curves.at(opening, head)
    if power <= 0:
        raise refuse(unit.key, f'"{unit.name}" gives no power at its speed and its rated head')
    starting_time = inertia(machine) * (machine.speed_rpm * RPM) ** 2 / power  # Tm = J ω² / P
    return RatedPoint(share, flow, head, opening, power, starting_time, widest_gate=curves.widest / opening)
