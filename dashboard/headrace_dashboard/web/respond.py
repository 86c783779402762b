"""One request from the browser: do its action, if it has one, then draw the screen."""

import logging
from typing import NamedTuple, TypeAlias

from headrace.errors import InputError, refuse
from headrace.examples import FIRST, example
from headrace.project.model import Project
from headrace.results import plain
from headrace_dashboard.editing import references, structure
from headrace_dashboard.editing.draft import project_of
from headrace_dashboard.editing.session import Action, Arguments, Session, by_name
from headrace_dashboard.figures.export import chart_rows, csv_file
from headrace_dashboard.figures.plot import PlotlyJson
from headrace_dashboard.pages import designs
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.units import Units
from headrace_dashboard.web import files, importing, reporting, shell
from headrace_dashboard.web.navigation import go_to
from headrace_dashboard.web.protocol import JobReply, JobRequest, ScreenReply, ScreenRequest
from headrace_dashboard.web.screen import Screen, draw, markup, shown_results

log = logging.getLogger("headrace")
OUR_FAULT = "Headrace met a fault of its own, and has logged it. Your design is kept; Undo goes back a step."

# What assets/exchange.js paints, and a figure for each slot that has one.
Reply: TypeAlias = tuple[ScreenReply, list[PlotlyJson | None]]


def download_csv(session: Session, args: Arguments) -> None:
    results = shown_results(session).results
    panel = results.panels[args["panel"]]
    if panel.chart is None:
        raise refuse("", "That panel has no chart now.")
    session.send(
        f"{results.scene.project.name} {panel.title}",
        ".csv",
        csv_file(chart_rows(panel.chart, results.scene.units)),
    )


ACTIONS: dict[str, Action] = (
    structure.ACTIONS
    | references.ACTIONS
    | files.ACTIONS
    | importing.ACTIONS
    | reporting.ACTIONS
    | by_name(go_to, download_csv)
)
ACTIONS |= {name: action for page in PAGES.values() for name, action in page.actions.items()}
DIALOGS = (
    files.DIALOGS | designs.DIALOGS | {"import": importing.import_dialog, "report": reporting.report_dialog}
)
JOBS = {name: job for page in PAGES.values() for name, job in page.jobs.items()}


def _act(session: Session, action: Arguments) -> tuple[Session, bool]:
    """The session after an action, and whether it was done. One that fails changes nothing."""
    changed = session.model_copy(deep=True)
    try:
        ACTIONS[action["do"]](changed, action)
    except InputError as error:
        session.message = Units(session.units).reword(str(error))
    except Exception:
        log.exception("action %r failed", action.get("do"))
        session.message = OUR_FAULT
    else:
        return changed, True
    return session, False


def _dialog(session: Session) -> str:
    if session.dialog not in DIALOGS:
        return ""
    try:
        title, content = DIALOGS[session.dialog](session)
    except InputError as error:
        title, content = "Not yet", shell.explain(error, session)
    return markup(shell.dialog(title, content, session.dialog))


def _screen(session: Session) -> Screen:
    try:
        screen = draw(session)
        screen.regions["dialog"] = _dialog(session)
    except Exception:
        log.exception("drawing %r failed", session.path)
        regions = {
            "header": markup(shell.header(session, "")),
            "summary": markup(shell.explain(refuse("", OUR_FAULT), session)),
        }
        return Screen(regions | {"dialog": _dialog(session) if session.dialog == "open" else ""})
    return screen


class Turn(NamedTuple):
    """A request once its action is done."""

    session: Session
    changed: bool  # so that the browser must take the session
    failed: bool

    def outcome(self) -> ScreenReply:
        session = self.session
        return {
            "acted": True,
            "message": session.message,
            "failed": self.failed,
            "download": session.download,
            "kept": session.kept,
            "session": session.model_dump() if self.changed else None,
        }


def take_turn(request: ScreenRequest, first: Project | None, author: str) -> Turn:
    session = Session.model_validate(request["session"])
    session.signed_in_as = author
    first_visit = not session.design
    if first_visit:
        session.design = plain(first or example(FIRST))
        session.kept = True
    action = request.get("action")
    if not action:
        return Turn(session, changed=first_visit, failed=False)
    session, done = _act(session, action)
    return Turn(session, changed=True, failed=not done)


def draw_turn(turn: Turn) -> Reply:
    screen = _screen(turn.session)
    reply = ScreenReply(
        regions=screen.regions,
        slots=screen.slots,
        view=screen.view,
        title=screen.title,
        stale=screen.stale,
        unfinished=screen.unfinished,
        good=screen.good,
    )
    return reply | turn.outcome(), screen.figures


def respond(request: ScreenRequest, first: Project | None = None, author: str = "") -> Reply:
    """However long it takes."""
    return draw_turn(take_turn(request, first, author))


def step_job(request: JobRequest) -> JobReply:
    """One more step of some long work."""
    try:
        job = JOBS[request["name"]]
        project = project_of(request["design"])
        return {
            "steps": job.steps(project),
            "part": job.step(project, request["parts"], request["subject"]),
        }
    except InputError as error:
        return {"error": Units(request.get("units", "si")).reword(str(error))}
    except Exception:
        log.exception("job %r failed", request["name"])
        return {"error": OUR_FAULT}
