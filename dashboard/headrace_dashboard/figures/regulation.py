"""Charts of the units' speed, and of the governor's loop."""

from collections.abc import Mapping

import numpy as np

from headrace.project.governor import Governor
from headrace.solvers.governor.loop import Loop, Margins
from headrace.solvers.governor.step import StepResult
from headrace.solvers.governor.tuning import SettingsMap
from headrace.studies.regulation.window import ClosingWindow
from headrace_dashboard.figures.chart import (
    BAD,
    DESIGN,
    GOOD,
    INK,
    MUTED,
    OTHER,
    Axis,
    Chart,
    Field,
    Line,
    Mark,
    colour,
)
from headrace_dashboard.figures.surge import TIME

_LARGEST_GAIN_DB = 50.0  # slower than where the loop has this gain, nothing is drawn
_NYQUIST_LEFT = 2.2  # how far to the left of the origin the plot goes
_RISE_COLOURS = (DESIGN, OTHER, colour(3), colour(4))


def window_chart(window: ClosingWindow) -> Chart:
    """Each rise that has a check, with its limit."""
    times = window.curves["closing_time_s"]
    lines, marks = [], []
    for index, (column, check) in enumerate(window.checks.items()):
        lines.append(Line(check.name, times, window.curves[column], _RISE_COLOURS[index % 4], ghost=True))
        if check.limit:
            marks.append(
                Mark(
                    "y", check.limit, f"{check.rule.load_class.capitalize()} limit", _RISE_COLOURS[index % 4]
                )
            )
    highest = float(
        np.nanmax([0.1, *(mark.value for mark in marks), *(y for line in lines for y in np.ravel(line.y))])
    )
    if window.is_open and window.quickest_s:
        marks.append(Mark("x", window.quickest_s, "Keeps both", GOOD, window.slowest_s))
    if window.closing_time_s:
        marks.append(Mark("x", window.closing_time_s, "As designed", INK))
    return Chart(
        Axis("Closing time", "s", (0, float(times[-1]))), Axis("Rise", "%", (0, 1.06 * highest)), lines, marks
    )


def step_chart(step: StepResult, axis: Axis, names: Mapping[str, str]) -> Chart:
    """Some of a step's columns against time, each under a name."""
    lines = [
        Line(name, step.samples["time_s"], step.samples[key], colour(index), ghost=index == 0)
        for index, (key, name) in enumerate(names.items())
    ]
    return Chart(TIME, axis, lines)


def bode_charts(loop: Loop, margins: Margins) -> tuple[Chart, Chart]:
    frequencies, gains, phases = loop.bode().values()
    first = max(int(np.argmax(gains < _LARGEST_GAIN_DB)) - 1, 0)
    shown = (np.arange(len(gains)) >= first) & (frequencies <= frequencies[-1] / 10)
    frequencies, gains, phases = frequencies[shown], gains[shown], phases[shown]
    phases[1:][np.abs(np.diff(phases)) > 180] = np.nan  # where it wraps round
    across = Axis("Frequency", "rad/s", (float(frequencies[0]), float(frequencies[-1])), log=True)
    gain_marks = [Mark("y", 0.0, "", INK)]
    phase_marks = [Mark("y", -180.0, "", INK)]
    if margins.stable:
        gain_marks.append(
            Mark("x", margins.gain_margin_at_rad_s or 0, f"{margins.gain_margin_db:.1f} dB", GOOD)
        )
        phase_marks.append(
            Mark("x", margins.phase_margin_at_rad_s or 0, f"{margins.phase_margin_deg:.1f}°", GOOD)
        )
    gain = Line("Gain", frequencies, gains, DESIGN, "thin", ghost=True)
    phase = Line("Phase", frequencies, phases, DESIGN, "thin", ghost=True)
    return (
        Chart(across, Axis("Gain of the open loop", "dB", (-40, _LARGEST_GAIN_DB)), [gain], gain_marks),
        Chart(across, Axis("Phase", "°", (-360, 0)), [phase], phase_marks),
    )


def nyquist_chart(loop: Loop) -> Chart:
    """The open loop near -1."""
    near = loop.response[: len(loop.response) * 19 // 20]
    near = np.where(np.abs(near) < 4 * _NYQUIST_LEFT, near, np.nan)
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 73))
    lines = [
        Line("Unit circle", circle.real, circle.imag, MUTED, "dot", legend=False),
        Line(
            "Open loop",
            near.real,
            np.where(np.isnan(near), np.nan, near.imag),
            DESIGN,
            legend=False,
            ghost=True,
        ),
        Line("−1", [-1.0], [0.0], BAD, "points", legend=False),
    ]
    return Chart(
        Axis("Real", "", (-_NYQUIST_LEFT, 1.1)), Axis("Imaginary", "", (-1.5, 1.5)), lines, to_scale=True
    )


def settings_chart(plane: SettingsMap, governor: Governor, tuned: Governor | None) -> Chart:
    lines = [Line("These settings", [governor.kp], [governor.ki_per_s], INK, "points")]
    if tuned and (tuned.kp, tuned.ki_per_s) != (governor.kp, governor.ki_per_s):
        lines.append(Line("Tuned", [tuned.kp], [tuned.ki_per_s], GOOD, "points"))
    across = Axis("Proportional gain kp", "", (0, max(float(plane.kps[-1]), 1.05 * governor.kp)))
    up = Axis("Integral gain ki", "1/s", (0, max(float(plane.kis[-1]), 1.05 * governor.ki_per_s)))
    field = Field(Axis("Phase margin", "°"), plane.kps, plane.kis, plane.phase_margins, plane.room)
    return Chart(across, up, lines, map=field, click={"do": "pick_gains"})
