"""The sweep's answer, its plot, and the checks that change along it."""

import math
from collections.abc import Iterator

import htpy as h
import numpy as np

from headrace.errors import InputError
from headrace.messages import Message
from headrace.studies.sweeps.passing import WHOLE_DESIGN
from headrace_dashboard.components.view import Answer, Headline, Page, Panel, Scene
from headrace_dashboard.components.widgets import button, remark, table, verdict
from headrace_dashboard.figures.chart import Axis, Chart, Field
from headrace_dashboard.figures.sweeps import sweep_chart, sweep_map
from headrace_dashboard.pages import analyses
from headrace_dashboard.pages.whatif import inputs
from headrace_dashboard.pages.whatif.results import CHECKS, chosen_source, results_with
from headrace_dashboard.pages.whatif.study import Sweep, chosen_result, results_now


def _passing_in_words(sweep: Sweep) -> h.Node:
    across = sweep.across
    count = len(sweep.trials)
    if sweep.up:
        passed = sum(trial.passes() for trial in sweep.trials)
        names: h.Node = [h.code[across.label], " and ", h.code[sweep.up.label]]
        return [f"The design passes at {passed} of {count} pairs of ", names, "."]
    whole = f"from {sweep.in_words(across.low)} to {sweep.in_words(across.high)}"
    if not sweep.passing_ranges:
        return [f"The design passes at none of {count} values of ", h.code[across.label], f" {whole}."]
    if sweep.passing_ranges == [(sweep.xs[0], sweep.xs[-1])]:
        return [f"The design passes at all {count} values of ", h.code[across.label], f" {whole}."]

    def stretch(low: float, high: float) -> str:
        start, end = sweep.in_words(low), sweep.in_words(high)
        if low == sweep.xs[0]:
            start += ", the least tried,"
        if high == sweep.xs[-1]:
            end += ", the most tried"
        return f"from {start} to {end}"

    stretches = "; and ".join(stretch(*ends) for ends in sweep.passing_ranges)
    return ["The design passes with ", h.code[across.label], f" {stretches}."]


def _friction_notes(sweep: Sweep) -> Iterator[str]:
    keys = [swept.key for swept in sweep.ranges]
    for index, pipe in enumerate(sweep.scene.project.pipes):
        is_resized = any(
            f"pipes.{index}.{size}" in keys for size in ("area_m2", "diameter_m", "length_m", "count")
        )
        if is_resized and pipe.friction and pipe.friction.head_m:
            yield f"The measured loss of “{pipe.name}” follows its size by Manning's law, here and when adopted."


def answer(scene: Scene) -> Answer:
    analyses.envelope_so_far(scene)  # refuses a design that has no steady state
    lines = [] if chosen_source(scene) == CHECKS else list(results_now(scene).values())
    try:
        sweep = Sweep.of(scene)
    except InputError as error:
        if scene.session.printing:
            raise
        return Answer(str(error), lines)
    if scene.session.summary_only:
        return Answer("The sweep is on its way.", lines)
    refusals = [trial.refusal for trial in sweep.trials if trial.refusal]
    notes: list[str] = []
    if refusals:
        notes.append(Message(f"{len(refusals)} of the points cannot be run. The first: ", refusals[0]))
    notes += _friction_notes(sweep)
    if not sweep.up and len(sweep.passing_ranges) > 1:
        notes.append(
            "The verdict comes and goes along this range, so a value between two passing points may fail."
        )
    return Answer(_passing_in_words(sweep), lines, notes)


def _value(found: Headline | None) -> float:
    return found.value if found and found.value is not None and math.isfinite(found.value) else math.nan


def _chart(sweep: Sweep, result: Headline) -> Chart:
    across = sweep.across
    axis = Axis(result.label, result.unit)
    xs = np.array(sweep.xs)
    found = [each.get(result.label) for each in results_with(sweep.scene, sweep.changes)]
    values = np.array([_value(line) for line in found])
    verdicts = [trial.verdict for trial in sweep.trials]
    if sweep.up is None:
        limits = np.array([line.limits[0] if line and line.limits else math.nan for line in found])
        return sweep_chart(
            (across.axis, axis), xs, values, limits, verdicts, sweep.passing_ranges, across.now
        )
    margins = np.array([trial.margin for trial in sweep.trials]).clip(-1, 1)
    field = Field(axis, xs, np.array(sweep.ys), values.reshape(-1, len(xs)), margins.reshape(-1, len(xs)))
    return sweep_map((across.axis, sweep.up.axis), field, verdicts, (across.now, sweep.up.now))


def _crossing_rows(sweep: Sweep) -> Iterator[list[h.Node]]:
    names = dict.fromkeys(
        name for trial in sweep.trials for name, check in trial.checks.items() if check.verdict == "fail"
    )
    for name in (WHOLE_DESIGN, *names):
        for good, bad in sweep.along.crossings(name):
            title = sweep.title_of(name)
            side = "above" if good > bad else "below"
            hint = f"Solve: {title} passes {side}"
            yield [
                title,
                " and ".join(sweep.in_words(float(f"{value:.4g}")) for value in sorted((good, bad))),
                button("Solve", "solve_check", "", hint, check=name, good=good),
            ]


def _solving_panel(sweep: Sweep) -> Panel:
    rows = list(_crossing_rows(sweep))
    always = [
        name
        for name in sweep.trials[0].checks
        if all(name in trial.checks and trial.checks[name].verdict == "fail" for trial in sweep.trials)
    ]
    body: list[h.Node] = [
        table(["Check", "Turns between", h.span(".unseen")["Solve"]], rows)
        if rows
        else remark("No check changes within this range. Widen it, or pick another input."),
        [h.p[verdict("fail"), f" {sweep.title_of(name)}, throughout."] for name in always],
        bool(rows) and remark("Solve finds the value at which it just passes, and puts it in the design."),
    ]
    return Panel("Where a check just passes", body=body, width=4)


def sweep_tab(scene: Scene) -> list[Panel]:
    try:
        sweep = Sweep.of(scene)
    except InputError:
        return []  # the answer says why
    result = chosen_result(scene)
    if result is None:
        words = "That page has no results for this design. Take them from another."
        plot = Panel("No result", body=remark(words), width=8)
    elif sweep.up:
        words = (
            "The orange line is where the tightest check is at its limit, between the points. Click to adopt."
        )
        body = None if scene.session.printing else remark(words)
        plot = Panel(f"Map of “{result.label}”", _chart(sweep, result), body)
    else:
        title = result.label + ("" if scene.session.printing else "; click a point to adopt it")
        plot = Panel(title, _chart(sweep, result), width=8)
    return [plot] if scene.session.printing or sweep.up else [plot, _solving_panel(sweep)]


PAGE = Page("/whatif", "What if", answer, {"Sweep": sweep_tab}, inputs.sidebar, actions=inputs.ACTIONS)
