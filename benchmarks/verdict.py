"""The design events of a four-unit plant, beside one event of it."""

from functools import partial

import headrace
from benchmarks.timing import side_by_side, unseen
from headrace.edits.hammer import with_units
from headrace.edits.plant import Outline, new_plant


def _check_afresh(project: headrace.Project) -> None:
    headrace.check_design(unseen(project))


def main() -> None:
    for name, tailrace, kind in (
        ("nozzles", 0, "nozzles"),
        ("Francis turbines and a tailrace tank", 2000, "francis"),
    ):
        project = with_units(new_plant(Outline(low_level_m=290, tailrace_length_m=tailrace)), 4, kind)
        assert project.station is not None
        plain = project.changed(station=project.station.changed(design_events=False))
        runs = len(headrace.check_design(project).runs)
        whole, without = side_by_side(
            partial(_check_afresh, project), partial(_check_afresh, plain), rounds=7
        )
        print(
            f"four units, {name}: the verdict over {runs} runs in {whole:.2f} s; "
            f"{whole / without:.1f} times as long as without the design events"
        )
