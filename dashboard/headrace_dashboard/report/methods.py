"""The methods that a report's results rest on, and no others."""

import re

import htpy as h

from headrace.project.tank import Tank
from headrace_dashboard.components.methods import MethodSection, method_sections, section_markup
from headrace_dashboard.report.content import Report


def _has_parts(tank: Tank) -> bool:
    parts = (tank.throttle, tank.neck, tank.chambers, tank.spillway, tank.air_cushion)
    return any(parts) or tank.slope_deg < 90


def _unused_titles(report: Report) -> set[str]:
    project = report.project
    station = project.station
    tanks = project.tanks.values()
    paths = {chapter.path for chapter in report.chapters}
    tabs = {tab for chapter in report.chapters for tab in chapter.tabs}
    results = {line.label for chapter in report.chapters for line in chapter.answer.headlines}
    generates_events = bool(station and station.design_events)
    used = {
        "Design conditions": bool(station and tanks),
        "The water-load curve": project.water_load is not None,
        "Mass oscillation": bool(tanks),
        "The parts of a tank": any(_has_parts(tank) for tank in tanks) or bool(tanks and project.inflows_m3s),
        "Akimoto's closed forms": "Hand check" in tabs,
        "Stability": bool(tanks),
        "The tapered tank": any(tank.shape.kind == "tapered" for tank in tanks) or "Choosing K" in tabs,
        "What a shape saves": "Rock saved" in results,
        "Utsumi's siphon": project.siphon is not None,
        "Conduit economics": "/economics" in paths,
        "Steel": bool(project.economics and any(each.steel for each in project.economics.conduits)),
        "River records": "/economics" in paths and project.river is not None,
        "Water hammer": bool(project.events) or generates_events,
        "Unsteady friction and damping": any(event.unsteady_friction for event in project.events)
        or any(pipe.damping_per_s for pipe in project.pipes),
        "Design events": generates_events,
        "Regulation": "/regulation" in paths or any(event.trips for event in project.events),
        "The smallest tank": bool(tabs & {"Tank sizing", "Trade-offs"}),
        "Uncertain inputs": "Sensitivity and risk" in tabs,
        "Sweeps": "Sweep" in tabs,
        "Fitting": project.fit is not None and "/measurements" in paths,
    }
    return {title for title, is_used in used.items() if not is_used}


def _cited(sources: MethodSection, text: str) -> MethodSection:
    """The list of sources, cut down to those whose first author the text names."""
    lines = []
    for line in sources.text.splitlines():
        author = re.match(r"- (\w+)", line)
        if author and author[1] in text:
            lines.append(line)
    return sources._replace(text="\n".join(lines))


def used_methods(report: Report) -> h.Element:
    unused = _unused_titles(report)
    *kept, sources = [section for section in method_sections() if section.title not in unused]
    kept.append(_cited(sources, " ".join(section.text for section in kept)))
    content = [section_markup(section, lowered_by=1) for section in kept if section.text.strip()]
    return h.div(".prose")[content]
