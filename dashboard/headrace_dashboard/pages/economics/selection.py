"""Which conduit the reader is looking at, and how the page words money and sizes."""

from collections.abc import Sequence

import htpy as h

from headrace.studies.economics.result import EconomicsResult, Quantities
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import picker
from headrace_dashboard.pages import analyses

MILLIONS = "million ¤"


def found_in(scene: Scene) -> EconomicsResult:
    return analyses.economics(scene.project)


def sized_names(found: EconomicsResult) -> list[str]:
    """The conduits that have a cost curve, `economics.conduit` first."""
    priced = found.study.costs.economics.priced_pipes
    return [name for name in priced if not found.conduits[name].keeps_its_size]


def shown_name(scene: Scene, names: Sequence[str]) -> str:
    return scene.chosen("conduit", names)


def conduit_picker(scene: Scene, names: Sequence[str]) -> h.Node:
    return len(names) > 1 and picker("Conduit", "conduit", names, shown_name(scene, names))


def millions(scene: Scene, amount: float | None, *, signed: bool = False) -> str:
    """The number alone, for a column in millions."""
    return scene.units.number(None if amount is None else amount / 1e6, MILLIONS, signed=signed)


def money(scene: Scene, amount: float) -> str:
    """An amount for a sentence, to three figures."""
    rounded = float(f"{amount:.3g}")
    return scene.show(rounded / 1e6, MILLIONS) if abs(rounded) >= 1e6 else scene.show(rounded, "¤")


def size_in_words(scene: Scene, parts: Sequence[Quantities], is_steel: bool) -> str:
    """A steel pipe goes by its bore, and a tunnel by its wetted area."""
    barrels = f"{parts[0].barrels} × " if parts[0].barrels > 1 else ""
    unit = "m" if is_steel else "m²"
    sizes = [scene.units.number(part.diameter_m if is_steel else part.area_m2, unit) for part in parts]
    return f"{barrels}{' → '.join(sizes)}\u00a0{scene.units.name(unit)}"
