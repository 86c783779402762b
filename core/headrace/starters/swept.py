"""A design with other sizes, whose measured losses still suit its pipes."""

from collections.abc import Mapping

from headrace.project.model import Project


def with_swept(project: Project, values: Mapping[str, float]) -> Project:
    """The design with these values.

    A measured loss follows its pipe's size and length by Manning's law: it goes as L Q² / D^(16/3),
    where Q is the flow in one barrel.
    """
    changed = project.with_values(values)
    losses = {}
    for index, (before, pipe) in enumerate(zip(project.pipes, changed.pipes, strict=True)):
        if pipe.friction and pipe.friction.head_m:
            flow_ratio = before.count / pipe.count
            narrowing = before.bore_m / pipe.bore_m
            factor = pipe.length_m / before.length_m * flow_ratio**2 * narrowing ** (16 / 3)
            if factor != 1:
                losses[f"pipes.{index}.friction.head_m"] = float(f"{pipe.friction.head_m * factor:.6g}")
    return changed.with_values(losses) if losses else changed
