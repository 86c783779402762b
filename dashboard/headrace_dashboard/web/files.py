"""Actions and dialogs that start, open and download a project."""

import htpy as h
import orjson

from headrace.edits.plant import Outline, new_plant
from headrace.errors import InputError, refuse
from headrace.examples import example
from headrace.io.opening import deck_text, loads
from headrace.messages import Message
from headrace.project.file import LARGEST_FILE_BYTES, dumps, from_data, read_toml
from headrace.project.model import Project
from headrace.project.tables import embed_table, named_tables
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.widgets import button, buttons, file_button, remark
from headrace_dashboard.editing.draft import Draft, dotted, resolve, spec_at
from headrace_dashboard.editing.session import Arguments, Session, by_name
from headrace_dashboard.units import Units
from headrace_dashboard.web.examples import example_cards

_DRAFT_MARK = b'{"headrace_draft":'


def show_dialog(session: Session, args: Arguments) -> None:
    session.dialog = args.get("dialog", "")


def open_example(session: Session, args: Arguments) -> None:
    session.open(example(args["name"]))


def _open_when_whole(session: Session, data: Draft) -> None:
    """Open a file's data, or ask for the tables that it names. The server opens no path."""
    try:
        session.open(from_data(data))
        session.pending = {}
    except InputError as error:
        named = {dotted(path) for path, _, _ in named_tables(data)}
        faults = [fault for fault in error.faults if fault.key not in named]
        if faults:
            raise InputError(faults) from None
        session.pending = data
        session.dialog = "tables"


def _open_draft(session: Session, content: bytes) -> None:
    """A copy that the browser made while the server was down. It is as typed, and may have faults."""
    try:
        draft = Session.model_validate({"design": orjson.loads(content)["headrace_draft"]}).design
    except ValueError:
        raise refuse("", "That copy of a design is damaged; your design is unchanged.") from None
    session.open_draft(draft)


def open_file(session: Session, args: Arguments) -> None:
    assert session.upload is not None
    if session.upload.content.startswith(_DRAFT_MARK):
        _open_draft(session, session.upload.content)
        return
    try:
        if deck_text(session.upload.content) is None:
            _open_when_whole(session, read_toml(session.upload.content))
        else:
            session.open(loads(session.upload.content, as_written=bool(args.get("as_written"))))
            session.dialog = "deck"
            session.options["deck"] = "as written" if args.get("as_written") else "as run"
            session.kept = False
    except InputError as error:
        raise refuse(
            "", Message(f"“{session.upload.name}” was not opened; your design is unchanged.\n", str(error))
        ) from None


def deck_dialog(session: Session) -> tuple[str, h.Node]:
    lead, *notes = session.project().notes.splitlines()
    can_read_again = session.upload is not None and session.options.get("deck") != "as written"
    return "The deck is now a project", [
        h.p[lead],
        h.ul[[h.li[note] for note in notes]],
        remark("This list stays in the project's notes."),
        buttons(
            button("Go on", "show_dialog", "primary"),
            can_read_again and button("Read it as written", "open_file", as_written=True, withFile=True),
        ),
    ]


def supply_table(session: Session, args: Arguments) -> None:
    assert session.upload is not None
    spec = spec_at(Project, session.pending, args["path"])
    embed_table(session.pending, args["path"], spec, session.upload.content)
    _open_when_whole(session, session.pending)


def tables_dialog(session: Session) -> tuple[str, h.Node]:
    asks = [
        h.li[
            file_button(f"Choose “{name}”…", "supply_table", style="primary", path=path),
            h.p(".help")[f"For {dotted(path)}."],
        ]
        for path, _, name in named_tables(session.pending)
    ]
    return "This project needs its tables", [
        remark("They become part of the design, so that a download is complete."),
        h.ul(".examples")[asks],
    ]


def start_plant(session: Session, args: Arguments) -> None:
    session.open(new_plant(resolve(session.outline, Outline)))
    session.path = "/"
    session.kept = False


def download_project(session: Session, args: Arguments) -> None:
    project = session.project()
    session.send(project.name, ".toml", dumps(project).encode())
    session.dialog = ""
    session.kept = True


def open_dialog(session: Session) -> tuple[str, h.Node]:
    upload = file_button("Upload a project file…", "open_file", "", "primary", largest=LARGEST_FILE_BYTES)
    return "Open", [
        buttons(upload, button("New plant…", "show_dialog", dialog="new")),
        remark("A WHAMO deck opens too. You can also drop either on any page."),
        example_cards(),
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


ACTIONS = by_name(show_dialog, open_example, open_file, supply_table, start_plant, download_project)
DIALOGS = {"deck": deck_dialog, "open": open_dialog, "new": new_dialog, "tables": tables_dialog}
