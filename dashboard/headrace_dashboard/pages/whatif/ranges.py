"""The inputs that are swept, and over what."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from headrace.errors import InputError, refuse
from headrace.plant.agreement import derived_values
from headrace.project.model import Project
from headrace.project.paths import place_of
from headrace.project.schema import Spec
from headrace_dashboard.components.described import inputs_of, key_label
from headrace_dashboard.components.view import Scene
from headrace_dashboard.editing.draft import dotted, is_elevation
from headrace_dashboard.editing.numbers import parse_number
from headrace_dashboard.figures.chart import Axis
from headrace_dashboard.units import Units, figures

ACROSS, UP = "sweep across", "sweep up"  # the options that name the inputs
_MOST_ROWS = 6  # of a table whose cells are offered
_USUAL_REACH, _LEVEL_REACH = 0.4, 0.05  # of its value; for a level, of the gross head
_SIZES = ("area_m2", "diameter_m", "waist_radius_m")


def rounded(value: float, step: float, to_whole: Callable[[float], int] = round) -> float:
    """To the power of ten at or under a step."""
    places = -math.floor(math.log10(step))
    return round(to_whole(round(value * 10.0**places, 6)) * 10.0**-places, places)


def _numbers(project: Project) -> Iterator[tuple[str, str, str]]:
    for found in inputs_of(project):
        group, key = " › ".join(found.place[:-1]) or "Plant", dotted(found.path)
        if found.spec.kind == "number" and not isinstance(found.value, str):
            yield group, key, key_label(project, key)
        elif found.spec.kind == "table" and len(found.value) <= _MOST_ROWS:
            for row in range(len(found.value)):
                for place, column in enumerate(found.spec.columns):
                    yield (
                        group,
                        f"{key}.{row}.{place}",
                        f"{key_label(project, key)}, row {row + 1}: {column.label}",
                    )


@lru_cache(maxsize=8)
def sweepable(project: Project) -> dict[str, dict[str, str]]:
    """Each number's label by its key, under the part that it belongs to."""
    groups: dict[str, dict[str, str]] = {}
    for group, key, label in _numbers(project):
        groups.setdefault(group, {})[key] = label
    return groups


def _is_a_number(project: Project, key: str) -> bool:
    try:
        return place_of(project, key).spec.kind == "number"
    except InputError:
        return False


def chosen_key(scene: Scene, option: str) -> str | None:
    """What the reader has picked; at first, the size of the tank or else of the first pipe."""
    key = scene.session.options.get(option, "")
    if key and _is_a_number(scene.project, key):
        return None if option == UP and key == chosen_key(scene, ACROSS) else key
    if option == UP:
        return None
    sizes = [key for group in sweepable(scene.project).values() for key in group if key.endswith(_SIZES)]
    return next((key for key in sizes if ".shape." in key), sizes[0])


def end_option(key: str, end: str, system: str) -> str:
    """Text is kept by the units that it was typed in."""
    return f"sweep {end} {system}:{key}"


@dataclass(frozen=True)
class Range:
    """In SI. `now` is the design's own value, if it has one."""

    key: str
    spec: Spec
    label: str
    now: float | None
    low: float
    high: float

    @property
    def axis(self) -> Axis:
        return Axis(self.label, self.spec.unit)

    def in_words(self, value: float, units: Units) -> str:
        unit = self.spec.unit
        return f"{figures(units.from_si(value, unit), 7)}\u00a0{units.name(unit)}".strip()

    def values(self, count: int) -> list[float]:
        spaced = np.linspace(self.low, self.high, count)
        return [float(value) for value in (np.unique(spaced.round()) if self.spec.whole else spaced)]


def usual_range(scene: Scene, key: str) -> Range:
    """About the design's value, within what the input allows."""
    _, spec, value = place_of(scene.project, key)
    value = derived_values(scene.plant).get(key) if value is None else value
    now = float(value) if isinstance(value, int | float) else None
    middle, reach = now or 0.0, _USUAL_REACH * abs(now or 0.0)
    if spec.unit == "m" and is_elevation(key):
        middle = scene.plant.waterway.reservoir.level if now is None else now
        reach = _LEVEL_REACH * scene.plant.waterway.gross_head
    elif spec.whole:
        reach = max(reach, 2)
    elif now is None and spec.unit == "m":  # a head, as a rating or a margin is
        middle = reach = scene.plant.waterway.gross_head * (1.0 if "rating" in key else _LEVEL_REACH)
    elif now is None and spec.unit == "m²":
        middle = reach = scene.plant.waterway.pipes[0].area
    elif not reach:
        middle = reach = 10.0 if spec.unit == "s" else min(1.0, (spec.most or 2.0) / 2)
    units, step = scene.units, scene.units.from_si(reach / 5, spec.unit)
    low, high = (
        units.to_si(rounded(units.from_si(end, spec.unit), step), spec.unit)
        for end in (middle - reach, middle + reach)
    )
    low = low if spec.least is None else max(low, spec.least)
    high = high if spec.most is None else min(high, spec.most)
    labels = (group[key] for group in sweepable(scene.project).values() if key in group)
    return Range(key, spec, next(labels, None) or key_label(scene.project, key), now, low, high)


def typed_end(scene: Scene, usual: Range, end: str) -> float:
    """Raises ValueError with the reason if the reader's text will not do."""
    spec, units = usual.spec, scene.units
    text = scene.session.options.get(end_option(usual.key, end, units.system), "").strip()
    if not text:
        return usual.low if end == "from" else usual.high
    value = units.to_si(parse_number(text, units.name(spec.unit)), spec.unit)
    least, most = (-1e15 if spec.least is None else spec.least), (1e15 if spec.most is None else spec.most)
    if not least <= value <= most:
        ends = (f"{units.from_si(bound, spec.unit):g}" for bound in (least, most))
        raise ValueError(f"must be from {' to '.join(ends)} {units.name(spec.unit)}".strip())
    return value


def chosen_range(scene: Scene, option: str) -> Range | None:
    if (key := chosen_key(scene, option)) is None:
        return None
    usual = usual_range(scene, key)
    try:
        low, high = sorted(typed_end(scene, usual, end) for end in ("from", "to"))
    except ValueError as error:
        raise refuse("", f"An end of the range of “{usual.label}” {error}.") from None
    if usual.spec.whole:
        low, high = round(low), round(high)
    if high - low <= 1e-9 * abs(high):
        raise refuse("", f"The range of “{usual.label}” needs two different ends.")
    return Range(key, usual.spec, usual.label, usual.now, low, high)
