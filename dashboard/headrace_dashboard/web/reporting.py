"""The report's dialog, and its download."""

import htpy as h

from headrace_dashboard.components.widgets import button, buttons, remark, text_option
from headrace_dashboard.editing.session import Arguments, Session, by_name
from headrace_dashboard.pages.analyses import attempt
from headrace_dashboard.report.content import gather
from headrace_dashboard.report.formats import WRITERS
from headrace_dashboard.report.issue import SECTIONS, USUAL_SECTIONS, Issue
from headrace_dashboard.report.plan import offered_sections
from headrace_dashboard.storage.designs import store


def _is_chosen(session: Session, section: str) -> bool:
    ticked = session.options.get(f"report:{section}")
    return section in USUAL_SECTIONS if ticked is None else ticked == "true"


def _preparer(session: Session) -> str:
    return session.options.get("prepared by", session.signed_in_as or session.options.get("author", ""))


def _revision(session: Session) -> tuple[str, str]:
    """In words, and its link. A design that has changed since it was saved is no revision."""
    saved = attempt(lambda: store().read(session.revision or "")) if session.revision else None
    if saved is None:
        return "Not saved", ""
    revision, project = saved
    if project != session.project():
        return f"Changed since revision {revision.number} of “{revision.name}”, and not saved", ""
    return (
        f"{revision.number} of “{revision.name}”, saved {revision.saved_at[:10]}",
        session.origin + revision.link,
    )


def download_report(session: Session, args: Arguments) -> None:
    project = session.project()
    revision, link = _revision(session)
    issue = Issue(
        prepared_by=_preparer(session),
        checked_by=session.options.get("checked by", ""),
        revision=revision,
        link=link,
        sections=tuple(section for section in SECTIONS if _is_chosen(session, section)),
    )
    content = WRITERS[args["suffix"]](gather(project, session.units, issue, session))
    session.send(f"{project.name} report", args["suffix"], content)
    session.dialog = ""


def report_dialog(session: Session) -> tuple[str, h.Node]:
    revision, link = _revision(session)
    boxes = [
        h.label[
            h.input(type="checkbox", data_option=f"report:{section}", checked=_is_chosen(session, section)),
            SECTIONS[section],
        ]
        for section in offered_sections(session.project(), session)
    ]
    return "Report", [
        h.div(".columns.halves")[
            text_option("Prepared by", "prepared by", _preparer(session)),
            text_option(
                "Checked by",
                "checked by",
                session.options.get("checked by", ""),
                "Blank leaves room to sign.",
            ),
        ],
        remark(
            f"Revision: {revision}.",
            "" if link else " Save first, and the report carries a link to this design.",
        ),
        h.h3["Sections"],
        h.div(".ticks", role="group", aria_label="Sections")[boxes],
        remark(
            "The first page, the checks and the warnings are always there. Searches and sweeps join once they are run."
        ),
        buttons(
            button("Review report", "download_report", "primary", suffix=".html"),
            button("Excel workbook", "download_report", suffix=".xlsx"),
        ),
        remark(
            "The report is one file that opens offline, and prints on A4 or to PDF. The workbook holds every plot's series."
        ),
    ]


ACTIONS = by_name(download_report)
