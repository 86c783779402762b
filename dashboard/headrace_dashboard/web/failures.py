"""Counting wrong passwords, in a small file that the workers forked from one process share."""

import atexit
import contextlib
import math
import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Iterator, Mapping
from pathlib import Path

LONGEST_WAIT_S = 60
FORGOTTEN_AFTER_S = 900
_TABLE = "CREATE TABLE IF NOT EXISTS failures (client TEXT PRIMARY KEY, count INTEGER, last REAL)"
_COUNT = "INSERT INTO failures VALUES (?, 1, ?) ON CONFLICT (client) DO UPDATE SET count = count + 1, last = excluded.last"


class Failures:
    """After a few wrong passwords, each further one doubles a wait. No thread sleeps through it.

    `allowances` say how many are free for each way of naming the client.
    """

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="headrace-"))
        atexit.register(self._remove, os.getpid())

    def _remove(self, maker: int) -> None:
        if os.getpid() == maker:
            shutil.rmtree(self.folder, ignore_errors=True)

    @contextlib.contextmanager
    def _counts(self) -> Iterator[sqlite3.Connection]:
        self.folder.mkdir(mode=0o700, exist_ok=True)  # a cleaner of temporary files may have taken it
        with contextlib.closing(sqlite3.connect(self.folder / "failures", isolation_level=None)) as counts:
            counts.execute("PRAGMA synchronous = OFF")
            counts.execute("BEGIN IMMEDIATE")
            counts.execute(_TABLE)
            yield counts
            counts.execute("COMMIT")

    def attempt(self, allowances: Mapping[str, int]) -> int:
        """Count an attempt as failed until it is forgiven; or give the seconds that it must still wait."""
        now = time.time()
        longest = 0.0
        with self._counts() as counts:
            counts.execute("DELETE FROM failures WHERE last < ?", [now - FORGOTTEN_AFTER_S])
            for client, free in allowances.items():
                query = "SELECT count, last FROM failures WHERE client = ? AND count >= ?"
                for count, last in counts.execute(query, [client, free]):
                    doublings = min(count - free, 10)
                    wait = min(2**doublings, LONGEST_WAIT_S)
                    longest = max(longest, last + wait - now)
            if not longest:
                counts.executemany(_COUNT, [(client, now) for client in allowances])
        return math.ceil(longest)

    def forgive(self, allowances: Mapping[str, int]) -> None:
        with self._counts() as counts:
            query = "UPDATE failures SET count = max(count - 1, 0) WHERE client = ?"
            counts.executemany(query, [[client] for client in allowances])
