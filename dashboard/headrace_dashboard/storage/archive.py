"""Every revision as a zip of project files, with an index of who saved what."""

import datetime
import io
import json
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import asdict, replace
from typing import Annotated

from pydantic import AwareDatetime, BaseModel, StringConstraints, TypeAdapter, ValidationError

from headrace.errors import InputError, refuse
from headrace.project.file import LARGEST_FILE_BYTES, dumps, loads
from headrace_dashboard.storage.designs import Revision, Store, new_revision

LARGEST_UNPACKED_BYTES = 300_000_000
_INDEX = "index.json"
_Id = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{1,32}$")]


class _Entry(BaseModel):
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


def export_all(store: Store) -> bytes:
    content, index = io.BytesIO(), []
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for revision, project_file, archived in store.everything():
            stem = re.sub(r"\W+", "-", revision.name).strip("-")[:60]
            file = f"{revision.design}/{revision.number:04}-{stem}.toml"
            archive.writestr(file, project_file)
            index.append(asdict(revision) | {"file": file, "archived": archived})
        archive.writestr(_INDEX, json.dumps(index, indent=1, ensure_ascii=False))
    return content.getvalue()


def _checked(name: str, content: bytes) -> tuple[str, str]:
    """A project's name and its file, once it is known to open."""
    try:
        project = loads(content)
    except InputError as error:
        raise refuse("", f"Nothing was imported: “{name}” does not open. {error.faults[0]}") from None
    return project.name, dumps(project)


def _entries(archive: zipfile.ZipFile, author: str) -> Iterator[tuple[Revision, str, bool]]:
    def read(name: str, limit: int = LARGEST_FILE_BYTES) -> bytes:
        with archive.open(name) as member:
            return member.read(limit + 1)

    if sum(member.file_size for member in archive.infolist()) > LARGEST_UNPACKED_BYTES:
        raise refuse(
            "", f"The archive unpacks to more than the limit of {LARGEST_UNPACKED_BYTES // 10**6} MB."
        )
    if _INDEX not in archive.namelist():
        for file in (
            name for name in archive.namelist() if name.lower().endswith(".toml") and "__MACOSX" not in name
        ):
            name, project_file = _checked(file, read(file))
            yield new_revision(name, author, "Imported"), project_file, False
        return
    entries, unpacked = TypeAdapter(list[_Entry]).validate_json(read(_INDEX, LARGEST_UNPACKED_BYTES)), 0
    for entry in entries:
        unpacked += archive.getinfo(entry.file).file_size
        if unpacked > LARGEST_UNPACKED_BYTES:
            raise refuse("", "The archive's index names more than it holds.")
        saved_at = entry.saved_at.astimezone(datetime.UTC).isoformat(timespec="microseconds")
        revision = new_revision(entry.name, entry.author, entry.note, entry.page)
        revision = replace(revision, id=entry.id, design=entry.design, parent=entry.parent, saved_at=saved_at)
        yield revision, _checked(entry.file, read(entry.file))[1], entry.archived


def import_all(store: Store, content: bytes, author: str) -> int:
    """Import an export, any zip of project files, or one such file. Gives the count of revisions added."""
    if not content.startswith(b"PK"):
        name, project_file = _checked("The file", content)
        return store.restore_all([(new_revision(name, author, "Imported"), project_file, False)])
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            entries = list(_entries(archive, author))
    except (zipfile.BadZipFile, zlib.error, KeyError, EOFError, RuntimeError, ValidationError):
        raise refuse("", "Nothing was imported: the archive or its index is damaged.") from None
    return store.restore_all(entries)
