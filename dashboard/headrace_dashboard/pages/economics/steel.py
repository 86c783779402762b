"""A steel pipe's wall, and what its bore and the closing time do to its mass."""

from headrace.project.closures import closing_time
from headrace.studies.economics.closure import steel_against_closing_time
from headrace.studies.economics.demands import following_pipes
from headrace_dashboard.components.view import Panel, Scene
from headrace_dashboard.components.widgets import remark
from headrace_dashboard.figures import steel as charts
from headrace_dashboard.pages.economics.selection import conduit_picker, found_in, money, shown_name


def _closure_panel(scene: Scene, name: str) -> Panel:
    title = "A slower closure saves steel"
    costs = found_in(scene).study.costs
    place = costs.place_of(name)
    now = closing_time(scene.project)
    if name not in following_pipes(costs):
        why = "The design level is typed, so no closure moves it. Clear it to take the envelope's."
        return Panel(title, body=remark(why), width=6)
    if not now:
        return Panel(title, body=remark("Give an event, or the station, a closing time."), width=6)
    masses = steel_against_closing_time(scene.project, place)
    by_time = dict(zip(masses["closing_time_s"].tolist(), masses["steel_kg"].tolist(), strict=True))
    shell = costs.conduits[place].shell
    words = "At the designed sizes. "
    if shell and now in by_time and 2 * now in by_time:
        saved = by_time[now] - by_time[2 * now]
        words += (
            f"Closing in {scene.show(2 * now, 's')} {'saves' if saved >= 0 else 'adds'} "
            f"{scene.show(abs(saved) / 1000, 't')}, or {money(scene, abs(saved) * shell.steel.price_per_kg)}. "
        )
    words += "A slower closure also lets a unit run faster after a trip."
    return Panel(title, charts.closure_chart(masses, now), remark(words), width=6, short=True, subject=name)


def steel_tab(scene: Scene) -> list[Panel]:
    found = found_in(scene)
    names = [name for name, conduit in found.conduits.items() if conduit.kind == "steel"]
    if not names:
        return [
            Panel("Steel", body=remark("No pipe is priced as steel. Choose one under “Pipes” on the left."))
        ]
    name = shown_name(scene, names)
    limits = remark(
        "This is a cost estimate by hoop stress. It leaves out buckling, supports, and any share that rock carries."
    )
    picker = conduit_picker(scene, names)
    wall = charts.wall_chart(found, name)
    panels = [
        Panel("Wall along the pipe", wall, limits, width=6, controls=picker, short=True, subject=name),
        _closure_panel(scene, name),
    ]
    if found.conduits[name].keeps_its_size:
        return panels
    mass = charts.mass_chart(found, name)
    panels.append(Panel("Steel against the bore", mass, width=6, short=True, subject=name))
    if name in following_pipes(found.study.costs):
        title = "A narrower pipe raises its own water hammer"
        panels.append(Panel(title, charts.level_chart(found, name), width=6, short=True, subject=name))
    return panels
