"""The plant that every analysis takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from headrace.errors import Fault, InputError, missing, refuse
from headrace.plant.criteria import Criteria
from headrace.plant.drawdown import Drawdown, usable_drawdown
from headrace.plant.load_case import LoadCase
from headrace.plant.load_cases import list_load_cases
from headrace.plant.runs import Case, Transient
from headrace.plant.turbines import peak_flow
from headrace.plant.waterway import Waterway
from headrace.project.economics import Economics
from headrace.project.faults import nearest
from headrace.project.frozen import FrozenDict
from headrace.project.governor import Governor
from headrace.project.measurements import Measurement
from headrace.project.station import Station
from headrace.project.studies import Sizing, Taper, Uncertainty
from headrace.project.tank import Siphon, Tank
from headrace.project.water import River, WaterLoad

USUAL_SIZING = Sizing.model_construct()
USUAL_UNCERTAINTY = Uncertainty.model_construct()


@dataclass(frozen=True)
class TankBrief:
    """The tank at a node. Each path leads to where the project gives that part, or would."""

    node: str
    title: str
    path: tuple[str, ...]
    limits_path: tuple[str, ...]
    taper: Taper | None
    taper_path: tuple[str, ...]


@dataclass(frozen=True)
class Plant:
    """A project with its short forms and blanks resolved."""

    waterway: Waterway
    station: Station | None  # with its number of units filled in
    governor: Governor | None
    low_level_given: bool
    own_cases: tuple[Case | Transient, ...]  # the user's load cases, and then the user's events
    criteria: Criteria
    briefs: Mapping[str, TankBrief]  # the main tank's first; with no tank, for the node where one would stand
    sizing: Sizing
    uncertainty: Uncertainty
    siphon: Siphon | None
    economics: Economics | None
    river: River | None
    water_load: WaterLoad | None
    measurements: tuple[Measurement, ...]
    node_aliases: Mapping[str, str]  # to the nodes that the plant has
    free_flow_pipes: tuple[str, ...]  # that the economics give a free surface
    placeholders: tuple[str, ...]  # the keys of the inputs that still hold made-up values
    placeholder_machines: tuple[
        tuple[str, str], ...
    ]  # those of them that are curves or an inertia, with that word
    chosen: frozenset[str] | None = None  # the names of the only load cases to run; None for all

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

    def required_station(self) -> Station:
        """The station, or a message that asks for one."""
        if self.station is None:
            raise missing("station", "add [station] with rated_flow_m3s, the turbine and its load factors")
        return self.station

    @cached_property
    def listed(self) -> tuple[LoadCase, ...]:
        """The whole list of load cases, with those that are switched off."""
        return list_load_cases(self.waterway, self.station, self.own_cases)

    @cached_property
    def load_cases(self) -> tuple[LoadCase, ...]:
        """The load cases that are run."""
        running = (case for case in self.listed if not case.switched_off)
        return tuple(case for case in running if self.chosen is None or case.name in self.chosen)

    @property
    def events(self) -> list[Transient]:
        """What the solver with waves is given for the user's own load cases."""
        return [setup for setup in self.own_cases if isinstance(setup, Transient)]

    @property
    def rigid_cases(self) -> tuple[Case, ...]:
        """What rigid columns are given for their load cases."""
        return tuple(case.setup for case in self.load_cases if isinstance(case.setup, Case))

    def refuse_names_used_twice(self) -> None:
        """Results go by name, so the user's load cases must not take those of the generated ones."""
        generated = {case.name for case in self.listed if case.solver == "rigid" and case.origin != "own"}
        if twice := [case for case in self.own_cases if isinstance(case, Case) and case.name in generated]:
            reason = "is the name of a generated case; choose another"
            raise InputError(Fault(case.key_of("name"), f'"{case.name}" {reason}') for case in twice)

    def require_load_changes(self) -> None:
        """Ask for a load case if there are only steady states."""
        if all(case.solver == "steady" for case in self.load_cases):
            raise no_load_cases()

    def only(self, names: Sequence[str] | None, key: str = "") -> "Plant":
        """The plant with just the load cases that the list at `key` names; with no list, all of them."""
        if names is None:
            return self
        known = [case.name for case in self.load_cases]
        for name in names:
            if name not in known:
                raise refuse(key, f'no load case is named "{name}"' + nearest(name, known))
        return replace(self, chosen=frozenset(names))

    def without_waves(self) -> "Plant":
        """The plant with just its quick load cases."""
        return self.only([case.name for case in self.load_cases if case.solver != "elastic"])

    def with_tank(self, node: str, tank: Tank) -> "Plant":
        """The plant with this tank at a node."""
        return replace(self, waterway=self.waterway.with_tank(node, tank))

    @cached_property
    def hydraulic(self) -> "Plant":
        """The plant with only what its verdict depends on, so that a new price or setting finds that remembered."""
        briefs = {node: replace(brief, taper=None) for node, brief in self.briefs.items()}
        return replace(
            self,
            briefs=FrozenDict(briefs),
            sizing=USUAL_SIZING,
            uncertainty=USUAL_UNCERTAINTY,
            economics=None,
            river=None,
            water_load=None,
            measurements=(),
            placeholders=(),
        )

    def brief(self, node: str | None = None) -> TankBrief:
        """For the tank at a node, or for the main one."""
        if not self.briefs:
            raise no_tank()
        if node is not None and node not in self.briefs:
            raise refuse("", f'no tank stands at "{node}"' + nearest(node, self.briefs))
        return self.briefs[node or next(iter(self.briefs))]


def no_tank() -> InputError:
    return missing("tank", 'add [tank] with a shape, such as { kind = "uniform", area_m2 = 90 }')


def no_load_cases() -> InputError:
    return missing("load_cases", "add [[load_cases]], or load factors in [station] to generate them")
