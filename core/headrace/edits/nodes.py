"""Keeping all that refers to a node in step, when the node is renamed or goes. These work on a file's data."""

from collections.abc import Callable
from typing import Any

from headrace.edits.tanks import Table
from headrace.project.connections import SHORT_FORM_TANKS

DEVICE_GROUPS = ("nozzles", "valves", "machines")


def tables_by_node(data: Table) -> list[Table]:
    """Every table whose keys are nodes."""
    runs = [*data.get("load_cases", []), *data.get("events", [])]
    tables = [data.get(key) for key in ("elevations_m", "inflows_m3s", "tanks", "reservoirs")]
    tables += [
        run.get(key)
        for run in runs
        for key in ("levels_m", "inflows_m3s", "openings", "flows_m3s", "trips", "level_schedules_m")
    ]
    return [table for table in tables if table]


def rename_node(data: Table, old: str, new: str, text: Callable[[Any], Any] = lambda name: name) -> None:
    """`text` reads a name, where the data may hold it in another form."""
    for pipe in data["pipes"]:
        for end in ("from", "to"):
            if text(pipe.get(end)) == old:
                pipe[end] = new
    for group in DEVICE_GROUPS:
        for device in data.get(group, []):
            if text(device.get("name")) == old:
                device["name"] = new
    if old in SHORT_FORM_TANKS and old in data:
        data.setdefault("tanks", {})[old] = data.pop(old)
    for table in tables_by_node(data):
        if old in table:
            table.setdefault(new, table.pop(old))
    for measurement in data.get("measurements", ()):
        if text(measurement.get("node")) == old:
            measurement["node"] = new
    for alias, node in data.get("node_aliases", {}).items():
        if node == old:
            data["node_aliases"][alias] = new
    if old in data.get("dead_ends", ()):
        data["dead_ends"] = [new if name == old else name for name in data["dead_ends"]]


def forget_node(data: Table, node: str) -> None:
    """Take out all that stands at a node or refers to it, but for the pipes."""
    for table in tables_by_node(data):
        table.pop(node, None)
    if node in SHORT_FORM_TANKS:
        data.pop(node, None)
    for group in DEVICE_GROUPS:
        if group in data:
            data[group] = [device for device in data[group] if device["name"] != node]
    if "dead_ends" in data:
        data["dead_ends"] = [name for name in data["dead_ends"] if name != node]
