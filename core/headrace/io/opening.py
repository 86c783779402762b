"""Opening a plant, from a project file or a WHAMO deck."""

import os
from pathlib import Path

from headrace.errors import InputError
from headrace.io.decks.words import is_deck
from headrace.io.records.decoding import decode, read_bytes
from headrace.project import file
from headrace.project.model import Project


def deck_text(content: str | bytes) -> str | None:
    """A file's text, in any usual encoding, if it is a WHAMO deck."""
    try:
        text = content if isinstance(content, str) else decode(content)[0]
    except InputError:
        return None
    return text if len(content) <= file.LARGEST_FILE_BYTES and is_deck(text) else None


def _from_deck(text: str, as_written: bool) -> Project:
    from headrace.io.decks.project import deck_project

    return deck_project(text, as_written)


def load(path: str | os.PathLike[str], *, as_written: bool = False) -> Project:
    """Read a project file, with the tables that it names, or a WHAMO deck.

    Parameters
    ----------
    path : str or path
    as_written : bool
        Read a deck with straight lines in its schedules and no cut at column 80, not as WHAMO runs it.

    Returns
    -------
    Project
        A deck's `notes` say what was assumed, cut or ignored.

    Raises
    ------
    InputError
        With every fault found, by its key or, in a deck, its line.

    Examples
    --------
    >>> import tempfile, headrace
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     headrace.save(headrace.example(), f"{folder}/plant.toml")
    ...     load(f"{folder}/plant.toml").pipes[0].length_m
    3000.0
    """
    content = read_bytes(path, file.LARGEST_FILE_BYTES)
    if (text := deck_text(content)) is not None:
        return _from_deck(text, as_written)
    return file.with_its_tables(content, Path(path).parent)


def loads(content: str | bytes, *, as_written: bool = False) -> Project:
    """Read a project, or a WHAMO deck, from a file's content. No path that it names is opened.

    Parameters
    ----------
    content : str or bytes
    as_written : bool
        As for `load`.

    Returns
    -------
    Project

    Examples
    --------
    >>> from headrace import dumps, example
    >>> loads(dumps(example())) == example()
    True
    """
    text = deck_text(content)
    return file.from_toml(content) if text is None else _from_deck(text, as_written)
