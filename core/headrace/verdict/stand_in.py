"""A quick stand-in for the whole list of load cases, on which a study may search.

It runs rigid columns: every load case that uses them, and the nearest to each of the others that governs somewhere.
Each time that a design is confirmed on the whole list, the stand-in is corrected to agree with it there.
It changes as it is used, so each search makes its own.
"""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from headrace.plant.criteria import CLASSES, SIDES
from headrace.plant.load_case import LoadCase
from headrace.plant.model import Plant
from headrace.plant.rigid_form import rigid_form
from headrace.plant.runs import Case, Steady
from headrace.plant.tanks import PackedTanks, pack_tanks
from headrace.project.open_water import LoadClass
from headrace.project.tank import Tank
from headrace.results import Floats
from headrace.solvers.rigid.trials import Trials
from headrace.solvers.runs import Swings
from headrace.verdict.envelope.model import Envelope, plant_envelope


def _governing(envelope: Envelope, nodes: Sequence[str]) -> Iterator[LoadCase]:
    """Those that take a tank highest or lowest, in each class with the milder ones."""
    for rank in range(len(CLASSES)):
        runs = envelope.where(lambda case: case.load_class in CLASSES[: rank + 1] and case.solver != "steady")  # noqa: B023
        for node, side in product(nodes, SIDES):
            if found := envelope.level(side, envelope.basins(node)[0], runs):
                yield found.case


def _reached(envelope: Envelope) -> list[Floats]:
    """What the first four fields of `Swings` are for an envelope."""
    highest = np.max([run.levels.highest for run in envelope.runs], axis=0)
    lowest = np.min([run.levels.lowest for run in envelope.runs], axis=0)
    feet = [envelope.at_node(node) for node in envelope.waterway.tank_nodes]
    heads = envelope.heads
    highest_heads = np.array([heads.highest[foot].max() for foot in feet])
    lowest_heads = np.array([heads.lowest[foot].min() for foot in feet])
    return [highest, lowest, highest_heads, lowest_heads]


class StandIn:
    """For the tank at a node. With `alone`, the other tanks' worst moments and governing cases are not sought."""

    def __init__(self, plant: Plant, node: str, alone: bool = False) -> None:
        plant.require_load_changes()
        self.plant = plant
        self.node = node
        self._nodes = [node] if alone else plant.waterway.tank_nodes
        self._watched: dict[Case, set[LoadCase]] = {}  # by what stands in for them
        self.confirm(plant.waterway.tank(node).design)

    def confirm(self, tank: Tank) -> Envelope:
        """Run the whole list with this tank, and correct the stand-in by what that gives."""
        plant = self.plant.with_tank(self.node, tank)
        envelope = plant_envelope(plant)
        envelope.raise_bad_input()
        if not envelope.has_surge:
            raise envelope.refusals[0].error
        rigid = [case for case in plant.load_cases if case.solver == "rigid"]
        for case in dict.fromkeys([*rigid, *_governing(envelope, self._nodes)]):
            assert not isinstance(case.setup, Steady)
            self._watched.setdefault(rigid_form(plant.waterway, case.setup), set()).add(case)
        timed_for = self.node if len(self._nodes) == 1 else None
        self._trials = Trials(plant.waterway, list(self._watched), timed_for)
        self._correct(envelope)
        return envelope

    def _correct(self, envelope: Envelope) -> None:
        plain = self._trials.of_tanks([pack_tanks(envelope.waterway)])
        self._corrections = [np.zeros_like(values[0]) for values in plain[:4]]
        for setup, cases in self._watched.items():
            own = envelope.only(lambda case: case in cases and case.solver == "elastic")  # noqa: B023
            if not own.runs:
                continue
            runs = [run.case is setup for run in self._trials.runs]
            extremes = (np.max, np.min, np.max, np.min)
            for correction, values, whole, extreme in zip(
                self._corrections, plain, _reached(own), extremes, strict=False
            ):
                correction[runs] = np.nan_to_num(whole - extreme(values[0, runs], axis=0), posinf=0, neginf=0)

    def _corrected(self, plain: Swings) -> Swings:
        """A run that ended before its first step has no extremes of its own."""
        level = self.plant.waterway.tank(self.node).rated_head
        corrected = (
            np.where(np.isfinite(values), values + correction, level)
            for values, correction in zip(plain, self._corrections, strict=False)
        )
        highest, lowest, highest_foot_head, lowest_foot_head = corrected
        return Swings(highest, lowest, highest_foot_head, lowest_foot_head, plain.collapse)

    @property
    def cases(self) -> list[LoadCase]:
        """For each of its runs, a load case that it stands for."""
        return [min(self._watched[run.case], key=lambda case: case.number) for run in self._trials.runs]

    @property
    def classes(self) -> list[LoadClass]:
        """The class of each of its runs."""
        return [run.case.load_class for run in self._trials.runs]

    def packed(self, tank: Tank) -> PackedTanks:
        """The plant's tanks, with this one among them."""
        return pack_tanks(self.plant.waterway.with_tank(self.node, tank))

    def of_tanks(self, trials: Sequence[PackedTanks], retime: bool = True) -> Swings:
        """A trial for each. They have the parts of the tank that was last confirmed, in other sizes.

        Unless `retime`, worst-timed changes keep their last moments, which costs far less.
        """
        return self._corrected(self._trials.of_tanks(trials, retime))

    def steady_levels(self) -> Floats | None:
        """The tank's levels before and after each run. None if in one of them no steady flow gives the power."""
        return self._trials.steady_levels(self.node)

    def _from_the_mean(self) -> list[bool]:
        return [case.follows_load_factor for case in self.cases]

    def varied(self, variations: Floats) -> Swings:
        """A trial of the last confirmed design for each row, which is a `Variation`."""
        return self._corrected(self._trials.varied(variations, self._from_the_mean()))

    def varied_in_time(self, variation: Floats) -> list[tuple[Floats, Floats]]:
        """For one such row, the times and the tank's uncorrected levels in each run."""
        shaft = pack_tanks(self.plant.waterway).shaft(self.node)
        return self._trials.varied_in_time(variation, self._from_the_mean(), shaft)
