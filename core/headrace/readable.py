"""How a result reads in a terminal and in a notebook."""

import dataclasses
from collections.abc import Mapping
from html import escape
from textwrap import shorten
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar

from pydantic import BaseModel

from headrace.errors import refuse
from headrace.results import plain_fields

if TYPE_CHECKING:
    import pandas as pd

_MOST_NAMES, _MOST_NOTES, _MOST_NUMBERS = 5, 3, 4
_LONGEST_TEXT = 65
Rows = Mapping[Any, Mapping[str, Any]]


def _is_a_few_numbers(value: object) -> bool:
    if not dataclasses.is_dataclass(value):
        return False
    own = vars(value).values()
    return len(own) <= _MOST_NUMBERS and all(isinstance(item, float | int | None) for item in own)


def _short(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, Mapping):
        names = [str(name) for name in value]
        more = f", and {len(names) - _MOST_NAMES} more" if len(names) > _MOST_NAMES else ""
        value = f"{{{', '.join(names[:_MOST_NAMES])}{more}}}"
    elif isinstance(value, tuple):
        are_numbers = all(isinstance(item, float) for item in value)
        value = f"({', '.join(map(_short, value))})" if are_numbers else f"({len(value)} in all)"
    elif _is_a_few_numbers(value):
        value = ", ".join(f"{name} {_short(item)}" for name, item in vars(value).items())
    elif dataclasses.is_dataclass(value) or isinstance(value, BaseModel):
        value = f"{type(value).__name__}(…)"
    text = str(value)
    return text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"


class Readable:
    """The base of a frozen dataclass of results."""

    _ROWS_ARE: ClassVar[tuple[str, ...]] = ()  # what names a row of its summary

    def __init_subclass__(cls) -> None:
        cls.__repr__ = Readable.__repr__  # type: ignore[method-assign]  # or the dataclass would write its own

    def _fields(self) -> dict[str, str]:
        own: Any = self
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(own) if field.repr}
        values = self._headlines() | values
        values.pop("notes", None)
        return {name: _short(value) for name, value in values.items() if value not in (None, (), {}, "")}

    def _headlines(self) -> dict[str, object]:
        """What to print first, for a result whose figures all lie deeper than its fields."""
        return {}

    def __repr__(self) -> str:
        fields = self._fields()
        width = max(map(len, fields), default=0)
        lines = [f"{name:{width}}  {text}" for name, text in fields.items()]
        notes = getattr(self, "notes", ())
        lines += [
            f"Note: {shorten(note, width + _LONGEST_TEXT, placeholder=' …')}" for note in notes[:_MOST_NOTES]
        ]
        if len(notes) > _MOST_NOTES:
            lines.append(f"And {len(notes) - _MOST_NOTES} more in `notes`.")
        return "\n  ".join([type(self).__name__, *lines])

    def _repr_html_(self) -> str:
        rows = (f"<tr><th>{name}</th><td>{escape(text)}</td></tr>" for name, text in self._fields().items())
        fields = f"<table><caption>{type(self).__name__}</caption>{''.join(rows)}</table>"
        notes = "".join(f"<p>{escape(note)}</p>" for note in getattr(self, "notes", ()))
        return fields + (self.summary().to_html(na_rep="") if self._ROWS_ARE else "") + notes

    def _rows(self) -> Rows:
        return {0: plain_fields(self)}

    def summary(self) -> "pd.DataFrame":
        """A row for each case, event, check or other part; or one row, of the result's own plain fields."""
        import pandas as pd

        rows = self._rows()
        found = pd.DataFrame(list(rows.values()))
        if self._ROWS_ARE and rows:
            labels = [label if isinstance(label, tuple) else (label,) for label in rows]
            columns = pd.DataFrame(labels, columns=list(self._ROWS_ARE))
            found.index = columns.set_index(list(self._ROWS_ARE)).index
        return found


class Analysis(Readable):
    """What a public function gives. It knows its project, and so can be drawn."""

    def figures(self, *, units: Literal["si", "us"] = "si", **pickers: str) -> dict[str, Any]:
        """The dashboard's own plots of this result, as Plotly figures by their titles.

        A picker, such as `tank`, `case`, `event` or `conduit`, chooses as the page's own does.
        """
        from importlib.metadata import entry_points

        # The library imports no plotting code; the dashboard offers it through the package's metadata.
        draw = next(iter(entry_points(group="headrace.figures"))).load()
        project, own_pickers = vars(self).get("_origin", (None, {}))
        if units not in ("si", "us"):
            raise refuse("units", f'must be "si" or "us", not {units!r}')
        return dict(draw(self, project, units, own_pickers | pickers))


AnyAnalysis = TypeVar("AnyAnalysis", bound=Analysis)


def of_project(result: AnyAnalysis, project: object, tank: str | None = None) -> AnyAnalysis:
    """A copy that knows its project. The result itself may be shared by projects that move the same water."""
    own = object.__new__(type(result))  # as copy.copy makes it, in a fifth of the time
    vars(own).update(vars(result), _origin=(project, {"tank": tank} if tank else {}))
    return own
