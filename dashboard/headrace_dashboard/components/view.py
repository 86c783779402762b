"""What a page is made of. The screen, the comparison and the report all draw from these."""

import contextlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

import htpy as h

from headrace.errors import InputError
from headrace.plant.model import Plant
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from headrace_dashboard.components.form import Form
from headrace_dashboard.editing.session import Action, Session
from headrace_dashboard.figures.chart import Chart
from headrace_dashboard.units import Units

if TYPE_CHECKING:  # a report from the terminal need not load Dash
    from dash.development.base_component import Component

Tone: TypeAlias = Literal["fail", ""]


@dataclass(frozen=True)
class Scene:
    """A project, and how one reader is looking at it."""

    project: Project
    units: Units
    session: Session = field(default_factory=Session)

    @cached_property
    def plant(self) -> Plant:
        """Raises InputError if the project has no steady state."""
        return resolve(self.project)

    def show(self, value: float | None, unit: str, *, signed: bool = False) -> str:
        return self.units.show(value, unit, signed=signed)

    def label(self, name: str) -> str:
        """What a reader sees for the load case with this name."""
        return next((case.label for case in self.plant.listed if case.name == name), name)

    def reword(self, note: str) -> str:
        """A note of the library in the reader's units, with each generated load case by its number and title."""
        note = self.units.reword(note)
        with contextlib.suppress(InputError):
            for case in self.plant.listed:
                if case.origin != "own":
                    note = note.replace(f'"{case.name}"', f"“{case.label}”")
        return note

    def chosen(self, option: str, choices: Iterable[str], default: str | None = None) -> str:
        """What a picker is set to, if that is still among its choices."""
        names, value = list(choices), self.session.options.get(option)
        return value if value is not None and value in names else default or names[0]


@dataclass(frozen=True)
class Headline:
    label: str
    value: float | None
    unit: str = ""
    detail: str = ""
    tone: Tone = ""
    link: str = ""
    limits: Sequence[float] = ()  # that it must not pass, for a sweep to draw


@dataclass(frozen=True)
class Answer:
    """What a page says first. The verdict beside it is always the whole design's."""

    sentence: h.Node
    headlines: Sequence[Headline] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Panel:
    """A chart, some markup, a Dash component, or several of them. `width` is in twelfths of the page."""

    title: str
    chart: Chart | None = None
    body: h.Node = None
    width: int = 12
    controls: h.Node = None
    short: bool = False
    subject: str = ""  # what its picker is set to, for a report, which has no pickers
    component: "Component | None" = None  # on the screen only: a report leaves it out


@dataclass(frozen=True)
class Job:
    """Long work in steps of about a second, which the browser asks for one at a time.

    So any worker can take any step, progress is the count of steps, and to cancel is to stop asking.
    A step is given the results of those before it and the name of its subject, and must return plain JSON.
    """

    steps: Callable[[Project], int]
    step: Callable[[Project, Sequence[Any], str], Any]


Tab: TypeAlias = Callable[[Scene], Sequence[Panel]]


@dataclass(frozen=True)
class Page:
    """`form` and `editor` must work whatever the analyses say, since they are the way to mend it."""

    path: str
    title: str
    answer: Callable[[Scene], Answer]
    tabs: Mapping[str, Tab]
    form: Callable[[Form, Scene], h.Node] | None = None
    editor: Callable[[Form, Scene], h.Node] | None = None
    sections: Sequence[str] = ()  # the top-level keys that are edited here
    actions: Mapping[str, Action] = field(default_factory=dict)
    jobs: Mapping[str, Job] = field(default_factory=dict)
    applies: Mapping[str, Callable[[Scene], bool]] = field(default_factory=dict)  # for tabs that may not
    judged: bool = True  # whether it is about this one design, and so opens on its verdict

    def tabs_for(self, scene: Scene) -> list[str]:
        """The tabs that apply to this design."""
        try:
            return [tab for tab in self.tabs if tab not in self.applies or self.applies[tab](scene)]
        except InputError:
            return [tab for tab in self.tabs if tab not in self.applies]


def scene_of(project: Project, session: Session) -> Scene:
    return Scene(
        project, Units(session.units, project.economics.currency if project.economics else "¤"), session
    )
