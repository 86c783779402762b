"""Write the parts of the manual that come from the code: the file's keys, the library's reference, and the published figures."""

import dataclasses
import inspect
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import headrace
from headrace.project.fields import Section
from headrace.project.model import Project
from headrace.project.schema import Spec, specs
from headrace.readable import Analysis
from headrace.validation import speed_rises
from headrace_dashboard.pages.methods import FIGURE_HEADINGS, figure_rows

DOCS = Path(__file__).parents[1] / "docs"
MARK = "<!-- Generated from here on by `make docs`. -->\n"


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (headings, ["---"] * len(headings), *rows))


def _sections(spec: Spec) -> tuple[type[Section], ...]:
    return _sections(spec.item) if spec.item else spec.sections


def _bound(value: float) -> str:
    """Short, unless that would round it."""
    return f"{value:g}" if float(f"{value:g}") == value else f"{value:.12g}"


def _values(spec: Spec) -> str:
    words = ", ".join(f"`{choice}`" for choice in spec.choices)
    if spec.item:
        return ("list of " if spec.kind == "list" else "by name: ") + _values(spec.item)
    if spec.kind == "section":
        return " or ".join(f"[{section.__name__}](#{section.__name__.lower()})" for section in spec.sections)
    if spec.kind == "table":
        return f"rows of {', '.join(f'`{column.name}`' for column in spec.columns)}"
    if spec.kind == "number":
        span = "number" if spec.least is None else f"{_bound(spec.least)} to {_bound(spec.most)}"
        return f"{span} {spec.unit.replace('%', 'as a fraction')}".strip() + (
            f", or {words}" if words else ""
        )
    return {"choice": words, "flag": "true or false", "names": "list of names", "text": "text"}[spec.kind]


def _default(spec: Spec) -> str:
    if spec.required:
        return "required"
    explained_by_its_help = "Blank:" in spec.help
    if explained_by_its_help or spec.default in (None, (), {}, ""):
        return ""
    return f"`{str(spec.default).lower()}`" if spec.kind == "flag" else f"`{spec.default}`"


def _reference() -> Iterator[str]:
    waiting: list[type[Section]] = [Project]
    for section in waiting:
        rows = []
        for key, spec in specs(section).items():
            waiting += [inner for inner in _sections(spec) if inner not in waiting]
            rows.append([f"`{key}`", _values(spec), _default(spec), spec.help])
        count = "exactly" if section.alternative_required else "at most"
        groups = "".join(
            f" Give {count} one of {', '.join(f'`{key}`' for key in group)}."
            for group in section.alternatives
        )
        yield f"\n### {section.__name__}\n\n{section.__doc__}{groups}\n\n{_table(['Key', 'Value', 'Default', 'Meaning'], rows)}"


def _speed_rises() -> str:
    rows = [[f"{time:g} s", *(f"{100 * rise:.1f} %" for rise in rises)] for time, *rises in speed_rises()]
    headings = ["Closing time", "By the curves", "Rated data like the curves", "Rated data of the type"]
    return (
        "\n## The speed rise from rated data\n\n"
        "The shipped Francis units trip, with the same starting time throughout. Data like the curves have "
        "their runaway speed of 2 and no efficiency curve; those of the type have 1.85 and Enomoto's curve. "
        "The two differ from the curves by up to an eighth. These curves are made up, "
        "so the verdict takes its allowance from the comparison with WHAMO.\n\n"
    ) + _table(headings, rows)


def _docstring(thing: Any) -> str:
    """From numpy's style to Markdown."""
    lead, *parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(thing) or "", flags=re.MULTILINE)
    lead, prompt, example = lead.partition(">>>")
    text = lead.strip() + "\n"
    sections = dict(zip(parts[::2], parts[1::2], strict=True)) | (
        {"Examples": prompt + example} if prompt else {}
    )
    for title, body in sections.items():
        if title == "Examples":
            text += f"\n```pycon\n{body.strip()}\n```\n"
            continue
        text += f"\n{title}:\n\n"
        for entry in re.split(r"\n(?=\S)", body.strip()):
            name, *words = entry.splitlines()
            meaning = " ".join(line.strip() for line in words)
            text += f"- `{name}`" + (f": {meaning}" if meaning else "") + "\n"
    return text


def _call(name: str, function: Any) -> str:
    parameters = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=inspect.Parameter.empty) for each in parameters if each.name != "self"]
    return f"`{name}{inspect.Signature(bare)}`"


def _library() -> Iterator[str]:
    things = {name: getattr(headrace, name) for name in headrace.__all__}
    things |= {"Project.with_values": Project.with_values, "Project.changed": Project.changed}
    things |= {"result.summary": Analysis.summary, "result.figures": Analysis.figures}
    for name, thing in sorted(things.items(), key=lambda item: item[0].lower()):
        yield f"\n## {name}\n\n"
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            yield f"{_call(name, thing)}\n\n"
        yield _docstring(thing)
        result = getattr(thing, "__annotations__", {}).get("return")
        if dataclasses.is_dataclass(result):
            fields = [f"`{field.name}`" for field in dataclasses.fields(result) if field.repr]
            yield f"\nIts fields: {', '.join(fields)}.\n"


def generated() -> dict[Path, str]:
    """Each page as it should be."""
    parts = {
        "project-file.md": "".join(_reference()),
        "library.md": "".join(_library()),
        "validation.md": "\n" + _table(FIGURE_HEADINGS, figure_rows()) + _speed_rises(),
    }
    return {
        DOCS / name: (DOCS / name).read_text(encoding="utf-8").partition(MARK)[0] + MARK + part
        for name, part in parts.items()
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")
