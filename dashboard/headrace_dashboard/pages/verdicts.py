"""Sentences and headline numbers that several pages say."""

from dataclasses import replace

import htpy as h

from headrace.plant.criteria import Side
from headrace.plant.load_case import LoadCase
from headrace.plant.model import no_tank
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace.verdict.envelope.model import Extreme
from headrace.verdict.judgement import rigid_notes
from headrace.verdict.tank_size import TankSize
from headrace_dashboard.components.view import Headline, Scene, Tone
from headrace_dashboard.components.widgets import picker
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages import analyses


def picked_node(project: Project, session: Session) -> str:
    """The node of the tank that the reader has picked; by default the main one."""
    plant = resolve(project)
    picked = session.options.get("tank")
    return plant.brief(picked if picked in plant.briefs else None).node


def shown_node(scene: Scene) -> str:
    return picked_node(scene.project, scene.session)


def shown_size(scene: Scene) -> TankSize:
    """That tank over the load cases; or a message that says what the design lacks."""
    node = shown_node(scene)
    if not scene.project.tanks:
        raise no_tank()
    scene.plant.require_load_changes()
    rigid_notes(scene.plant)  # which refuses load cases that cannot be run
    size = TankSize.of(analyses.plant_so_far(scene), node)
    if not size.envelope.has_surge:
        size = TankSize.of(scene.plant, node)
    if not size.envelope.has_surge:
        raise size.envelope.refusals[0].error
    return size


def surge_notes(scene: Scene) -> list[str]:
    """What the solvers warn of, and the load cases that could not be run."""
    of_the_surge = rigid_notes(scene.plant)
    refusals = analyses.envelope_so_far(scene).refusals
    return [*(refusal.note for refusal in refusals), *of_the_surge]


def tank_picker(scene: Scene) -> h.Node:
    plant = analyses.attempt(resolve, scene.project)
    tanks = {node: brief.title for node, brief in plant.briefs.items()} if plant else {}
    return len(tanks) > 1 and picker("Tank", "tank", tanks, shown_node(scene))


def _rooms(scene: Scene, node: str, side: Side, found: Extreme) -> list[tuple[float, str]]:
    """The room left to each bound on one side, in the class of the load case that governs."""
    tank = scene.project.tanks[node]
    extent = (tank.top_level_m, "the top") if side == "highest" else (tank.floor_level_m, "the floor")
    limits = scene.plant.criteria.levels(node, side)
    bounds = [
        extent,
        *((limit.value, "the limit") for limit in limits if limit.holds_in(found.case.load_class)),
    ]
    sign = 1 if side == "highest" else -1
    return [(sign * (level - found.value), name) for level, name in bounds if level is not None]


def tank_in_words(scene: Scene, node: str) -> str:
    title = scene.plant.brief(node).title
    is_the_one = title == "Surge tank" and len(scene.project.tanks) == 1
    return "tank" if is_the_one else title[0].lower() + title[1:]


def case_in_words(case: LoadCase) -> h.Element:
    return h.code[case.label]


def collapse_sentence(scene: Scene) -> h.Node:
    """Nothing, unless the plant cannot hold its load; then no level means anything."""
    run = analyses.envelope_so_far(scene).collapse
    if run is None:
        return None
    when = scene.show(round(run.collapsed_at or 0.0), "s")
    return ["The plant cannot hold its load in ", case_in_words(run.case), f": it collapses after {when}."]


def failure_sentence(scene: Scene, node: str) -> h.Node:
    """Nothing, unless the tank is overtopped or drained."""
    mishaps = TankSize.of(analyses.plant_so_far(scene), node).mishaps()
    if not mishaps:
        return None
    what = ", and then ".join(f"{mishap.kind} after {mishap.at:.0f} s" for mishap in mishaps)
    return [f"The {tank_in_words(scene, node)} is {what} in ", case_in_words(mishaps[0].run.case), ". "]


def room_in_words(scene: Scene, node: str, side: Side, found: Extreme) -> str:
    """How an extreme level stands to its nearest bound, as a clause."""
    rooms = _rooms(scene, node, side, found)
    if not rooms:
        return ""
    margin, bound = min(rooms)
    within, past = ("under", "too high for") if side == "highest" else ("clear of", "too low for")
    return f", {scene.show(abs(margin), 'm')} {past if margin < 0 else within} {bound}"


def run_detail(scene: Scene, found: Extreme) -> str:
    title = found.case.label
    return f"{title}, so far" if analyses.events_can_wait(scene) else title


def level_headlines(scene: Scene, node: str, link: str = "") -> list[Headline]:
    envelope = analyses.envelope_so_far(scene)

    def headline(side: Side) -> Headline:
        found = envelope.tank_level(side, node)
        rooms = [room for room, _ in _rooms(scene, node, side, found)]
        tone: Tone = "fail" if any(room < 0 for room in rooms) else ""
        bounds = []
        if rooms:
            bounds.append(found.value + min(rooms) if side == "highest" else found.value - min(rooms))
        label = f"{side.capitalize()} level"
        return Headline(label, found.value, "m", run_detail(scene, found), tone, link, bounds)

    highest, lowest = headline("highest"), headline("lowest")
    return [highest, replace(lowest, value=None, detail="collapses") if envelope.collapse else lowest]


def volume_headline(scene: Scene, node: str, link: str = "") -> Headline:
    size = TankSize.of(analyses.plant_so_far(scene), node)
    return Headline("Dug volume", size.dug_volume(), "m³", "from floor to top", link=link)
