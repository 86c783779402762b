"""What its author says of a report."""

from dataclasses import dataclass

from headrace.errors import refuse

# Those that can be left out, by the names that the command takes.
SECTIONS = {
    "waterway": "Waterway and envelope",
    "conditions": "Surge conditions",
    "tank": "Tank geometry",
    "studies": "Supporting studies",
    "economics": "Conduit economics",
    "hammer": "Water hammer",
    "regulation": "Regulation",
    "measurements": "Measurements",
    "alternatives": "Alternatives compared",
    "searches": "Searches and sweeps",
    "inputs": "Inputs",
    "methods": "Methods used",
    "file": "The project file, in print",
}
USUAL_SECTIONS = tuple(section for section in SECTIONS if section not in ("studies", "file"))


@dataclass(frozen=True)
class Issue:
    prepared_by: str = ""
    checked_by: str = ""
    revision: str = "Not saved"
    link: str = ""  # that opens the revision
    sections: tuple[str, ...] = USUAL_SECTIONS


def sections_named(names: str) -> tuple[str, ...]:
    """From a list with commas; "all" is all of them, and none is the usual ones."""
    chosen = tuple(name.strip() for name in names.split(",") if name.strip())
    if chosen == ("all",):
        return tuple(SECTIONS)
    for name in chosen:
        if name not in SECTIONS:
            raise refuse("--sections", f'has no "{name}"; choose among {", ".join(SECTIONS)}')
    return chosen or USUAL_SECTIONS
