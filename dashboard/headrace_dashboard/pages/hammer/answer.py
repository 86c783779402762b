"""What the water hammer page says first."""

import htpy as h

from headrace.hammer.closing import overspeed
from headrace.hammer.result import Peak, has_headrace
from headrace_dashboard.components.view import Answer, Headline, Scene
from headrace_dashboard.pages.hammer.shown import Shown, is_proposed

_PROPOSAL = (
    "This event is a proposal, with 1000 m/s for any wave speed not given. It counts in no check. "
    "Keep it, on the left, to edit it."
)


def _limited(scene: Scene, label: str, value: float, limit: float | None) -> Headline:
    detail = f"limit {scene.show(limit, '%')}" if limit else "no limit set"
    return Headline(
        label, value, "%", detail, "fail" if limit and value > limit else "", limits=[limit] if limit else []
    )


def _make_up(scene: Scene, peak: Peak) -> str:
    """Whether the stroke or the later ringing governs, and what the other reaches."""
    surge, wave = scene.show(peak.surface_head_m, "m"), scene.show(peak.wave_m, "m")
    if peak.governs == "stroke":
        return f" The stroke governs, with {wave} over the level at “{peak.surface}”."
    return (
        f" That is {wave} of undamped ringing on a level of {surge}, at {peak.at_s:.0f} s, and it governs;"
        f" during the stroke the head reaches {scene.show(peak.stroke_head_m, 'm')}."
    )


def _sentence(scene: Scene, shown: Shown, rise: Headline, speed: Headline | None) -> h.Node:
    found, show = shown.found, scene.show
    nodes = (*found.nodes.values(), *found.outlets.values())
    at_node = any(node.highest_head_m > found.highest_head_m - 0.01 for node in nodes)
    sentence: list[h.Node] = [
        ["In ", h.code[shown.event.name], f" the head peaks at {show(found.highest_head_m, 'm')} "],
        ["at " if at_node else "near ", h.code[found.highest_node]],
    ]
    if rise.value is not None:
        sentence += [f", a rise of {show(rise.value, '%')}", rise.tone and " that is over the limit"]
    if speed and (speed.value or 0) > 1e-3:
        sentence += [f", and the speed rises by {show(speed.value, '%')}", speed.tone and ", over the limit"]
    sentence.append(".")
    if found.peak and found.peak.node == found.highest_node and found.peak.wave_m > 0:
        sentence.append(_make_up(scene, found.peak))
    own = found.nodes.get(shown.device())
    if own and 2 * own.initial_head_m > own.highest_head_m + own.lowest_head_m:
        sentence.append(f" It falls further than it rises, to {show(own.lowest_head_m, 'm')}.")
    return [*sentence, found.vapour.reached and " The water column parts."]


def _least_pressure(shown: Shown) -> Headline:
    vapour = shown.found.vapour
    if vapour.reached:
        return Headline("Least pressure", vapour.least_pressure_head_m, "m", "parts at vapour", "fail")
    if vapour.checked:
        return Headline("Least pressure", vapour.least_pressure_head_m, "m", "on the centre line")
    return Headline("Least pressure", None, "m", "needs elevations")


def answer(scene: Scene) -> Answer:
    shown = Shown.of(scene)
    found, limits, fastest = shown.found, shown.limits(), overspeed(shown.found)
    rise = _limited(scene, "Pressure rise", found.pressure_rise, limits["pressure_rise"])
    if not has_headrace(found.pressure_rise):
        rise = Headline(rise.label, None, "%", "no pipe leads to the units")
    speed = None if fastest is None else _limited(scene, "Overspeed", fastest, limits["overspeed"])
    lines = [Headline("Highest head", found.highest_head_m, "m", found.highest_node)]
    if found.peak and found.peak.governs == "ringing":
        lines.append(Headline("During the stroke", found.peak.stroke_head_m, "m", found.peak.node))
    lines += filter(None, [rise, _least_pressure(shown), speed])
    if check := shown.hand_check(shown.device()):
        detail = f"if shut within 2L/a, {check.return_time_s:.3g} s"
        lines.append(Headline("Joukowsky's rise", check.joukowsky_rise_m, "m", detail))
    notes = [_PROPOSAL] if is_proposed(scene.project) else []
    return Answer(_sentence(scene, shown, rise, speed), lines, [*notes, *found.notes])
