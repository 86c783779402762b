"""The one set of criteria: every limit of a project, with the classes of load case that must keep it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeAlias, get_args

from headrace.project.limits import Limits
from headrace.project.model import Project
from headrace.project.open_water import LoadClass

Side: TypeAlias = Literal["highest", "lowest"]
SIDES: tuple[Side, ...] = get_args(Side)
CLASSES: tuple[LoadClass, ...] = get_args(LoadClass)  # the mildest first


class Limit(NamedTuple):
    """One limit, in SI. `key` is where the project gives it."""

    value: float
    key: str
    load_class: LoadClass = "normal"  # for which it is set
    rarest_class: LoadClass = "exceptional"  # it holds in this class and in all milder ones
    part: str = ""  # the tank or pipe that it is for, if it is for one
    is_its_own: bool = False  # whether the tank gives it, rather than `[limits]`
    asked: bool = True  # False for a margin that is left at its default

    def holds_in(self, load_class: LoadClass) -> bool:
        return CLASSES.index(load_class) <= CLASSES.index(self.rarest_class)


def most_allowed(limits: Iterable[Limit], load_class: LoadClass) -> float:
    """The strictest of these upper limits in a class; infinite if none holds there."""
    return min((limit.value for limit in limits if limit.holds_in(load_class)), default=math.inf)


def limit_in(limits: Iterable[Limit], load_class: LoadClass) -> float | None:
    """The strictest of these upper limits in a class, or None."""
    value = most_allowed(limits, load_class)
    return value if math.isfinite(value) else None


def least_allowed(limits: Iterable[Limit], load_class: LoadClass) -> float:
    """The strictest of these lower limits in a class; minus infinity if none holds there."""
    return max((limit.value for limit in limits if limit.holds_in(load_class)), default=-math.inf)


@dataclass(frozen=True)
class Criteria:
    """What the verdict and every study hold a design to. Levels, heads and depths are in m."""

    highest_level: tuple[Limit, ...] = ()  # of all tanks
    lowest_level: tuple[Limit, ...] = ()
    freeboard: tuple[Limit, ...] = ()
    cover: tuple[Limit, ...] = ()
    crown_pressure: tuple[Limit, ...] = ()
    pressure_rise: tuple[Limit, ...] = ()
    overspeed: tuple[Limit, ...] = ()
    pressure_rating: tuple[Limit, ...] = ()  # of all pipes
    design_level: tuple[Limit, ...] = ()  # for which the steel of a pipe is priced
    draft_tube_pressure: float | None = None
    stability_margin: float | None = None
    gain_margin_db: float | None = None
    phase_margin_deg: float | None = None
    intake_approach: str = "head-on"

    @property
    def needed_margin(self) -> float:
        """The stability margin to keep."""
        return 1.0 if self.stability_margin is None else self.stability_margin

    def levels(self, node: str, side: Side) -> list[Limit]:
        """The limits on one tank's highest or lowest level."""
        limits = self.highest_level if side == "highest" else self.lowest_level
        return [limit for limit in limits if limit.part == node]

    def with_more_height(self, node: str, height: float) -> "Criteria":
        """The criteria with a tank's highest allowed level raised by this much in every class."""
        raised = (
            limit._replace(value=limit.value + height) if limit.part == node else limit
            for limit in self.highest_level
        )
        return replace(self, highest_level=tuple(raised))


_NO_LIMITS = Limits.model_construct()


def _by_class(limits: Limits, field: str, part: str = "") -> tuple[Limit, ...]:
    """A limit for each class that sets this field. Each holds up to the next class that sets it."""
    found: list[Limit] = []
    for rank, section in enumerate((limits, limits.emergency, limits.exceptional)):
        value = getattr(section, field) if section else None
        if value is None:
            continue
        if found:
            found[-1] = found[-1]._replace(rarest_class=CLASSES[rank - 1])
        key = f"limits.{CLASSES[rank]}.{field}" if rank else f"limits.{field}"
        asked = rank > 0 or value != getattr(_NO_LIMITS, field)
        found.append(Limit(float(value), key, CLASSES[rank], part=part, asked=asked))
    return tuple(found)


def _level_limits(project: Project, field: str, main_tank: str) -> Iterator[Limit]:
    """`[limits]` gives the levels of the main tank. A tank's own limits hold in every class."""
    if project.limits:
        yield from _by_class(project.limits, field, main_tank)
    for node, tank in project.tanks.items():
        if tank.limits and (level := getattr(tank.limits, field)) is not None:
            key = ".".join([*project.tank_path(node), "limits", field])
            yield Limit(level, key, part=node, is_its_own=True)


def _design_levels(project: Project) -> Iterator[Limit]:
    for index, entry in enumerate(project.economics.conduits if project.economics else ()):
        if entry.steel and entry.steel.design_level_m is not None:
            key = f"economics.conduits.{index}.steel.design_level_m"
            yield Limit(entry.steel.design_level_m, key, part=entry.pipe)


def criteria_of(project: Project, tank_nodes: Sequence[str]) -> Criteria:
    """Gather a project's limits. The main tank's node comes first."""
    limits = project.limits or _NO_LIMITS
    main_tank = tank_nodes[0] if tank_nodes else ""
    return Criteria(
        highest_level=tuple(_level_limits(project, "highest_level_m", main_tank)),
        lowest_level=tuple(_level_limits(project, "lowest_level_m", main_tank)),
        freeboard=_by_class(limits, "freeboard_m"),
        cover=_by_class(limits, "cover_m"),
        crown_pressure=_by_class(limits, "crown_pressure_m"),
        pressure_rise=_by_class(limits, "pressure_rise"),
        overspeed=_by_class(limits, "overspeed"),
        pressure_rating=tuple(
            Limit(pipe.pressure_rating_m, f"pipes.{index}.pressure_rating_m", part=pipe.name)
            for index, pipe in enumerate(project.pipes)
            if pipe.pressure_rating_m
        ),
        design_level=tuple(_design_levels(project)),
        draft_tube_pressure=limits.draft_tube_pressure_m,
        stability_margin=limits.stability_margin,
        gain_margin_db=limits.gain_margin_db,
        phase_margin_deg=limits.phase_margin_deg,
        intake_approach=limits.intake_approach,
    )
