"""The plant that every analysis takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from headrace.errors import Fault, InputError, missing, refuse
from headrace.plant.drawdown import Drawdown, usable_drawdown
from headrace.plant.runs import Case, Transient
from headrace.plant.turbines import peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.economics import Economics
from headrace.project.faults import nearest
from headrace.project.governor import Governor
from headrace.project.measurements import Measurement
from headrace.project.station import Station
from headrace.project.studies import LevelLimits, Limits, Sizing, Taper, Uncertainty
from headrace.project.tank import Siphon
from headrace.project.water import River, WaterLoad


@dataclass(frozen=True)
class TankBrief:
    """What is asked of the tank at a node. Each path leads to where the project gives it, or would."""

    node: str
    title: str
    path: tuple[str, ...]
    highest_level: float | None  # m; the lower, if both the tank and `[limits]` give one
    lowest_level: float | None
    limits_path: tuple[str, ...]
    own_limits: LevelLimits | None
    taper: Taper | None
    taper_path: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Plant:
    """A project with its short forms and blanks resolved."""

    waterway: Waterway
    station: Station | None  # with its number of units filled in
    governor: Governor | None
    low_level_given: bool
    generated_cases: tuple[Case, ...]
    listed_cases: tuple[Case, ...]
    events: tuple[Transient, ...]
    briefs: Mapping[str, TankBrief]  # the main tank's first; with no tank, for the node where one would stand
    limits: Limits
    pressure_ratings: Mapping[str, float]  # m, by pipe
    sizing: Sizing
    uncertainty: Uncertainty
    siphon: Siphon | None
    economics: Economics | None
    river: River | None
    water_load: WaterLoad | None
    measurements: tuple[Measurement, ...]
    node_aliases: Mapping[str, str]  # to the nodes that the plant has

    @cached_property
    def drawdown(self) -> Drawdown:
        return usable_drawdown(self.waterway, self.station)

    @property
    def nbytes(self) -> int:
        return self.waterway.nbytes

    @property
    def peak_flow(self) -> float:
        """The flow at full gate [m³/s], or without a station the largest that the project names."""
        return peak_flow(self.station) if self.station else self.waterway.rated_flow

    @property
    def needed_margin(self) -> float:
        """The stability margin to keep."""
        return 1.0 if self.limits.stability_margin is None else self.limits.stability_margin

    @property
    def has_cases(self) -> bool:
        return bool(self.generated_cases or self.listed_cases)

    def required_station(self) -> Station:
        """The station, or a message that asks for one."""
        if self.station is None:
            raise missing("station", "add [station] with rated_flow_m3s, the turbine and its load factors")
        return self.station

    def cases(self, names: Sequence[str] | None = None, key: str = "") -> tuple[Case, ...]:
        """The generated load cases and then the listed ones; or those that the list at `key` names."""
        generated = {case.name for case in self.generated_cases}
        if clashing := [case for case in self.listed_cases if case.name in generated]:
            reason = "is the name of a generated case; choose another"
            raise InputError(Fault(case.key_of("name"), f'"{case.name}" {reason}') for case in clashing)
        if not self.has_cases:
            raise missing("load_cases", "add [[load_cases]], or load factors in [station] to generate them")
        cases = {case.name: case for case in self.generated_cases + self.listed_cases}
        for name in names or ():
            if name not in cases:
                raise refuse(key, f'no load case is named "{name}"' + nearest(name, cases))
        return tuple(cases[name] for name in dict.fromkeys(names or cases))

    def brief(self, node: str | None = None) -> TankBrief:
        """For the tank at a node, or for the main one."""
        if not self.briefs:
            raise no_tank()
        if node is not None and node not in self.briefs:
            raise refuse("", f'no tank stands at "{node}"' + nearest(node, self.briefs))
        return self.briefs[node or next(iter(self.briefs))]


def no_tank() -> InputError:
    return missing("tank", 'add [tank] with a shape, such as { kind = "uniform", area_m2 = 90 }')
