"""Cutting off a database connection that has gone silent, which no setting of the server's can do."""

import contextlib
import socket
import threading
from time import monotonic
from types import TracebackType

import sqlalchemy as sa

SILENCE_S = 10.0


class Deadline:
    """While it is entered, each statement on the connection must be answered in time."""

    def __init__(self, connection: sa.Connection, seconds: float) -> None:
        self.connection, self.seconds = connection, seconds
        self.due = monotonic() + seconds
        self.left = threading.Event()

    def __enter__(self) -> None:
        if fileno := getattr(self.connection.connection.driver_connection, "fileno", None):  # SQLite has none
            line = socket.fromfd(fileno(), socket.AF_INET, socket.SOCK_STREAM)
            threading.Thread(target=self._watch, args=(line,), daemon=True).start()
        for event in ("before_cursor_execute", "commit"):
            sa.event.listen(self.connection, event, self._renew)

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.left.set()

    def _renew(self, *_: object) -> None:
        self.due = monotonic() + self.seconds

    def _watch(self, line: socket.socket) -> None:
        with line:
            while not self.left.wait(max(self.due - monotonic(), 0)):
                if monotonic() >= self.due:
                    with contextlib.suppress(OSError):
                        line.shutdown(socket.SHUT_RDWR)
                    return
