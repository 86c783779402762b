"""What the water hammer page says first."""

import htpy as h

from headrace.solvers.elastic.result import Peak
from headrace.studies.closing_law import overspeed
from headrace.verdict.envelope.model import envelope_of
from headrace_dashboard.components.view import Answer, Headline, Scene, Tone
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.hammer.selection import Shown, is_proposed

_PROPOSAL = (
    "This event is a proposal, with 1000 m/s for any wave speed not given. It counts in no check. "
    "Keep it, on the left, to edit it."
)
_SAME_HEAD_M = 0.01
_LEAST_OVERSPEED = 1e-3  # that is worth a word


def _limited(scene: Scene, label: str, value: float, limit: float | None) -> Headline:
    if not limit:
        return Headline(label, value, "%", "no limit set")
    tone: Tone = "fail" if value > limit else ""
    return Headline(label, value, "%", f"limit {scene.show(limit, '%')}", tone, limits=[limit])


def _make_up(scene: Scene, peak: Peak) -> str:
    """Whether the peak comes in the stroke or in the later ringing."""
    surge, wave = scene.show(peak.surface_head_m, "m"), scene.show(peak.wave_m, "m")
    if peak.governs == "stroke":
        return f" The peak comes in the stroke, {wave} over the level at “{peak.surface}”."
    return (
        f" That is {wave} of undamped ringing on a level of {surge}, at {peak.at_s:.0f} s."
        f" During the stroke the head reaches {scene.show(peak.stroke_head_m, 'm')}."
    )


def _sentence(scene: Scene, shown: Shown, rise: Headline, speed: Headline | None) -> h.Node:
    found, show = shown.found, scene.show
    nodes = (*found.nodes.values(), *found.outlets.values())
    at_node = any(node.highest_head_m > found.highest_head_m - _SAME_HEAD_M for node in nodes)
    sentence: list[h.Node] = [
        ["In ", h.code[shown.case.label], f" the head peaks at {show(found.highest_head_m, 'm')} "],
        ["at " if at_node else "near ", h.code[found.highest_node]],
    ]
    if rise.value is not None:
        sentence.append(f", a rise of {show(rise.value, '%')}")
        if rise.tone == "fail":
            sentence.append(" that is over the limit")
    if speed and speed.value and speed.value > _LEAST_OVERSPEED:
        sentence.append(f", and the speed rises by {show(speed.value, '%')}")
        if speed.tone == "fail":
            sentence.append(", over the limit")
    sentence.append(".")
    if found.peak and found.peak.node == found.highest_node and found.peak.wave_m > 0:
        sentence.append(_make_up(scene, found.peak))
    own = found.nodes.get(shown.device())
    if own and 2 * own.initial_head_m > own.highest_head_m + own.lowest_head_m:
        sentence.append(f" It falls further than it rises, to {show(own.lowest_head_m, 'm')}.")
    if found.vapour.reached:
        sentence.append(" The water column parts.")
    return sentence


def _governing(scene: Scene, shown: Shown) -> h.Node:
    """Which load case gives the Overview's pressure rise, unless it is the one that is shown."""
    if analyses.events_can_wait(scene) or is_proposed(scene.project) or not shown.plant.waterway.has_headrace:
        return None
    envelope = analyses.attempt(analyses.envelope, scene.project)
    rise = envelope.pressure_rise() if envelope else None
    if rise is None or rise.case == shown.case:
        return None
    return [f" The largest rise of all, {scene.show(rise.value, '%')}, is in ", h.code[rise.case.label], "."]


def _least_pressure(shown: Shown) -> Headline:
    vapour = shown.found.vapour
    if vapour.reached:
        return Headline("Least pressure", vapour.least_pressure_head_m, "m", "parts at vapour", "fail")
    if vapour.checked:
        return Headline("Least pressure", vapour.least_pressure_head_m, "m", "on the centre line")
    return Headline("Least pressure", None, "m", "needs elevations")


def _as_counted(scene: Scene, shown: Shown) -> Answer | None:
    """For a generated imposed flow: what the verdict counts, rather than the undamped ringing that is drawn."""
    if not shown.event.counts_only_its_strokes:
        return None
    envelope = envelope_of(shown.plant.waterway, (shown.case,))
    if (
        not envelope.runs
        or not (highest := envelope.head("highest"))
        or not (rise := envelope.pressure_rise())
    ):
        return None
    place = scene.reword(envelope.place_of(highest))
    sentence: h.Node = [
        "In ",
        h.code[shown.case.label],
        f" the head that counts peaks at {scene.show(highest.value, 'm')} at {place}",
    ]
    lines = [Headline("Highest head", highest.value, "m", "in the strokes and the surge")]
    if shown.plant.waterway.has_headrace:
        sentence = [sentence, f", a rise of {scene.show(rise.value, '%')}"]
        lines.append(_limited(scene, "Pressure rise", rise.value, shown.limits()["pressure_rise"]))
    if (drawn := shown.found.highest_head_m) > highest.value + _SAME_HEAD_M:
        lines.append(Headline("With undamped ringing", drawn, "m", "as drawn; it does not count"))
    return Answer([sentence, ".", _governing(scene, shown)], lines, shown.found.notes)


def answer(scene: Scene) -> Answer:
    shown = Shown.of(scene)
    if counted := _as_counted(scene, shown):
        return counted
    found = shown.found
    limits = shown.limits()
    fastest = overspeed(found)
    rise = _limited(scene, "Pressure rise", found.pressure_rise, limits["pressure_rise"])
    if not shown.plant.waterway.has_headrace:
        rise = Headline(rise.label, None, "%", "no pipe leads to the units")
    speed = None if fastest is None else _limited(scene, "Overspeed", fastest, limits["overspeed"])
    lines = [Headline("Highest head", found.highest_head_m, "m", found.highest_node)]
    if found.peak and found.peak.governs == "ringing":
        lines.append(Headline("During the stroke", found.peak.stroke_head_m, "m", found.peak.node))
    lines += [rise, _least_pressure(shown)]
    if speed:
        lines.append(speed)
    if check := shown.hand_check(shown.device()):
        detail = f"if shut within 2L/a, {check.return_time_s:.3g} s"
        lines.append(Headline("Joukowsky's rise", check.joukowsky_rise_m, "m", detail))
    notes = [_PROPOSAL] if is_proposed(scene.project) else []
    return Answer(
        [_sentence(scene, shown, rise, speed), _governing(scene, shown)], lines, [*notes, *found.notes]
    )
