"""Saved designs and their revisions."""

import secrets

import htpy as h

from headrace.errors import InputError, refuse
from headrace.project.file import dumps
from headrace.project.model import Project
from headrace_dashboard.components.described import differences
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.view import Answer, Page, Panel, Scene
from headrace_dashboard.components.widgets import (
    button,
    buttons,
    file_button,
    labelled,
    options,
    picker,
    remark,
    table,
    text_option,
)
from headrace_dashboard.editing.session import Arguments, Session, by_name
from headrace_dashboard.pages.compare import add_compared
from headrace_dashboard.storage.archive import export_all, import_all
from headrace_dashboard.storage.database import is_local_file
from headrace_dashboard.storage.designs import PAGE_SIZE, Revision, new_revision, repeatable, store


def _author(session: Session, otherwise: str = "") -> str:
    if author := session.signed_in_as or session.options.get("author", "").strip() or otherwise:
        return author
    raise refuse("", "Give your name as the author first.")


def _author_field(session: Session) -> h.Node:
    if session.signed_in_as:
        return remark(f"Signed in as {session.signed_in_as}.")
    return text_option("Author", "author", session.options.get("author", ""), "Recorded with each save.")


def _when(revision: Revision) -> str:
    return f"{revision.saved_at[:10]} {revision.saved_at[11:16]}"


def _store(
    session: Session, project: Project, revision: Revision, over: str | None
) -> tuple[Revision, Revision | None]:
    """Once only, though the reply be lost and the request sent again."""
    stored = store().save(project, repeatable(revision, session.save_token, dumps(project)), over)
    session.save_token = secrets.token_hex(12)
    return stored


def save(session: Session, args: Arguments) -> None:
    project = session.project()
    typed = session.options
    is_about_the_design = session.path[1:].isalpha() and session.path not in ("/designs", "/compare")
    page = session.path if is_about_the_design else "/"
    revision = new_revision(
        typed.get("save name", project.name), _author(session), typed.get("save note", ""), page
    )
    try:
        saved, rival = _store(session, project, revision, None if args.get("afresh") else session.revision)
    except InputError as error:
        raise refuse("", f"Not saved. {error}") from None
    conflict = ""
    if rival:
        conflict = f"{rival.author} saved revision {rival.number} while you worked. Both are kept; yours is now the newest."
    session.revision = saved.id
    session.dialog = "saved"
    session.kept = True
    session.options |= {
        "save name": saved.name,
        "save note": "",
        "saved link": saved.link,
        "saved number": str(saved.number),
        "saved conflict": conflict,
        "design": saved.design,
    }


def save_dialog(session: Session) -> tuple[str, h.Node]:
    name = session.options.get("save name") or session.usable_project().name
    if session.revision:
        ways = [
            button("Save as its next revision", "save", "primary"),
            button("Save as a new design", "save", afresh=True),
        ]
    else:
        ways = [button("Save as a new design", "save", "primary", afresh=True)]
    note = text_option(
        "Note", "save note", session.options.get("save note", ""), "What changed, or what was decided."
    )
    return "Save", [
        text_option("Name", "save name", session.options.get("save name", name)),
        _author_field(session),
        note,
        buttons(ways),
    ]


def _copy_button(link: str, style: str = "quiet") -> h.Element:
    return h.button(type="button", class_=style, data_command="copy", data_link=link)["Copy link"]


def saved_dialog(session: Session) -> tuple[str, h.Node]:
    link = session.options.get("saved link", "/")
    conflict = session.options.get("saved conflict")
    return f"Saved as revision {session.options.get('saved number')}", [
        conflict and h.p(".faults", role="alert")[conflict, " ", h.a(href="/designs")["See what changed."]],
        remark("This link always opens this revision, on this page."),
        buttons(_copy_button(link, "primary"), h.a(href=link)[link]),
    ]


def open_revision(session: Session, args: Arguments) -> None:
    revision, project = store().read(args["revision"])
    session.open(project, revision.id)
    session.options |= {"save name": revision.name, "design": revision.design}
    session.message = f"Opened revision {revision.number} of “{revision.name}”, by {revision.author}."


def duplicate(session: Session, args: Arguments) -> None:
    old, project = store().read(args["revision"])
    copy = new_revision(f"{old.name[:190]} (copy)", _author(session), f"From revision {old.number}", old.page)
    _store(session, project, copy, None)


def restore(session: Session, args: Arguments) -> None:
    """Save an old revision again, as the newest."""
    old, project = store().read(args["revision"])
    revision = new_revision(old.name, _author(session), f"Restored revision {old.number}", old.page)
    newest = store().history(old.design)[0]
    saved, _ = _store(session, project, revision, newest.id)
    open_revision(session, {"revision": saved.id})


def archive(session: Session, args: Arguments) -> None:
    store().set_archived(args["design"], args["archived"])


def compare_revision(session: Session, args: Arguments) -> None:
    revision, project = store().read(args["revision"])
    add_compared(session, project.changed(name=f"{revision.name[:180]}, revision {revision.number}"))


