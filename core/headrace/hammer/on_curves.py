"""A turbine's steady points on its maker's curves."""

from dataclasses import dataclass
from functools import lru_cache

from headrace.errors import refuse
from headrace.hammer.curves import RPM, inertia
from headrace.hammer.devices import pack_devices
from headrace.hammer.kernels.machines import operate
from headrace.messages import Message, Quantity
from headrace.plant.parts import Device
from headrace.plant.runs import Transient
from headrace.plant.waterway import Waterway

_HALVINGS = 36


class OnCurves:
    """One machine, generating."""

    def __init__(self, waterway: Waterway, device: Device) -> None:
        shut = Transient(
            "", "", waterway.surroundings(), 0.0, ((device.name, ((0.0, 0.0),)),), mode="generating"
        )
        self.device = device
        self.packed = pack_devices(waterway, shut, [device])
        self.widest = float(self.packed.curves["opening"].max())

    def at(self, opening: float, head: float, speed_share: float = 1.0) -> tuple[float, float]:
        """The flow [m³/s] and the power [W] under a net head [m]."""
        record = self.packed.records[0]
        record["opening"], speed = opening, speed_share * float(record["grid_speed"])
        operate(record, self.packed.curves, self.packed.vertices, speed, head, 0.0)
        if record["lost"]:
            reason = Message(
                f'"{self.device.name}" has no point on its curves at its speed and a head of ',
                Quantity(head, "m", ".1f"),
            )
            raise refuse(self.device.key, reason)
        return float(record["flow"]), float(record["torque"]) * speed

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


@lru_cache(maxsize=16)
def rated_points(waterway: Waterway) -> dict[str, RatedPoint]:
    """By the name of each unit."""
    total, points, steady = sum(unit.flow for unit in waterway.units), {}, waterway.rated
    for unit in waterway.units:
        flow, head = unit.flow / total * waterway.reference_flow, float(steady.net_head)
        if unit.outlet in waterway.circuit.network.paths:
            head = float(steady.head(unit.inlet) - steady.head(unit.outlet))
        if head <= 0:
            raise refuse(
                "station.rated_flow_m3s", f'leaves no head across "{unit.name}": the pipes lose it all'
            )
        opening, power, starting_time, widest = flow / unit.flow, 0.0, 0.0, None
        if (machine := unit.machine) and machine.suter is None:
            curves = OnCurves(waterway, unit)
            opening = curves.opening_for(flow, head)
            power, widest = curves.at(opening, head)[1], curves.widest / opening
            if power <= 0:
                raise refuse(unit.key, f'"{unit.name}" gives no power at its speed and its rated head')
            starting_time = inertia(machine) * (machine.speed_rpm * RPM) ** 2 / power
        points[unit.name] = RatedPoint(unit.flow / total, flow, head, opening, power, starting_time, widest)
    return points
