"""Every revision as a zip of project files, with an index of who saved what."""

import datetime
import io
import json
import math
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import IO, Annotated

from pydantic import AwareDatetime, BaseModel, StringConstraints, TypeAdapter, ValidationError

from headrace.errors import InputError, refuse
from headrace.progress import report
from headrace.project.file import LARGEST_FILE_BYTES, dumps, from_toml
from headrace_dashboard.storage.designs import Entry, Store, new_revision, repeatable

LARGEST_UNPACKED_BYTES = 300_000_000
LARGEST_UPLOAD_BYTES = 100_000_000
_INDEX = "index.json"
_Id = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{1,32}$")]


class _IndexEntry(BaseModel):
    file: str
    id: _Id
    design: _Id
    parent: _Id | None
    name: str
    author: str
    note: str
    page: Annotated[str, StringConstraints(pattern=r"^/[a-z]{0,30}$")]
    saved_at: AwareDatetime
    archived: bool


def write_archive(store: Store, target: IO[bytes]) -> int:
    """Write every revision, a few at a time. Gives their count."""
    index: list[dict[str, object]] = []
    total = store.size().revisions
    with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for revision, project_file, archived in store.everything():
            report("Exporting the revisions", len(index), total)
            stem = re.sub(r"\W+", "-", revision.name).strip("-")[:60]
            file = f"{revision.design}/{revision.number:04}-{stem}.toml"
            archive.writestr(file, project_file)
            index.append(asdict(revision) | {"file": file, "archived": archived})
        archive.writestr(_INDEX, json.dumps(index, indent=1, ensure_ascii=False))
    return len(index)


def export_all(store: Store) -> bytes:
    """For a download. What an import would refuse is not written."""
    if store.size().characters <= LARGEST_UNPACKED_BYTES:
        content = io.BytesIO()
        write_archive(store, content)
        with zipfile.ZipFile(content) as archive:
            unpacked = _unpacked(archive)
        if unpacked <= LARGEST_UNPACKED_BYTES and len(content.getbuffer()) <= LARGEST_UPLOAD_BYTES:
            return content.getvalue()
    raise refuse("", "There is more than a browser can import again. Run “headrace backup” on the server.")


def _unpacked(archive: zipfile.ZipFile) -> int:
    return sum(member.file_size for member in archive.infolist())


def _loose_file(name: str, content: bytes, author: str, token: str) -> Entry:
    """A project file as a new design, once it is known to open."""
    try:
        project = from_toml(content)
    except InputError as error:
        raise refuse("", f"Nothing was imported: “{name}” does not open. {error.faults[0]}") from None
    revision = repeatable(new_revision(project.name, author, "Imported"), token, name)
    return Entry(revision, dumps(project), archived=False)


def _indexed(archive: zipfile.ZipFile) -> Iterator[Entry]:
    """The revisions as they were stored. The zip's checksums stand for them, so none is opened."""
    entries = TypeAdapter(list[_IndexEntry]).validate_json(archive.read(_INDEX))
    if len({entry.file for entry in entries}) < len(entries):
        raise refuse("", "The archive's index names more than it holds.")
    for done, entry in enumerate(entries):
        report("Importing the revisions", done, len(entries))
        saved_at = entry.saved_at.astimezone(datetime.UTC).isoformat(timespec="microseconds")
        revision = new_revision(entry.name, entry.author, entry.note, entry.page)
        revision = replace(revision, id=entry.id, design=entry.design, parent=entry.parent, saved_at=saved_at)
        yield Entry(revision, archive.read(entry.file).decode(), entry.archived)


def _loose_files(archive: zipfile.ZipFile, author: str, token: str) -> list[Entry]:
    """All are opened before any is stored, so that the database is not held meanwhile."""
    names = [name for name in archive.namelist() if name.lower().endswith(".toml") and "__MACOSX" not in name]
    entries = []
    for done, name in enumerate(names):
        report("Reading the project files", done, len(names))
        with archive.open(name) as member:
            content = member.read(LARGEST_FILE_BYTES + 1)  # just enough to show that one is too large
        entries.append(_loose_file(name, content, author, token))
    return entries


def read_archive(
    store: Store, source: IO[bytes], author: str, token: str = "", largest: float = math.inf
) -> int:
    """Add an archive's revisions, all or none. Gives the count of those that were not here yet."""
    try:
        with zipfile.ZipFile(source) as archive:
            if _unpacked(archive) > largest:
                advice = "Run “headrace restore” on the server."
                raise refuse("", f"The archive unpacks to more than {largest / 1e6:.0f} MB. {advice}")
            if _INDEX in archive.namelist():
                return store.restore_all(_indexed(archive))
            return store.restore_all(_loose_files(archive, author, token))
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError, UnicodeError, ValidationError):
        raise refuse("", "Nothing was imported: the archive or its index is damaged.") from None


def import_all(store: Store, content: bytes, author: str, token: str = "") -> int:
    """An upload: an export, any zip of project files, or one such file."""
    if token:
        token = f"{token} {zlib.crc32(content)}"
    if not content.startswith(b"PK"):
        return store.restore_all([_loose_file("The file", content, author, token)])
    return read_archive(store, io.BytesIO(content), author, token, LARGEST_UNPACKED_BYTES)
