"""A design with other sizes, whose measured losses still suit its pipes."""

from collections.abc import Mapping

from headrace.project.model import Project


def suited_losses(before: Project, after: Project) -> dict[str, float]:
    """By key, the measured loss of each pipe that has changed, as Manning's law would have it.

    It goes as L Q² / D^(16/3), where Q is the flow in one barrel.
    """
    losses = {}
    old_pipes = {pipe.name: pipe for pipe in before.pipes}
    for index, pipe in enumerate(after.pipes):
        old = old_pipes.get(pipe.name)
        if old and pipe.friction and pipe.friction.head_m:
            flow_ratio = old.count / pipe.count
            narrowing = old.bore_m / pipe.bore_m
            factor = pipe.length_m / old.length_m * flow_ratio**2 * narrowing ** (16 / 3)
            if factor != 1:
                losses[f"pipes.{index}.friction.head_m"] = float(f"{pipe.friction.head_m * factor:.6g}")
    return losses


def with_swept(project: Project, values: Mapping[str, float]) -> Project:
    """The design with these values, and with measured losses that follow their pipes."""
    changed = project.with_values(values)
    losses = suited_losses(project, changed)
    return changed.with_values(losses) if losses else changed
