"""The inputs that are swept, and over what."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from headrace.errors import InputError, refuse
from headrace.memory import remembered
from headrace.plant.agreement import derived_values
from headrace.project.model import Project
from headrace.project.paths import place_of
from headrace.project.schema import Spec
from headrace_dashboard.components.described import inputs_of, key_label
from headrace_dashboard.components.view import Scene
from headrace_dashboard.editing.draft import dotted
from headrace_dashboard.editing.numbers import parse_number
from headrace_dashboard.figures.chart import Axis
from headrace_dashboard.units import Units, figures

ACROSS, UP = "sweep across", "sweep up"  # the options that name the inputs
_MOST_ROWS = 6  # of a table whose cells are offered
# How far a usual range goes each way:
_USUAL_SPREAD = 0.4  # of the design's value
_LEVEL_SPREAD = 0.05  # of the gross head
_LARGEST_MARGIN_M = 1000  # an input in metres that may be larger is a whole head
_UNBOUNDED = 1e15
_SIZES = ("area_m2", "diameter_m", "waist_radius_m")


def rounded(value: float, step: float, to_whole: Callable[[float], int] = round) -> float:
    """To the power of ten at or under a step."""
    places = -math.floor(math.log10(step))
    return round(to_whole(round(value * 10.0**places, 6)) * 10.0**-places, places)


def _numbers(project: Project) -> Iterator[tuple[str, str, str]]:
    """The group, key and label of each."""
    for found in inputs_of(project):
        group = " › ".join(found.place[:-1]) or "Plant"
        key = dotted(found.path)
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


@remembered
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


def _middle_and_spread(scene: Scene, key: str, spec: Spec, now: float | None) -> tuple[float, float]:
    """Of the usual range. A blank or a zero is swept over what is usual for its unit."""
    if spec.is_elevation:
        waterway = scene.plant.waterway
        return waterway.reservoir.level if now is None else now, _LEVEL_SPREAD * waterway.gross_head
    middle = now or 0.0
    spread = _USUAL_SPREAD * abs(middle)
    if spec.whole:
        return middle, max(spread, 2)
    if spread:
        return middle, spread
    if now is None and spec.unit == "m":  # a head, as a rating or a margin is
        usual = scene.plant.waterway.gross_head * (
            1.0 if (spec.most or 0) > _LARGEST_MARGIN_M else _LEVEL_SPREAD
        )
    elif now is None and spec.unit == "m²":
        usual = scene.plant.waterway.pipes[0].area
    elif spec.unit == "s":
        usual = 10.0
    else:
        usual = min(1.0, (spec.most or 2.0) / 2)
    return usual, usual  # from zero to twice that


def usual_range(scene: Scene, key: str) -> Range:
    """About the design's value, within what the input allows."""
    _, spec, value = place_of(scene.project, key)
    if value is None:
        value = derived_values(scene.plant).get(key)
    now = float(value) if isinstance(value, int | float) else None
    middle, spread = _middle_and_spread(scene, key, spec, now)
    units = scene.units
    step = units.from_si(spread / 5, spec.unit)
    low, high = (
        units.to_si(rounded(units.from_si(end, spec.unit), step), spec.unit)
        for end in (middle - spread, middle + spread)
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
    least = -_UNBOUNDED if spec.least is None else spec.least
    most = _UNBOUNDED if spec.most is None else spec.most
    if not least <= value <= most:
        ends = (f"{units.from_si(bound, spec.unit):g}" for bound in (least, most))
        raise ValueError(f"must be from {' to '.join(ends)} {units.name(spec.unit)}".strip())
    return value


def chosen_range(scene: Scene, option: str) -> Range | None:
    key = chosen_key(scene, option)
    if key is None:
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
