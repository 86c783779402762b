"""Reading and writing the project file."""

import contextlib
import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import ValidationError

from headrace.errors import Fault, InputError, refuse
from headrace.io.records.decoding import read_bytes, unicode_encoding
from headrace.project.connections import Connections
from headrace.project.faults import validated
from headrace.project.model import FORMAT, Project, required_project
from headrace.project.tables import embed_table, named_tables
from headrace.results import plain

LARGEST_FILE_BYTES = 5_000_000
_ROW_OVER_LINES = re.compile(r"\[\n((?: {8}[-+.\de]+,\n)+) {4}\]")


def with_its_tables(content: bytes, folder: Path) -> Project:
    """A project from a file's content, with the tables that it names read from beside it."""
    data = read_toml(content)
    unread = {}  # why a table could not be read, by its key
    for keys, spec, name in list(named_tables(data)):
        try:
            embed_table(data, keys, spec, read_bytes(folder / name))
        except InputError as error:
            unread[".".join(map(str, keys))] = f'in "{name}": {error.faults[0].reason}'
    try:
        return from_data(data)
    except InputError as error:
        faults = [Fault(fault.key, unread.get(fault.key, fault.reason)) for fault in error.faults]
        raise InputError(faults) from None


def from_toml(content: str | bytes) -> Project:
    """A project from a file's content. No path that it names is opened."""
    return from_data(read_toml(content))


def _on_one_line(row: re.Match[str]) -> str:
    numbers = " ".join(row[1].split()).removesuffix(",")
    return f"[{numbers}]"


def dumps(project: Project) -> str:
    """Give a project as the text of a complete file, with its tables in it.

    Parameters
    ----------
    project : Project

    Returns
    -------
    str
        TOML, in SI, with the keys that were given and no defaults.

    Examples
    --------
    >>> from headrace import example, loads
    >>> loads(dumps(example("akimoto"))) == example("akimoto")
    True
    """
    text = tomli_w.dumps(plain(required_project(project)))
    # The writer gives each number its own line; a table reads better with a row a line.
    return _ROW_OVER_LINES.sub(_on_one_line, text)


def save(project: Project, path: str | os.PathLike[str]) -> None:
    """Write a project file. A failure leaves an existing file as it was.

    Parameters
    ----------
    project : Project
    path : str or path
        Gets the text of `dumps`, in UTF-8.

    Examples
    --------
    >>> import tempfile
    >>> from headrace import example, load
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(example("akimoto"), f"{folder}/plant.toml")
    ...     load(f"{folder}/plant.toml").name
    'Akimoto 1915: simple tank'
    """
    partial = Path(f"{os.fspath(path)}.partial")
    try:
        partial.write_text(dumps(project), encoding="utf-8")
    except OSError as error:
        error.filename = os.fspath(path)
        raise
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
    try:
        return content.decode(unicode_encoding(content))
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise refuse("", f"line {line} is not UTF-8 or UTF-16 text; save the file as UTF-8") from None
