"""Actions and dialogs that start, open and download a project."""

from functools import cache
from typing import Any

import htpy as h

from headrace.errors import InputError, refuse
from headrace.examples import example, example_names
from headrace.project.file import dumps, loads
from headrace.starters.plant import Outline, new_plant
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.widgets import button, buttons, file_button, remark
from headrace_dashboard.editing.draft import resolve
from headrace_dashboard.editing.session import Action, Session
from headrace_dashboard.units import Units


def show_dialog(session: Session, args: dict[str, Any]) -> None:
    session.dialog = args.get("dialog", "")


def open_example(session: Session, args: dict[str, Any]) -> None:
    session.open(example(args["name"]))


def open_file(session: Session, args: dict[str, Any]) -> None:
    assert session.upload is not None
    try:
        session.open(loads(session.upload.content))
    except InputError as error:
        raise refuse(
            "", f"“{session.upload.name}” was not opened; your design is unchanged.\n{error}"
        ) from None
    session.message = f"Opened “{session.upload.name}”."


def start_plant(session: Session, args: dict[str, Any]) -> None:
    session.open(new_plant(resolve(session.outline, Outline)))
    session.path = "/"


def download_project(session: Session, args: dict[str, Any]) -> None:
    project = session.project()
    session.send(project.name, ".toml", dumps(project).encode())
    session.dialog = ""


@cache
def _examples() -> h.Node:
    projects = {name: example(name) for name in example_names()}
    return [
        h.li[button(project.name, "open_example", "quiet", name=name), h.p(".help")[project.notes]]
        for name, project in projects.items()
    ]


def open_dialog(session: Session) -> tuple[str, h.Node]:
    upload = file_button("Upload a project file…", "open_file", ".toml,.txt", "primary")
    return "Open", [
        buttons(upload, button("New plant…", "show_dialog", dialog="new")),
        h.h3["Examples"],
        h.ul(".examples")[_examples()],
    ]


def new_dialog(session: Session) -> tuple[str, h.Node]:
    form = Form(session.outline, Units(session.units), root=Outline, target="outline")
    try:
        resolve(session.outline, Outline)
    except InputError as error:
        form.faults = error.faults
    advice = remark(
        "Headrace fills in the rest by rules of thumb, for you to change. Undo brings back the present design."
    )
    return "New plant", [
        h.div(".columns")[form.some([])],
        advice,
        buttons(button("Create", "start_plant", "primary")),
    ]


ACTIONS: dict[str, Action] = {
    f.__name__: f for f in (show_dialog, open_example, open_file, start_plant, download_project)
}
DIALOGS = {"open": open_dialog, "new": new_dialog}
