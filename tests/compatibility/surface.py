"""Everything that a user's program or file may rely on, as a set of lines."""

import dataclasses
import inspect
import typing

import typer.main

import headrace
from headrace.project.fields import Section
from headrace.project.schema import specs
from headrace_dashboard.cli.main import app
from headrace_dashboard.pages.registry import PAGES


def _keys(section, seen):
    seen.add(section)
    for key, spec in specs(section).items():
        name = f"key {section.__name__}.{key}"
        yield f"{name} default {spec.default!r}" if spec.default not in (None, (), {}) else name
        yield from (f"{name} takes {choice}" for choice in spec.choices)
        for inner in (spec.item or spec).sections:
            yield from () if inner in seen else _keys(inner, seen)


def _fields(annotation, path, seen):
    if dataclasses.is_dataclass(annotation) and annotation not in seen:
        hints = typing.get_type_hints(annotation)
        for field in dataclasses.fields(annotation):
            if field.repr:
                yield f"result {path}.{field.name}"
                yield from _fields(hints[field.name], f"{path}.{field.name}", {*seen, annotation})
        yield from (
            f"result {path}.{name}"
            for name in ("series", "lowest_series", "search", "envelope")
            if hasattr(annotation, name)
        )
    for inner in typing.get_args(annotation):
        yield from _fields(inner, path, seen)


def surface():
    lines = {f"page {path}" for path in PAGES} | set(_keys(headrace.Project, {Section}))
    for name in headrace.__all__:
        thing = getattr(headrace, name)
        lines.add(f"name {name}")
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            for place, parameter in enumerate(inspect.signature(thing).parameters.values()):
                lines.add(
                    f"argument {name} {parameter.name}"
                    + f" at {place}" * (parameter.kind != parameter.KEYWORD_ONLY)
                )
        if inspect.isfunction(thing):
            lines |= set(_fields(typing.get_type_hints(thing)["return"], name, set()))
    for name, command in typer.main.get_command(app).commands.items():
        lines |= {f"command {name} {flag}" for parameter in command.params for flag in parameter.opts}
    return lines
