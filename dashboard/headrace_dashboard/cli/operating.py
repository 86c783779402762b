"""The commands for whoever hosts Headrace."""

from pathlib import Path
from typing import Annotated

import typer

from headrace.errors import refuse

Archive = Annotated[Path, typer.Argument(help="A zip file.", show_default=False)]


def backup(file: Archive) -> None:
    """Write every saved revision to a zip file."""
    from headrace_dashboard.storage.archive import write_archive
    from headrace_dashboard.storage.designs import store

    unfinished = file.with_name(f"{file.name}.part")  # so that a failure spoils no earlier backup
    try:
        with unfinished.open("wb") as target:
            count = write_archive(store(), target)
        unfinished.replace(file)
    except OSError as error:
        raise refuse("", f"cannot write {file}: {error.strerror}") from None
    finally:
        unfinished.unlink(missing_ok=True)
    print(f"Wrote {count:,} revisions to {file}")


def restore(file: Archive) -> None:
    """Add the revisions of a backup that the database lacks."""
    from headrace_dashboard.storage.archive import read_archive
    from headrace_dashboard.storage.designs import store

    try:
        with file.open("rb") as source:
            count = read_archive(store(), source, author="unknown")
    except OSError as error:
        raise refuse("", f"cannot read {file}: {error.strerror}") from None
    print(f"Added {count:,} revisions")


def prepare() -> None:
    """Compile the solvers into the cache, so that the next start is quick."""
    from headrace.solvers.jit.cache import cache_folder
    from headrace_dashboard.compiling import compile_all

    if cache_folder() is None:
        raise refuse("NUMBA_CACHE_DIR", "must name a folder that can be written")
    if not compile_all():
        raise refuse("", "the solvers could not be compiled")
    print(f"The solvers are in {cache_folder()}")
