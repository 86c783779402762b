"""The examples, in groups, each with a picture."""

from functools import cache

import htpy as h
from markupsafe import Markup

from headrace.examples import example, example_names
from headrace.plant.resolve import resolve
from headrace.solvers.runs import chamber_column
from headrace.verdict.tank_size import TankSize
from headrace_dashboard.components.widgets import button
from headrace_dashboard.figures.chart import Chart
from headrace_dashboard.figures.drawings import thumbnail
from headrace_dashboard.figures.section import Section
from headrace_dashboard.figures.waterway import long_section
from headrace_dashboard.units import Units

_TANKS = "Surge tanks"
_GROUPS = {
    _TANKS: ["enomoto", "enomoto-uniform", "enomoto-chamber", "differential", "utsumi", "akimoto"],
    "Tunnels and their cost": ["enomoto-pressure", "enomoto-free-flow", "made-up-river"],
    "Water hammer and machines": ["francis", "yamaguchi-pelton", "yamaguchi-pump-turbine"],
}


def _picture(name: str) -> Chart:
    project = example(name)
    waterway = resolve(project).waterway
    if name not in _GROUPS[_TANKS]:
        return long_section(waterway, {})
    plant = resolve(project).without_waves()
    size = TankSize.of(plant, plant.brief().node)
    trace = next(run.traces[size.node] for run in size.envelope.runs if run.traces)
    columns = ["level_m", *(chamber_column(chamber.name) for chamber in size.design.chambers)]
    return Section(size, Units()).chart([float(trace[column][0]) for column in columns])


def _card(name: str) -> h.Element:
    project = example(name)
    return h.li[
        thumbnail(_picture(name)),
        h.div[
            button(project.name, "open_example", "quiet", name=name),
            h.p(".help", title=project.notes)[project.notes],
        ],
    ]


@cache
def example_cards() -> Markup:
    grouped = {name for names in _GROUPS.values() for name in names}
    groups = {"Whole plants": [name for name in example_names() if name not in grouped]} | _GROUPS
    sections = [[h.h3[title], h.ul(".cards")[map(_card, names)]] for title, names in groups.items()]
    return Markup(h.fragment[sections])
