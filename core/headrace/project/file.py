"""Reading and writing the project file."""

import codecs
import contextlib
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError

from headrace.errors import InputError, refuse
from headrace.project.connections import Connections
from headrace.project.faults import validated
from headrace.project.model import FORMAT, Project
from headrace.results import plain

LARGEST_FILE_BYTES = 5_000_000


def load(path: str | os.PathLike[str]) -> Project:
    """Read a project file. Raises InputError with every fault found."""
    try:
        with Path(path).open("rb") as file:
            content = file.read(LARGEST_FILE_BYTES + 1)
    except OSError as error:
        raise refuse("", f"cannot read {path}: {error.strerror}") from None
    return loads(content)


def loads(content: str | bytes) -> Project:
    """Read a project from a file's content. No path that it names is opened."""
    return from_data(read_toml(content))


def dumps(project: Project) -> str:
    """The project as the text of a complete file."""
    text = tomli_w.dumps(plain(project))
    # The writer gives each number its own line; a table reads better with a row a line.
    return re.sub(
        r"\[\n((?: {8}[-+.\de]+,\n)+) {4}\]", lambda row: f"[{' '.join(row[1].split())[:-1]}]", text
    )


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project file. A failure leaves an existing file as it was."""
    partial = Path(f"{os.fspath(path)}.partial")
    partial.write_text(dumps(project), encoding="utf-8")
    partial.replace(path)


def read_toml(content: str | bytes) -> dict[str, Any]:
    """A file's keys and values, not yet validated."""
    if len(content) > LARGEST_FILE_BYTES:
        raise refuse("", f"the project file is larger than the limit of {LARGEST_FILE_BYTES // 10**6} MB")
    text = content if isinstance(content, str) else _decode(content)
    try:
        return tomllib.loads(re.sub(r"\r\n?", "\n", text.removeprefix("\ufeff")) + "\n")
    except (ValueError, RecursionError) as error:
        raise refuse("", f"this is not valid TOML: {error}") from None


def from_data(data: Mapping[str, Any]) -> Project:
    """Validate a file's keys and values."""
    version = data.get("format")
    if isinstance(version, int) and version > FORMAT:
        raise refuse("format", f"is {version}, newer than this Headrace reads ({FORMAT}); upgrade Headrace")
    try:
        return validated(Project, data)
    except InputError as error:
        faults = list(error.faults)
    with contextlib.suppress(ValidationError):
        known = {fault.key for fault in faults}
        faults += [fault for fault in Connections.model_validate(data).faults() if fault.key not in known]
    raise InputError(faults)


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise refuse("", f"line {line} is not UTF-8 or UTF-16 text; save the file as UTF-8") from None
