"""Answering every request in good time: with the result, or else with its progress and what is known so far."""

from functools import partial
from time import monotonic
from typing import Any

from headrace.progress import Abandoned
from headrace.project.model import Project
from headrace_dashboard.web import warming
from headrace_dashboard.web.protocol import JobReply, JobRequest, ScreenReply, ScreenRequest
from headrace_dashboard.web.respond import Reply, Turn, draw_turn, step_job, take_turn
from headrace_dashboard.web.tasks import Task, Tickets

WAIT_S = 1.2
_QUICK_WAIT_S = 0.4
_STARTING = (
    "Headrace has just started, and is compiling its solvers. This happens once, and takes a minute or two"
)


class _Pending:
    """One request's work. If the whole screen is slow, its summary is drawn beside it, without the events."""

    def __init__(self, request: ScreenRequest, first: Project | None, author: str) -> None:
        self.turn: Turn | None = None
        self.quick: Task[Reply] | None = None
        self.whole = Task(partial(self._work, request, first, author))

    def _work(self, request: ScreenRequest, first: Project | None, author: str) -> Reply:
        self.turn = take_turn(request, first, author)
        return draw_turn(self.turn)

    def so_far(self, deadline: float) -> ScreenReply:
        if self.turn is None:
            return {}
        if self.turn.session.dialog:  # which may be what is slow
            return self.turn.outcome()
        if self.quick is None:
            session = self.turn.session.model_copy(update={"hurried": True, "summary_only": True})
            self.quick = Task(partial(draw_turn, self.turn._replace(session=session)))
        if not self.quick.is_done_by(deadline) or self.quick.future.exception() is not None:
            return self.turn.outcome()
        summary, _ = self.quick.future.result()
        return summary | self.turn.outcome()

    def abandon(self) -> None:
        for task in filter(None, (self.whole, self.quick)):
            task.abandon()


_screens = Tickets[_Pending]()
_steps = Tickets[Task[JobReply]]()


def _was_abandoned(task: Task[Any]) -> bool:
    return task.future.done() and isinstance(task.future.exception(), Abandoned)


def reply_in_time(request: ScreenRequest, first: Project | None, author: str) -> Reply:
    """A request holds a session, or the ticket of an earlier one. Another worker may not know that ticket."""
    serial = ScreenReply(serial=request.get("serial"))
    deadline = monotonic() + WAIT_S
    if dropped := _screens.take(request.get("drop")):
        dropped.abandon()
    if not warming.is_ready():
        return serial | {"working": {"doing": _STARTING}}, []
    ticket = request.get("ticket")
    pending = _Pending(request, first, author) if "session" in request else _screens.take(ticket)
    done = pending is not None and pending.whole.is_done_by(deadline)
    if pending is None or _was_abandoned(pending.whole):
        return serial | {"unknown": True}, []
    if done:
        reply, figures = pending.whole.future.result()
        pending.abandon()  # its summary may still be at work
        return reply | serial, figures
    reply = ScreenReply() if request.get("summarised") else pending.so_far(deadline + _QUICK_WAIT_S)
    ticket = _screens.keep(pending, ticket)
    return reply | {"working": pending.whole.progress(ticket)} | serial, []


def step_in_time(request: JobRequest) -> JobReply:
    """The same for a step of a job."""
    serial = JobReply(serial=request.get("serial"))
    ticket = request.get("ticket")
    if dropped := _steps.take(request.get("drop")):
        dropped.abandon()
    task = Task(partial(step_job, request)) if "design" in request else _steps.take(ticket)
    done = task is not None and task.is_done_by(monotonic() + WAIT_S)
    if task is None or _was_abandoned(task):
        return serial | {"unknown": True}
    if done:
        return task.future.result() | serial
    ticket = _steps.keep(task, ticket)
    return serial | {"working": task.progress(ticket)}
