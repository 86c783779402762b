"""The inputs of a section that is fed by files."""

import htpy as h

from headrace_dashboard.components.form import Form
from headrace_dashboard.components.widgets import button, buttons, file_button
from headrace_dashboard.editing.draft import Path, dotted


def record_section(form: Form, section: str, uploads: dict[str, str], first: list[str]) -> h.Node:
    """A section that is fed by files: its uploads stand first, whether or not it exists yet."""

    def folded(path: Path) -> h.Node:
        return form.group(form.spec(path).label, [path], form.table(path))

    tables = [[section, key] for key in form.keys([section]) if form.spec([section, key]).kind == "table"]
    form.custom |= {dotted(path): folded for path in tables}
    loaders = buttons(
        [file_button(label, "begin_import", path=[section, key]) for key, label in uploads.items()]
    )
    if form.raw([section]) is None:
        content: h.Node = [
            form.add_button([section], "Made-up data, to try"),
            h.p(".help")[form.spec([section]).help],
        ]
    else:
        content = [form.some([section], first), button("Remove", "remove", "quiet danger", path=[section])]
    return form.group(
        form.spec([section]).label, [[section]], h.div(".field")[loaders], content, start_open=True
    )
