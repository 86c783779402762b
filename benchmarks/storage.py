"""Listing among 10,000 revisions beside listing among 100, on both databases."""

import tempfile
from collections.abc import Callable
from dataclasses import replace

import headrace
from benchmarks.timing import side_by_side
from headrace_dashboard.storage.designs import Store, new_revision
from storage.conftest import Postgres


def listings(url: str, count: int) -> tuple[Callable[[], object], ...]:
    """Half of the revisions are designs of their own, and half are one design's history."""
    store, text, long = Store(url), headrace.dumps(headrace.example()), new_revision("long", "a").design
    revisions = (new_revision(f"design {n}", "a") for n in range(count))
    store.restore_all(
        (replace(each, design=long) if n % 2 else each, text, False) for n, each in enumerate(revisions)
    )
    with store.database.transaction() as connection:
        connection.exec_driver_sql("ANALYZE")  # as PostgreSQL soon does by itself
    return store.listing, lambda: store.history(long)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        postgres = Postgres(folder)
        postgres.start()
        try:
            for name, url in (
                ("SQLite", lambda n: f"sqlite:///{folder}/{n}.sqlite3"),
                ("PostgreSQL", lambda n: postgres.new_database()),
            ):
                few, many = (listings(url(count), count) for count in (100, 10_000))
                for what, *works in zip(("designs", "history"), few, many, strict=True):
                    before, after = side_by_side(*works, 101)
                    print(
                        f"{name}, {what}: {1e3 * before:.2f} ms and {1e3 * after:.2f} ms; ratio {after / before:.2f}"
                    )
        finally:
            postgres.stop()
