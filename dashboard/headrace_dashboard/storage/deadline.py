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
        self.connection = connection
        self.seconds = seconds
        self.due = monotonic() + seconds
        self.exited = threading.Event()

    def __enter__(self) -> None:
        if fileno := getattr(self.connection.connection.driver_connection, "fileno", None):  # SQLite has none
            wire = socket.fromfd(fileno(), socket.AF_INET, socket.SOCK_STREAM)
            threading.Thread(target=self._watch, args=(wire,), daemon=True).start()
        for event in ("before_cursor_execute", "commit"):
            sa.event.listen(self.connection, event, self._renew)

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.exited.set()

    def _renew(self, *_: object) -> None:
        self.due = monotonic() + self.seconds

    def _watch(self, wire: socket.socket) -> None:
        with wire:
            while not self.exited.wait(max(self.due - monotonic(), 0)):
                if monotonic() >= self.due:
                    with contextlib.suppress(OSError):
                        wire.shutdown(socket.SHUT_RDWR)
                    return
