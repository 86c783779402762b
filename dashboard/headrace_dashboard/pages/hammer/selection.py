"""The event that the water hammer page is about."""

from dataclasses import dataclass

from headrace.edits.hammer import ready_for_hammer
from headrace.memory import remembered
from headrace.plant.criteria import limit_in
from headrace.plant.load_case import LoadCase
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.plant.runs import Transient
from headrace.project.model import Project
from headrace.solvers.elastic.devices import event_devices
from headrace.solvers.elastic.hand_check import HandCheck, hand_check
from headrace.solvers.elastic.result import EventResult
from headrace.solvers.elastic.simulate import remembered_event
from headrace.solvers.elastic.timing import timed
from headrace_dashboard.components.view import Scene

_ready = remembered(ready_for_hammer)


def is_proposed(project: Project) -> bool:
    return not (project.events or (project.station and project.station.design_events))


@dataclass(frozen=True)
class Shown:
    """The event that the reader has picked. A plant with none is shown with a proposed one."""

    plant: Plant
    case: LoadCase
    event: Transient
    found: EventResult

    @classmethod
    def of(cls, scene: Scene) -> "Shown":
        plant = resolve(_ready(scene.project) if is_proposed(scene.project) else scene.project)
        cases = wave_cases(plant)
        case = cases[scene.chosen("event", cases)]
        assert isinstance(case.setup, Transient)
        event = timed(plant.waterway, case.setup)
        return cls(plant, case, event, remembered_event(plant.waterway, event))

    def device(self) -> str:
        """The device, or the node of an imposed flow, with the highest head before it."""
        names = [
            device.name
            for device in event_devices(self.plant.waterway, self.event)
            if device.name in self.found.nodes
        ]
        return max(names, key=lambda name: self.found.nodes[name].highest_head_m, default="")

    def hand_check(self, node: str) -> HandCheck | None:
        if f"{node}.opening" not in self.found.samples and node not in dict(self.event.flows):
            return None
        largest_flow = float(abs(self.found.samples[f"{node}.flow_m3s"]).max())
        return hand_check(self.plant.waterway, node, largest_flow)

    def limits(self) -> dict[str, float | None]:
        criteria, load_class = self.plant.criteria, self.event.load_class
        return {
            "pressure_rise": limit_in(criteria.pressure_rise, load_class),
            "overspeed": limit_in(criteria.overspeed, load_class),
        }


def wave_cases(plant: Plant) -> dict[str, LoadCase]:
    """The load cases that are solved with waves, by name, with the user's own first."""
    own_first = sorted(plant.listed, key=lambda case: case.origin != "own")
    return {case.name: case for case in own_first if case.solver == "elastic"}
