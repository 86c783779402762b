"""The shipped project files."""

from pathlib import Path

from headrace.errors import refuse
from headrace.project.faults import nearest
from headrace.project.file import from_toml
from headrace.project.model import Project

FIRST = "enomoto-today"  # a first visit opens on it
_FOLDER = Path(__file__).parent


def example_names() -> list[str]:
    """Every example, that of a first visit first."""
    return sorted((path.stem for path in _FOLDER.glob("*.toml")), key=lambda name: (name != FIRST, name))


def example_text(name: str) -> str:
    """An example's file, with its comments."""
    if name not in example_names():
        raise refuse("", f'no example is named "{name}"' + nearest(name, example_names()))
    return (_FOLDER / f"{name}.toml").read_text(encoding="utf-8")


def example(name: str = "enomoto") -> Project:
    """Give a shipped example. Its notes say which of its figures are published, and which made up.

    Parameters
    ----------
    name : str
        One that `headrace example` lists.

    Returns
    -------
    Project

    Examples
    --------
    >>> example("enomoto").pipes[0].length_m
    3000.0
    """
    return from_toml(example_text(name))
