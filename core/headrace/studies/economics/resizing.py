"""A project with its conduits at other sizes, losing what the economics say that they do."""

from collections.abc import Sequence

from headrace.project.model import Project
from headrace.project.waterway import Pipe
from headrace.results import plain
from headrace.studies.economics.conduit import Conduit, diameter_of


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")


def _resized_pipe(pipe: Pipe, conduit: Conduit, area: float) -> Pipe:
    changes: dict[str, object] = {"area_m2": None, "diameter_m": None, "hydraulic_radius_m": None}
    if conduit.is_round:
        changes["diameter_m"] = _rounded(float(diameter_of(area)))
    else:
        changes["area_m2"] = _rounded(area)
        changes["hydraulic_radius_m"] = _rounded(float(conduit.hydraulic_radius(area)))
    if conduit.barrels != pipe.count:
        changes["count"] = conduit.barrels
    if conduit.friction:
        changes["friction"] = {key: _rounded(value) for key, value in plain(conduit.friction).items()}
    return pipe.changed(**changes)


def resized(project: Project, conduits: Sequence[Conduit], areas: Sequence[float]) -> Project:
    """Each conduit that is sized gets its wetted area, its barrels and its friction."""
    pipes = {pipe.name: pipe for pipe in project.pipes}
    for conduit, area in zip(conduits, areas, strict=True):
        if not conduit.keeps_its_size:
            pipes[conduit.name] = _resized_pipe(pipes[conduit.name], conduit, area)
    return project.model_copy(update={"pipes": tuple(pipes.values())})
