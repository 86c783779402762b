"""The event that the water hammer page is about."""

from dataclasses import dataclass

from headrace.edits.hammer import ready_for_hammer
from headrace.memory import remembered
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.plant.runs import Transient
from headrace.project.model import Project
from headrace.solvers.elastic import closing
from headrace.solvers.elastic.design_events import design_events
from headrace.solvers.elastic.devices import event_devices
from headrace.solvers.elastic.result import EventResult
from headrace.solvers.elastic.simulate import remembered_event
from headrace.verdict.checks.bounds import limit_in
from headrace_dashboard.components.view import Scene

_ready = remembered(ready_for_hammer)


def is_proposed(project: Project) -> bool:
    return not (project.events or (project.station and project.station.design_events))


@dataclass(frozen=True)
class Shown:
    """The event that the reader has picked. A plant with none is shown with a proposed one."""

    plant: Plant
    event: Transient
    found: EventResult

    @classmethod
    def of(cls, scene: Scene) -> "Shown":
        plant = resolve(_ready(scene.project) if is_proposed(scene.project) else scene.project)
        events = {event.name: event for event in plant.events}
        picked = scene.session.options.get("event", next(iter(events), ""))
        if picked not in events:  # only then are the design events worked out
            events |= {event.name: event for event in design_events(plant)}
        event = events[scene.chosen("event", events)]
        return cls(plant, event, remembered_event(plant.waterway, event))

    def device(self) -> str:
        """The device, or the node of an imposed flow, with the highest head before it."""
        names = [
            device.name
            for device in event_devices(self.plant.waterway, self.event)
            if device.name in self.found.nodes
        ]
        return max(names, key=lambda name: self.found.nodes[name].highest_head_m, default="")

    def hand_check(self, node: str) -> closing.HandCheck | None:
        if f"{node}.opening" not in self.found.samples and node not in dict(self.event.flows):
            return None
        largest_flow = float(abs(self.found.samples[f"{node}.flow_m3s"]).max())
        return closing.hand_check(self.plant.waterway, node, largest_flow)

    def limits(self) -> dict[str, float | None]:
        load_class = self.event.load_class
        limits = self.plant.limits
        return {key: limit_in(load_class, key, limits) for key in ("pressure_rise", "overspeed")}