def export_designs(session: Session, args: Arguments) -> None:
    session.send("headrace designs", ".zip", export_all(store()))


def import_designs(session: Session, args: Arguments) -> None:
    assert session.upload is not None
    author = _author(session, otherwise="unknown")
    count = import_all(store(), session.upload.content, author, session.save_token)
    session.message = f"Revisions imported: {count}."
    session.save_token = secrets.token_hex(12)


def _pick(label: str, option: str, value: str, hint: str | None = None) -> h.Element:
    return h.button(".quiet", type="button", data_option=option, value=value, aria_label=hint)[label]


def _pager(option: str, position: str, found: list[Revision], next_position: str) -> h.Node:
    return buttons(
        position and _pick("Newest", option, ""),
        len(found) == PAGE_SIZE and _pick("Older", option, next_position),
    )


def _listing(scene: Scene) -> Panel:
    typed = scene.session.options
    search = typed.get("search", "")
    archived = typed.get("shelf") == "archived"
    page = f"before:{archived}:{search}"
    found = store().listing(search, archived, typed.get(page, ""))
    move = "Bring back" if archived else "Archive"
    rows: list[list[h.Node]] = [
        [
            [h.a(href=each.link)[each.name], h.span(".aside")[each.note]],
            each.author,
            _when(each),
            each.number,
            [
                _pick("History", "design", each.design, f"History of {each.name}"),
                button("Compare", "compare_revision", "quiet", revision=each.id),
                button("Duplicate", "duplicate", "quiet", revision=each.id),
                button(move, "archive", "quiet danger", design=each.design, archived=not archived),
            ],
        ]
        for each in found
    ]
    listed = table(["Design", "Author", "Saved (UTC)", "Revisions", ""], rows, numeric=(3, 4))
    empty = remark(
        "No design matches."
        if search or archived
        else "Nothing is saved yet. Press Save, at the top, on any page."
    )
    pager = _pager(page, typed.get(page, ""), found, found[-1].saved_at if found else "")
    return Panel("Archived designs" if archived else "Designs", body=[listed if rows else empty, pager])


def _changes(scene: Scene, revisions: list[Revision]) -> Panel:
    """Between two revisions; at first, the two newest."""
    names = {each.id: f"revision {each.number}" for each in revisions}
    before = scene.chosen("changes from", names, revisions[1].id)
    after = scene.chosen("changes to", names, revisions[0].id)
    pickers = [picker("From", "changes from", names, before), picker("To", "changes to", names, after)]
    headings = [names[before].capitalize(), names[after].capitalize()]
    projects = [project for _, project in (store().read(before), store().read(after))]
    return Panel("What changed", body=differences(headings, projects, scene.units), controls=pickers)


def _history(scene: Scene, design: str) -> list[Panel]:
    typed = scene.session.options
    page = f"before:{design}"
    found = store().history(design, int(typed[page]) if typed.get(page) else None)
    if not found:
        return []
    rows: list[list[h.Node]] = [
        [
            h.a(href=each.link)[f"Revision {each.number}"],
            each.author,
            _when(each),
            each.note,
            [
                _copy_button(each.link),
                button("Compare", "compare_revision", "quiet", revision=each.id),
                button("Restore", "restore", "quiet", f"Restore revision {each.number}", revision=each.id),
            ],
        ]
        for each in found
    ]
    body = [
        table(["Revision", "Author", "Saved (UTC)", "Note", ""], rows, numeric=(4,)),
        _pager(page, typed.get(page, ""), found, str(found[-1].number)),
    ]
    panels = [Panel(f"History of “{found[0].name}”", body=body, controls=_pick("Close", "design", ""))]
    if len(found) > 1:
        panels.append(_changes(scene, found))
    return panels


def saved_designs(scene: Scene) -> list[Panel]:
    design = scene.session.options.get("design")
    return [*(_history(scene, design) if design else []), _listing(scene)]


def sidebar(form: Form, scene: Scene) -> h.Node:
    typed = scene.session.options
    shelves = h.select(data_option="shelf", aria_label="Show")[
        options(["current", "archived"], typed.get("shelf"))
    ]
    return [
        text_option("Search", "search", typed.get("search", ""), "In the newest name, author and note."),
        labelled("Show", shelves),
        _author_field(scene.session),
        is_local_file() and h.p(".help")["Designs are kept in a file on the server's own disk."],
        h.hr,
        buttons(
            button("Export all", "export_designs"), file_button("Import…", "import_designs", ".zip,.toml")
        ),
        h.p(".help")[
            "A zip of project files, with an index of their revisions. Importing adds only what is not here yet."
        ],
    ]


DIALOGS = {"save": save_dialog, "saved": saved_dialog}
PAGE = Page(
    "/designs",
    "Designs",
    lambda scene: Answer("Each save is a revision that never changes, with a link that opens it."),
    {"Saved": saved_designs},
    sidebar,
    actions=by_name(
        save, open_revision, duplicate, restore, archive, compare_revision, export_designs, import_designs
    ),
    judged=False,
)
