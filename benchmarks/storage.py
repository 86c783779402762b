"""Listing among 10,000 revisions beside listing among 100, on both databases."""

import tempfile
import time
import zipfile
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import headrace
from benchmarks.timing import megabytes, side_by_side
from headrace_dashboard.storage.archive import read_archive, write_archive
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


def backup_and_restore(folder: str, count: int = 12_000) -> None:
    """Of designs that each hold a river's record, beside only writing their files to a zip."""
    text = headrace.dumps(headrace.example("made-up-river"))
    source, target = (Store(f"sqlite:///{folder}/{name}.sqlite3") for name in ("source", "target"))
    source.restore_all((new_revision(f"design {n}", "a"), text, False) for n in range(count))
    times = [time.perf_counter()]
    with zipfile.ZipFile(f"{folder}/plain.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for number in range(count):
            archive.writestr(f"{number}.toml", text)
    times.append(time.perf_counter())
    with Path(folder, "backup.zip").open("w+b") as file:
        write_archive(source, file)
        times.append(time.perf_counter())
        assert read_archive(target, file, "a") == count
    plain, backup, restore = (end - start for start, end in pairwise([*times, time.perf_counter()]))
    print(
        f"{count:,} revisions of {len(text) / 1e3:.0f} kB: backup {backup:.1f} s, restore {restore:.1f} s, "
        f"{backup / plain:.1f} and {restore / plain:.1f} times a plain zip; {megabytes():.0f} MB"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        backup_and_restore(folder)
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
