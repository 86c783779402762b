"""Work that outlasts its request."""

import threading

import pytest

from headrace import progress
from headrace_dashboard.web import polling, respond, warming

SESSION = {"path": "/methods"}


@pytest.fixture
def slow(monkeypatch):
    """An action that goes on until it is let finish."""
    begun, finish, ended = threading.Event(), threading.Event(), threading.Event()

    def action(session, args):
        try:
            while not finish.wait(0.01):
                progress.report("Digging", 1, 4)
                begun.set()
            session.message = "Dug"
        finally:
            ended.set()

    monkeypatch.setitem(respond.ACTIONS, "dig", action)
    monkeypatch.setattr(polling, "WAIT_S", 0.05)
    ticket = ask(session=SESSION, action={"do": "dig"})["working"]["ticket"]
    assert begun.wait(30)
    yield ticket, finish, ended
    finish.set()


def ask(**request):
    return polling.reply_in_time(request, None, "")[0]


def test_its_progress_is_given_until_its_result_is(slow):
    ticket, finish, _ = slow
    working = ask(ticket=ticket)["working"]
    assert (working["doing"], working["share"]) == ("Digging", 0.25)
    finish.set()
    while "working" in (reply := ask(ticket=ticket)):
        pass
    assert (reply["message"], ask(ticket=ticket)["unknown"]) == ("Dug", True)


def test_it_ends_when_it_is_dropped(slow):
    ticket, _, ended = slow
    ask(drop=ticket)
    assert ended.wait(30)


def test_a_server_that_is_compiling_says_so(monkeypatch, tmp_path):
    monkeypatch.setattr(warming, "ready_mark", lambda: tmp_path / "ready")
    monkeypatch.setattr(warming, "_compiling_until", float("inf"))
    assert "compiling" in ask(session=SESSION)["working"]["doing"]
    (tmp_path / "ready").touch()
    assert "compiling" not in str(ask(session=SESSION).get("working"))
