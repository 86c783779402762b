"""How well a trial design does what a tank must do, by the stand-in."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from headrace.messages import Message, Quantity
from headrace.plant.columns import tunnel_area, tunnel_inertia
from headrace.plant.criteria import CLASSES
from headrace.plant.tanks import PackedTanks, shaft_stretch
from headrace.project.faults import validated
from headrace.project.open_water import LoadClass
from headrace.project.tank import Tank
from headrace.results import Floats
from headrace.solvers.linear.stability import Band, design_states
from headrace.studies.sizing.families import Site, Table
from headrace.studies.sizing.task import SizingTask
from headrace.verdict.envelope.model import plant_envelope
from headrace.verdict.stand_in import StandIn
from headrace.verdict.tank_size import Allowed, TankSize, allowed_in

LIMITS = (
    "highest level",
    "lowest level",
    "highest head at the throttle",
    "lowest head at the throttle",
    "stability margin",
    "levels of the other tanks",
    "largest area",
)


class Room(NamedTuple):
    """What a trial leaves to each of LIMITS, in their order: positive where the limit is kept."""

    highest_level: Floats  # in each run, as a share of the room above the steady levels
    lowest_level: Floats  # the same below them
    highest_foot_head: Floats  # empty with no throttle
    lowest_foot_head: Floats
    stability_margin: Floats
    other_tanks: Floats
    largest_area: Floats


@dataclass(frozen=True)
class Trial:
    """One design, run in every case."""

    packed: PackedTanks
    tops: Floats  # m, the top that each run needs, with its freeboard
    floors: Floats
    room: Room

    @property
    def least_room(self) -> Floats:
        return np.array([np.min(values, initial=np.inf) for values in self.room])

    @property
    def keeps_every_limit(self) -> bool:
        return bool(self.least_room.min() >= 0)


class Problem:
    """One tank is sized. Its neck and slope, and the other tanks, stay as they are. Each search needs its own."""

    def __init__(self, task: SizingTask) -> None:
        waterway = task.plant.waterway
        self.task = task
        self.node = task.node
        self.others = [node for node in waterway.tank_nodes if node != self.node]
        self.allowed = {
            (node, each): self._allowed(node, each) for node in waterway.tank_nodes for each in CLASSES
        }
        widest = self.allowed[self.node, "exceptional"]
        self.plant = task.sized_for.with_tank(self.node, self._first_tank(widest))
        self.stand_in = StandIn(self.plant, self.node)
        self.spare = 0.0  # the room to leave at each level, as in `Room`
        self.band = Band(waterway, design_states(waterway, task.plant.peak_flow))
        steady_levels = self.stand_in.steady_levels()
        self.settles = steady_levels is not None
        if steady_levels is None:
            steady_levels = np.array([waterway.tank(self.node).rated_head])
        self.site = Site(
            highest=widest.highest,
            lowest=widest.lowest,
            top_steady=float(steady_levels.max()),
            bottom_steady=float(steady_levels.min()),
            tunnel_area=tunnel_area(waterway, self.node),
            stretch=shaft_stretch(waterway.tank(self.node)),
            settings=task.settings,
        )

    def _allowed(self, node: str, load_class: LoadClass) -> Allowed:
        """The other tanks must also stay between their own tops and floors."""
        allowed = allowed_in(self.task.plant, node, load_class)
        design = self.task.plant.waterway.tank(node).design
        if design.top_level_m is not None:
            allowed = allowed._replace(highest=min(allowed.highest, design.top_level_m - allowed.freeboard))
        if design.floor_level_m is not None:
            allowed = allowed._replace(lowest=max(allowed.lowest, design.floor_level_m))
        return allowed

    def _first_tank(self, allowed: Allowed) -> Tank:
        """A simple one whose swing about fills the room. Without friction that is Q √(inertia / area) each way."""
        plant = self.task.plant
        room = max(allowed.highest - allowed.lowest, 0.1)
        area = tunnel_inertia(plant.waterway, self.node) * (3 * plant.peak_flow / room) ** 2
        return self.tank({"shape": {"kind": "uniform", "area_m2": min(max(area, 1e-3), 1e7)}})

    def obstacle(self) -> str | None:
        """Why no tank of any type can do, if that is plain."""
        if not self.settles:
            return "In some load case no steady flow gives the power: the pipes lose too much."
        site = self.site
        steady = [(site.top_steady, site.bottom_steady, self.allowed[self.node, "exceptional"])]
        for case, own in plant_envelope(self.plant).by_case.items():
            if case.solver == "steady":
                size = TankSize(own, self.plant.criteria, self.node)
                steady.append(
                    (size.highest_level, size.lowest_level, self.allowed[self.node, case.load_class])
                )
        for top, bottom, allowed in steady:
            if allowed.highest <= top + 0.01:
                lead = "The highest allowed level is not above the highest steady level, "
                return Message(lead, Quantity(top, "m", ".2f"), ".")
            if allowed.lowest >= bottom - 0.01:
                lead = "The lowest allowed level is not under the lowest steady level, "
                if allowed.lowest == allowed.lowest_foot_head:
                    lead = "The tunnel at the tank lies too high to stay submerged under the lowest steady level, "
                return Message(lead, Quantity(bottom, "m", ".2f"), ".")
        vast_tanks = np.full_like(self.band.foot_heads, 1e3 * site.largest_area)
        swings = self.band.swings(self.stand_in.packed(self.plant.waterway.tank(self.node).design))
        if self.task.margin > 0 and not swings.margins(vast_tanks).all():
            return "The stability margin cannot be held by any area: the tunnel has no friction, or too much."
        return None

    def tank(self, table: Table) -> Tank:
        return validated(Tank, table | self.task.plant.waterway.tank(self.node).design.parts_of_the_site)

    def _by_run(self, node: str) -> Floats:
        """Each field of `Allowed`, with a value for each run of the stand-in."""
        return np.array([self.allowed[node, each] for each in self.stand_in.classes]).T

    def trial(self, table: Table, retime: bool = True) -> Trial:
        """Run a design. Unless `retime`, worst-timed steps keep their last moments, which costs far less."""
        site = self.site
        tank = self.tank(table)
        packed = self.stand_in.packed(tank)
        swings = self.stand_in.of_tanks([packed], retime)
        span = site.highest - site.lowest
        shaft, place = packed.shaft(self.node), packed.nodes.index(self.node)
        highest, lowest, _, freeboard = self._by_run(self.node)

        def within_reason(levels: Floats) -> Floats:
            return np.clip(levels, site.lowest - span, site.highest + 3 * span)

        highs = within_reason(swings.highest[0, :, shaft])
        # A collapse counts as a deep fall, and the deeper the sooner it comes.
        lows = within_reason(swings.lowest[0, :, shaft]) - span * swings.collapse[0]
        above_the_foot = (highest - within_reason(swings.highest_foot_head[0, :, place])) / site.rise
        below_the_foot = (within_reason(swings.lowest_foot_head[0, :, place]) - lowest) / site.fall
        in_other_tanks = []  # a smaller tank here makes them swing further
        for node in self.others:
            own_highest, own_lowest, *_ = self._by_run(node)
            above = own_highest - swings.highest[0, :, packed.shaft(node)]
            below = swings.lowest[0, :, packed.shaft(node)] - own_lowest
            in_other_tanks += [room for room in (above.min(), below.min()) if math.isfinite(room)]
        end_areas = section_areas(packed, self.node, [site.lowest, site.highest])
        nothing = np.empty(0)
        room = Room(
            highest_level=(highest - highs) / site.rise - self.spare,
            lowest_level=(lows - lowest) / site.fall - self.spare,
            highest_foot_head=above_the_foot if tank.throttle else nothing,
            lowest_foot_head=below_the_foot if tank.throttle else nothing,
            stability_margin=self.band.room(packed, self.task.margin) if self.task.margin else nothing,
            other_tanks=np.clip(np.array(in_other_tanks) / span, -3, 3) - self.spare,
            largest_area=np.log(site.largest_area * (1 + 1e-3) / end_areas),
        )
        return Trial(packed, tops=highs + freeboard, floors=lows, room=room)

    def size_of(self, table: Table) -> TankSize:
        """On all the load cases that count."""
        return TankSize.of(self.plant.with_tank(self.node, self.tank(table)), self.node)

    def keeps_its_levels(self, size: TankSize) -> bool:
        """Whether every tank does, in that envelope."""
        for node in (self.node, *self.others):
            own = TankSize(size.envelope, size.criteria, node)
            if max(own.overshoots(lambda load_class: self.allowed[node, load_class])) > 0:  # noqa: B023
                return False
        return not size.envelope.collapse


def section_areas(packed: PackedTanks, node: str, levels: list[float]) -> Floats:
    """A shaft's areas across its axis."""
    shaft = packed.shaft(node)
    return np.asarray(packed.areas(shaft, levels) / packed.basins["stretch"][shaft])
