"""From a check to the input that would mend it."""

from headrace_dashboard.editing.session import Arguments, Session
from headrace_dashboard.pages.registry import PAGES

_ON_THE_HAMMER_PAGE = ("limits.pressure_rise", "limits.overspeed")
_ON_THE_REGULATION_PAGE = (
    "limits.gain_margin_db",
    "limits.phase_margin_deg",
    "station.mechanical_starting_time_s",
)


def go_to(session: Session, args: Arguments) -> None:
    """Open the page that has a key, with its tank, pipe or event picked. With no key, open the checks."""
    key: str = args["key"]
    if not key:
        session.path = "/"
        session.options["tab:/"] = "Checks"
        return
    project = session.usable_project()
    section, _, rest = key.partition(".")
    session.path = next((page.path for page in PAGES.values() if section in page.sections), "/")
    index = rest.partition(".")[0]
    session.options.pop("part", None)
    session.options.pop("find", None)
    if key in _ON_THE_HAMMER_PAGE:
        session.path = "/hammer"
    elif key in _ON_THE_REGULATION_PAGE:
        session.path = "/regulation"
    elif section == "pipes" and index.isdecimal():
        session.options["part"] = f"pipe:{index}"
    elif section == "events" and index.isdecimal() and int(index) < len(project.events):
        session.options["event"] = project.events[int(index)].name
    for node in project.tanks:
        if key.startswith(".".join(project.tank_path(node)) + "."):
            session.options["tank"] = node
