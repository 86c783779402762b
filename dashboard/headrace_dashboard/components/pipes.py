"""The editable grid of pipes."""

from collections.abc import Sequence

import htpy as h

from headrace_dashboard.components.form import Form
from headrace_dashboard.components.widgets import button, remark


def pipes_grid(form: Form, last_columns: Sequence[str]) -> h.Node:
    def split(index: int) -> h.Node:
        return button("Split", "split", "quiet", f"Split pipe {index + 1} into two in series", index=index)

    keys = ["name", "from", "to", "length_m", "area_m2", "count", *last_columns]
    return [
        h.h2["Pipes"],
        h.div(".scroll")[form.grid(["pipes"], keys, {"area_m2": "Size of a barrel"}, split)],
        remark(
            "Pipes join nodes by name. The schematic on the Overview adds and removes parts without any typed."
        ),
    ]
