"""Pricing a pipe, and adopting sizes."""

from headrace.edits import adopting, prices
from headrace.errors import refuse
from headrace.project.model import Project
from headrace.results import plain
from headrace_dashboard.components.checks import obstacles
from headrace_dashboard.components.view import scene_of
from headrace_dashboard.editing.session import Action, Arguments, Session
from headrace_dashboard.pages import analyses

_BUILDERS = {"method": adopting.by_method, "barrels": adopting.with_barrels, "bores": adopting.with_bores}


def price_as(session: Session, args: Arguments) -> None:
    known = analyses.attempt(session.usable_project)
    excavation = known.economics.excavation_per_m3 if known and known.economics else None
    prices.price_as(session.design["economics"], args["pipe"], args["value"], excavation)
    if args["value"] == "steel":
        session.message = "Its steel's price and stress are made up; change them under its rates."


def _adopt(session: Session, after: Project, done: str) -> None:
    """Take a changed design, and say what that does to the verdict."""
    was, now = analyses.checks(session.project()), analyses.checks(after)
    change = f"goes from “{was.verdict}” to “{now.verdict}”"
    if now.verdict == was.verdict:
        change = f"stays “{now.verdict}”"
    session.design = plain(after)
    session.message = f"{done} The verdict {change}. {obstacles(now, scene_of(after, session))}".strip()


def adopt_sizes(session: Session, args: Arguments) -> None:
    """Give every conduit its best size, by Enomoto's rule or by Kelvin's."""
    project = session.project()
    study = analyses.economics(project).study
    areas = study.kelvin if args.get("kelvin") else study.best
    if areas is None:
        raise refuse("economics.energy_price_per_kwh", "is missing; Kelvin's rule needs it")
    count = len(study.costs.sized_places)
    done = "The conduit has its new size." if count == 1 else f"{count} conduits have their new sizes."
    _adopt(session, adopting.with_sizes(project, study.costs, areas), done)


def adopt_size(session: Session, args: Arguments) -> None:
    """Give the first conduit an area."""
    project = session.project()
    study = analyses.economics(project).study
    _adopt(session, adopting.with_size(project, study, args["area"]), "The conduit has its new size.")


def adopt_alternative(session: Session, args: Arguments) -> None:
    built = _BUILDERS[args["kind"]](session.project(), args["pipe"], args["choice"])
    done = f"“{args['pipe']}” is built that way, and every conduit has its best size."
    _adopt(session, adopting.with_best_sizes(built), done)


ACTIONS: dict[str, Action] = {f.__name__: f for f in (price_as, adopt_sizes, adopt_size, adopt_alternative)}
