"""Checks of the tanks' levels."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from headrace.messages import Message
from headrace.plant.model import Plant
from headrace.plant.parts import node_name
from headrace.verdict.checks.bounds import Bound, bounds, unless_still
from headrace.verdict.checks.check import Check, at_least, at_most, metres_down, metres_up, not_run
from headrace.verdict.envelope.model import Envelope, Extreme, Side

_FIELDS: dict[Side, str] = {"highest": "highest_level_m", "lowest": "lowest_level_m"}
_COVER = "Cover over the tunnel's crown"
_EMPTY_M = 0.005


def tank_checks(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    """For each tank. Those of any but the main one begin with its title."""
    if not plant.waterway.tanks:
        yield from _with_no_tank(plant, envelope)
    for place, node in enumerate(plant.waterway.tank_nodes):
        for check in _TankChecks(plant, envelope, node).all():
            is_main = place == 0
            yield check if is_main else replace(check, name=f"{plant.brief(node).title}: {check.name}")


def _with_no_tank(plant: Plant, envelope: Envelope) -> Iterator[Check]:
    names = {
        "highest_level_m": "Highest level",
        "lowest_level_m": "Lowest level",
        "freeboard_m": "Freeboard",
        "cover_m": _COVER,
    }
    mend = "Add a tank, or clear this limit."
    for field, name in names.items():
        for bound in bounds(name, field, plant.limits, envelope):
            if bound.asked:
                yield not_run(bound.name, "There is no tank.", mend, bound.key, asked=True)


class _TankChecks:
    def __init__(self, plant: Plant, envelope: Envelope, node: str) -> None:
        self.plant = plant
        self.envelope = envelope
        self.node = node
        self.tank = plant.waterway.tank(node)
        self.design = self.tank.design
        self.shaft, *self.chambers = envelope.basins(node)
        self.every_run = np.full(len(envelope.runs), True)

    def all(self) -> Iterator[Check]:
        yield from self.level_limits("highest")
        yield from self.level_limits("lowest")
        yield from self.freeboard("Freeboard", self.shaft, self.design.top_level_m, self.tank.key)
        yield from self.floor()
        yield from self.cover()
        yield from self.over_the_tailwater()
        yield from self.chamber_capacities()

    def tested(self, bound: Bound, check: Check) -> Check:
        return unless_still(check, bound, self.envelope)

    def level(self, side: Side, basin: int, runs: np.ndarray) -> Extreme:
        found = self.envelope.level(side, basin, runs)
        assert found is not None  # the steady state at full level is in every class
        return found

    def level_limits(self, side: Side) -> Iterator[Check]:
        name = f"{side.capitalize()} level"
        field = _FIELDS[side]
        is_main = self.node == self.plant.waterway.tank_nodes[0]
        given = list(bounds(name, field, self.plant.limits, self.envelope)) if is_main else []
        own_limit = getattr(self.plant.brief(self.node).own_limits, field, None)
        if own_limit is not None:
            own_name = f"{name} (its own limit)" if given else name
            given.append(Bound(own_name, own_limit, f"{self.tank.key}.limits.{field}", self.every_run))
        compare = at_most if side == "highest" else at_least
        for bound in given:
            found = self.level(side, self.shaft, bound.runs)
            check = compare(bound.name, found.value, bound.limit, "m")
            if found.run.kind == "steady":
                mend = "No tank can keep this limit: the steady level is past it."
                key = bound.key
            else:
                mend = "Widen the tank, throttle it or add a chamber."
                key = f"{self.tank.key}.shape"
            yield self.tested(bound, check.governed_by(found).mended_by(mend, key))

    def freeboard(
        self, name: str, basin: int, top: float | None, key: str, note: str = ""
    ) -> Iterator[Check]:
        key = f"{key}.top_level_m"
        for bound in bounds(name, "freeboard_m", self.plant.limits, self.envelope):
            if top is not None:
                found = self.level("highest", basin, bound.runs)
                check = at_least(bound.name, top - found.value, bound.limit, "m", note=note)
                needed_top = metres_up(found.value + bound.limit)
                mend = Message("Raise the top to ", needed_top, ", or make the tank larger.")
                yield self.tested(bound, check.governed_by(found).mended_by(mend, key))
            elif not (basin == self.shaft and self.design.air_cushion):
                yield not_run(bound.name, "It has no top level.", "Give its top level.", key, bound.asked)
            elif bound.asked:
                yield Check(bound.name, "not run", note="An air cushion has no rim.", asked=False)

    def floor(self) -> Iterator[Check]:
        floor = self.design.floor_level_m
        if floor is None:
            return
        bound = Bound("Water over the floor", 0.0, f"{self.tank.key}.floor_level_m", self.every_run)
        found = self.level("lowest", self.shaft, bound.runs)
        check = at_least(bound.name, found.value - floor, 0.0, "m").governed_by(found)
        mend = Message("Lower the floor to ", metres_down(found.value), ", or make the tank larger.")
        yield self.tested(bound, check.mended_by(mend, bound.key))

    def _crown(self) -> float | None:
        """The highest of the pipes that meet at the tank."""
        points = self.envelope.points
        here = self.envelope.at_node(self.node)
        centre = dict(self.plant.waterway.elevations).get(self.node)
        if centre is None or not here.any():
            return None
        radii = points.crown[here] - points.elevation[here]
        return float(np.nanmax(np.maximum(points.elevation[here], centre) + radii))

    def lowest_head(self, runs: np.ndarray) -> Extreme | None:
        return self.envelope.head("lowest", points=self.envelope.at_node(self.node), runs=runs)

    def cover(self) -> Iterator[Check]:
        key = f"elevations_m.{node_name(self.node)}"
        crown = self._crown()
        for bound in bounds(_COVER, "cover_m", self.plant.limits, self.envelope):
            if crown is None:
                yield not_run(
                    bound.name, "The tank's node has no elevation.", "Give it one.", key, bound.asked
                )
                continue
            # A throttle can pull the head at the foot below the surface.
            found = self.level("lowest", self.shaft, bound.runs)
            at_the_foot = self.lowest_head(bound.runs)
            if at_the_foot and at_the_foot.value < found.value:
                found = at_the_foot
            check = at_least(bound.name, found.value - crown, bound.limit, "m").governed_by(found)
            mend = Message(
                "Lower the tunnel there by ",
                metres_up(crown + bound.limit - found.value),
                ", or make the tank larger.",
            )
            yield self.tested(bound, check.mended_by(mend, key))

    def over_the_tailwater(self) -> Iterator[Check]:
        found = self.lowest_head(~self.envelope.of_kind("event"))
        tailwater = self.plant.waterway.tailwater
        if self.tank.upstream and found and found.value < tailwater.level:
            check = at_least("Head over the tailwater", found.value, tailwater.level, "m").governed_by(found)
            yield check.mended_by("Make the tank larger, or its throttle wider.", f"{self.tank.key}.shape")

    def chamber_capacities(self) -> Iterator[Check]:
        for index, (basin, chamber) in enumerate(zip(self.chambers, self.design.chambers, strict=True)):
            name = f"Capacity of chamber “{chamber.name}”"
            key = f"{self.tank.key}.chambers.{index}"
            if chamber.top_level_m is not None or chamber.roof_level_m is None:
                yield from self.freeboard(name, basin, chamber.top_level_m, key, "Freeboard under its rim.")
                continue
            found = self.level("lowest", basin, self.every_run)
            left = found.value - chamber.floor_level_m
            check = Check(name, "pass", left, 0.0, left, "m", note="Water left over its floor.")
            if left <= _EMPTY_M:
                check = replace(
                    check, verdict="caution", note="It runs empty; the shaft alone feeds the rest."
                )
            yield check.governed_by(found).mended_by("Make the chamber larger.", f"{key}.shape")
