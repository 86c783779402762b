"""Forms and grids for any part of the project, made from its declared fields."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import htpy as h
from markupsafe import Markup

from headrace.project.schema import Declared, kind_of, specs
from headrace_dashboard.components.inputs import Inputs
from headrace_dashboard.components.widgets import (
    action_menu,
    as_json,
    button,
    buttons,
    file_button,
    fold,
    options,
    remark,
)
from headrace_dashboard.editing.draft import Path, dotted

MOST_GRID_ROWS = 50
_ROWS_OF_A_LONG_TABLE = 4
# For a map in a run: the section whose nodes it may name, and its inputs' label by their unit.
_MAP_SOURCES = {"levels_m": "reservoirs", "inflows_m3s": "inflows_m3s"}
_MAP_LABELS = {"m": "Level of", "m³/s": "Inflow at"}


@dataclass
class Form(Inputs):
    """`custom` holds a page's own rendering of some keys, by their dotted name."""

    custom: dict[str, Callable[[Path], h.Node]] = field(default_factory=dict)

    def section_at(self, path: Path) -> type[Declared]:
        return self.spec(path).section_for(self.raw(path))

    def keys(self, path: Path) -> list[str]:
        """A section's keys, with each group of alternatives standing as its first."""
        section = self.section_at(path)
        later = {key for group in section.alternatives for key in group[1:]}
        keys = [key for key in specs(section) if key not in later and key != "format"]
        return sorted(keys, key=lambda key: key not in ("kind", "name"))

    def fields(self, path: Path, keys: Iterable[str]) -> list[h.Node]:
        return [self.item([*path, key]) for key in keys]

    def item(self, path: Path) -> h.Node:
        """Whatever the key at this path needs."""
        if own := self.custom.get(dotted(path)):
            return own(path)
        spec = self.spec(path)
        parent, key = path[:-1], str(path[-1])
        for main, companion in self.section_at(parent).companions:
            if key == companion and self.raw([*parent, main]) is None and self.raw(path) is None:
                return None
        if alternatives := self._alternatives(path):
            return self._one_of(path, alternatives)
        if key == "kind":
            return self._kind_menu(path)
        if spec.kind == "section" and spec.required:
            return [self.fault(path), self.fields(path, self.keys(path))]
        if spec.kind == "section":
            return self.part(path)
        if spec.kind == "list":
            return self.cards(path)
        if spec.kind == "map":
            return self.by_node(path)
        return self.table(path) if spec.kind == "table" else self.field(path)

    def _one_of(self, path: Path, alternatives: Sequence[str]) -> h.Node:
        """The input for a value that can be given in several ways."""
        parent = path[:-1]
        chosen, selector = self._selector(parent, alternatives)
        if self.spec([*parent, chosen]).kind == "number":
            return self.field([*parent, chosen], label=selector)
        if self.spec(path).kind == "number":
            return self.table([*parent, chosen], selector)
        tables = [[*parent, key] for key in alternatives]
        return [self.group(self.spec(own).label, [own], self.table(own)) for own in tables]

    def _kind_menu(self, path: Path) -> h.Element:
        parent = path[:-1]
        kinds = [str(kind_of(section)) for section in self.spec(parent).sections]
        action = as_json({"do": "choose_kind", "path": parent})
        select = h.select(data_action=action, aria_label="Shape")[options(kinds, self.raw(path))]
        help_line = h.p(".help")[self.spec(path).help]
        return h.div(".field.choice")[h.label[h.span(".name")["Shape"], select], help_line]

    def by_node(self, path: Path) -> h.Node:
        """A run's own levels or inflows: an input for each that the plant has."""
        spec = self.spec(path)
        source = _MAP_SOURCES[str(path[-1])]
        nodes = dict.fromkeys([*(self.raw([source]) or {}), *(self.raw(path) or {})])
        return [self.field([*path, node], label=f"{_MAP_LABELS[spec.unit]} “{node}”") for node in nodes]

    def _alternatives(self, path: Path) -> tuple[str, ...] | None:
        """The keys, this one among them, of which only one may be given."""
        return next((group for group in self.section_at(path[:-1]).alternatives if path[-1] in group), None)

    def _selector(self, path: Path, group: Sequence[str], removable: bool = False) -> tuple[str, Markup]:
        """The key in use among alternatives, and a menu that changes it."""
        chosen = next((key for key in group if self.raw([*path, key]) is not None), group[0])
        labels = {key: self.spec([*path, key]).label for key in group}
        if removable:
            labels[""] = "None"
        action = as_json({"do": "choose_key", "path": path, "group": group})
        current = "" if removable and self.raw(path) is None else chosen
        return chosen, action_menu("Given as", action, tuple(labels.items()), current)

    def add_button(self, path: Path, label: str | None = None) -> Markup:
        spec = self.spec(path)
        return button(f"+ {label or spec.label}", "add", "quiet", path=path)

    def part(
        self, path: Path, first: Sequence[str] = (), start_open: bool = True, skip: Sequence[str] = ()
    ) -> h.Node:
        """An optional section: its fields and a way to remove it, or a way to add it."""
        spec = self.spec(path)
        if self.raw(path) is None:
            return h.div(".absent")[self.add_button(path), self.fault(path) or h.p(".help")[spec.help]]
        remove = button(f"Remove {spec.label.lower()}", "remove", "quiet danger", path=path)
        return self.group(
            spec.label, [path], self.fault(path), self.some(path, first, skip), remove, start_open=start_open
        )

    def group(
        self, title: str, paths: Sequence[Path], *content: h.Node, start_open: bool = False
    ) -> h.Element:
        """A fold that opens by itself when any of these paths has a fault."""
        key = f"{dotted(paths[0]) if paths else ''}:{title}"
        return fold(title, content, key=key, start_open=start_open, force_open=self.faulty_under(paths))

    def folded(self, title: str, path: Path, keys: Sequence[str]) -> h.Element:
        """Some of a section's fields, in a fold."""
        return self.group(title, [[*path, key] for key in keys], self.fields(path, keys))

    def some(self, path: Path, first: Sequence[str] = (), skip: Sequence[str] = ()) -> h.Node:
        """A section's fields: these first and the rest folded, or all if none are named."""
        rest = [key for key in self.keys(path) if key not in first and key not in skip]
        if not first or not rest:
            return self.fields(path, [*first, *rest])
        return [self.fields(path, first), self.folded("More", path, rest)]

    def cards(self, path: Path, addable: bool = True) -> h.Node:
        """A list of sections, each in a fold."""
        label = self.spec(path).label.lower().removesuffix("s")
        cards = []
        for index in range(len(self.raw(path) or [])):
            own = [*path, index]
            remove = button(f"Remove {label}", "remove", "quiet danger", path=own)
            title = f"{label.capitalize()} “{self.value([*own, 'name']) or ''}”"
            content = (self.fault(own), self.some(own), remove)
            cards.append(
                fold(title, content, key=dotted(own), start_open=True, force_open=self.faulty_under([own]))
            )
        return [
            cards,
            h.div(".absent")[addable and self.add_button(path, label.capitalize()), self.fault(path)],
        ]

    def table(self, path: Path, label: h.Node = None) -> h.Node:
        """A table of numbers. Cells from a spreadsheet can be pasted into it."""
        spec = self.spec(path)
        rows = self.raw(path)
        load = file_button("From a file…", "begin_import", style="quiet", path=path)
        if rows is None:
            return h.div(".absent")[
                buttons(self.add_button(path), load), self.fault(path) or h.p(".help")[spec.help]
            ]
        shown = len(rows) if len(rows) <= MOST_GRID_ROWS else _ROWS_OF_A_LONG_TABLE
        titles = [self.units.title(column.label, column.unit) for column in spec.columns]
        body = [self._table_row([*path, index], titles) for index in range(shown)]
        grid = h.table(".grid", data_paste=as_json(path))[
            h.thead[h.tr[[h.th[title] for title in titles], h.td]], h.tbody[body]
        ]
        more = len(rows) > MOST_GRID_ROWS and remark(
            f"The first {shown} of {len(rows)} rows. Paste or load to replace all."
        )
        remove = not spec.required and button("Remove", "remove", "quiet danger", path=path)
        return h.div(".field.table")[
            h.span(".name")[label or spec.label],
            grid,
            more,
            buttons(not more and self.add_button(path, "Row"), load, remove),
            self.fault(path) or h.p(".help")[spec.help, " You can paste from a spreadsheet."],
        ]

    def _table_row(self, path: Path, titles: Sequence[str]) -> h.Element:
        name = f"row {int(path[-1]) + 1}"
        cells = [self.cell([*path, column], f"{title}, {name}") for column, title in enumerate(titles)]
        return h.tr[
            [h.td[cell] for cell in cells], h.td[button("✕", "remove", "quiet", f"Remove {name}", path=path)]
        ]

    def cell(self, path: Path, label: str) -> h.Node:
        """An input for a grid, where the heading is its label."""
        spec, parent = self.spec(path), path[:-1]
        if spec.kind == "list":
            return self.grid(path, list(specs(self.section_at([*path, 0]))))
        if spec.kind == "section":
            section = self.section_at(path)
            chosen, selector = self._selector(path, section.alternatives[0], removable=True)
            inputs = [self._with_unit([*path, chosen], label)]
            if companion := dict(section.companions).get(chosen):
                inputs += [h.span(".unit")["at"], self._with_unit([*path, companion], label)]
            return h.div(".inline")[selector, self.raw(path) is not None and inputs]
        if isinstance(path[-1], str) and (group := self._alternatives(path)):
            chosen, selector = self._selector(parent, group)
            return h.div(".inline")[selector, self._with_unit([*parent, chosen], label)]
        return [self.control(path, spec, label), self.fault(path), self.disagreement(path)]

    def _with_unit(self, path: Path, label: str) -> h.Node:
        spec = self.spec(path)
        unit = h.span(".unit")[self.units.name(spec.unit)]
        return [self.control(path, spec, f"{label}: {spec.label}"), unit, self.fault(path)]

    def grid(
        self,
        path: Path,
        keys: Sequence[str],
        titles: Mapping[str, str] = {},
        extra: Callable[[int], h.Node] | None = None,
        addable: bool = True,
    ) -> h.Node:
        """A list of sections, a row each. Keys that get no column are folded at the row's end."""
        label = self.spec(path).label.removesuffix("s")
        count = len(self.raw(path) or [])
        columns = [self.spec([*path, 0, key]) for key in keys]
        heads = [
            titles.get(key) or self.units.title(spec.label, spec.unit)
            for key, spec in zip(keys, columns, strict=True)
        ]
        rest = [key for key in self.keys([*path, 0]) if key not in keys]
        rows = []
        for index in range(count):
            own = [*path, index]
            name = f"{label.lower()} {index + 1}"
            cells = [
                h.td[self.cell([*own, key], f"{head}, {name}")] for key, head in zip(keys, heads, strict=True)
            ]
            ends = h.td(".ends")[
                extra and extra(index), button("✕", "remove", "quiet", f"Remove {name}", path=own)
            ]
            rows.append(h.tr[cells, ends])
            if rest:
                more = self.group(
                    "More", [[*own, key] for key in rest], h.div(".columns")[self.fields(own, rest)]
                )
                rows.append(h.tr(".more")[h.td(colspan=len(keys) + 1)[more]])
        head = h.thead[
            h.tr[[h.th(title=spec.help)[text] for text, spec in zip(heads, columns, strict=True)], h.td]
        ]
        return [
            count > 0 and h.table(".grid")[head, h.tbody[rows]],
            addable and self.add_button(path, label),
            self.fault(path),
        ]
