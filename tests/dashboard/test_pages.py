"""Every page and tab, drawn without a browser."""

import base64
import html
import json
import re

import numpy as np
import plotly.graph_objects as go
import pytest

import headrace
from headrace.examples import example_names
from headrace.messages import Message, Quantity
from headrace.project.model import Project
from headrace.project.paths import place_of
from headrace.project.schema import Spec, child
from headrace.results import plain
from headrace.verdict.checks.check import metres_down, metres_up
from headrace_dashboard.components.view import scene_of
from headrace_dashboard.editing.draft import put
from headrace_dashboard.editing.session import Session
from headrace_dashboard.figures.plot import thinned
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.units import Units
from headrace_dashboard.web.respond import OUR_FAULT, respond, step_job
from headrace_dashboard.web.screen import Screen, draw
from support import CASES, case

VIEWS = [(path, tab) for path, page in PAGES.items() for tab in page.tabs]
SLOW_VERDICTS = ("brook-intakes", "yamaguchi-pelton")  # too slow to sweep here
PROJECTS = {name: headrace.example(name) for name in example_names()}
PROJECTS |= {
    name: case(name)
    for name in (
        "air-cushion",
        "akimoto-frictionless",
        "gallery-and-spillway",
        "joukowsky",
        "throttled",
        "neck",
        "inline-valve",
    )
}


def screen_of(project, path, tab="", **session):
    return draw(Session(design=plain(project), path=path, options={f"tab:{path}": tab}, **session))


def words_of(screen):
    return html.unescape(re.sub("<[^>]+>", " ", " ".join(screen.regions.values())))


# The tabs that may say, in words alone, what a plant lacks for them.
ADVISING = {
    ("/conditions", "Drawdown"),
    ("/conditions", "Worst moment"),
    ("/economics", "Steel"),
    ("/hammer", "Machine"),
    ("/designs", "Saved"),
}
# Those whose results wait for a button; tests/browser presses it.
WAITING = {("/searches", "Tank sizing"), ("/searches", "Trade-offs"), ("/designs", "Saved")}


def served(name, path, tab):
    """The screen as the server answers it, which turns a crash into words."""
    units = "us" if len(name) % 2 else "si"
    session = {"design": plain(PROJECTS[name]), "path": path, "options": {f"tab:{path}": tab}, "units": units}
    reply, figures = respond({"session": session})
    return Screen(reply["regions"], reply["slots"], figures, reply["view"], good=reply["good"])


def has_numbers(trace):
    values = trace.get("z", trace.get("y", []))
    if isinstance(values, dict):
        values = np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
    return np.isfinite(np.array(values, dtype=float)).any()


def given_by_panels(screen):
    """For each panel, the best that it holds."""
    for index, figure in enumerate(screen.figures):
        head, body = screen.regions[f"head-{index}"], screen.regions[f"body-{index}"]
        if (figure and any(map(has_numbers, figure["data"]))) or "<td" in body:
            yield "result"
        elif "data-job=" in head or re.search("<button[^>]* data-(action|job)=", body):
            yield "offer"
        else:
            yield "words" if re.sub("<[^>]+>", "", body).strip() else "nothing"


def sections_offered(screen):
    actions = re.findall(r'class="offer".*?data-action="([^"]+)"', "".join(screen.regions.values()))
    return [".".join(json.loads(html.unescape(action))["path"]) for action in actions]


@pytest.mark.parametrize("name", PROJECTS)
def test_every_tab_gives_a_result_or_an_offer(name):
    for path, tab in VIEWS:
        if path == "/whatif" and name in SLOW_VERDICTS:
            continue
        if tab not in PAGES[path].tabs_for(scene_of(PROJECTS[name], Session())):
            continue
        screen = served(name, path, tab)
        assert OUR_FAULT not in words_of(screen), (path, tab)
        assert screen.view == f"{path} {tab}"
        assert 'class="faults"' not in "".join(screen.regions.values()), (path, tab)  # each plant is valid
        offered, given = sections_offered(screen), set(given_by_panels(screen))
        assert not any(place_of(PROJECTS[name], key).value for key in offered), (path, tab, offered)
        assert "nothing" not in given, (path, tab)
        if screen.good:
            assert given & {"result", "offer"} or (given and (path, tab) in ADVISING), (path, tab)
        else:
            assert 'class="offer"' in screen.regions["summary"], (path, tab)
        assert screen.regions["summary"], (path, tab)
        assert not re.search(
            r"\b(nan|inf|None)\b",
            words_of(screen).replace("None if", "").replace(" None ", " ").replace("None chosen", ""),
        ), (path, tab)


@pytest.mark.parametrize(("path", "tab"), VIEWS)
def test_no_tab_only_ever_offers_advises_or_hides(path, tab):
    wanted = {"result", "offer", "words"} if (path, tab) in WAITING else {"result"}
    screens = (served(name, path, tab) for name in PROJECTS)
    assert any(
        screen.view == f"{path} {tab}"
        and wanted & set(given_by_panels(screen))
        and not sections_offered(screen)
        for screen in screens
    )


@pytest.mark.parametrize(("path", "tab"), VIEWS)
def test_figures_obey_plotlys_schema(path, tab):
    screen = screen_of(PROJECTS["enomoto"], path, tab, baseline=plain(PROJECTS["differential"]), theme="dark")
    assert screen.good
    for figure in filter(None, screen.figures):
        assert go.Figure(figure).data


def leaves(spec, data, path=()):
    if isinstance(data, dict | list) and spec.kind not in ("names", "table"):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from leaves(child(spec, data, key), value, (*path, key))
    elif path[-1] not in ("format", "kind", "conduit", "pipe"):  # the last two are set by a pipe's menu
        yield path


@pytest.mark.parametrize("name", PROJECTS)
def test_everything_in_a_file_has_an_input(name):
    project = PROJECTS[name]
    screens = [screen_of(project, path) for path, page in PAGES.items() if page.sections]
    screens += [
        draw(Session(design=plain(project), path="/hammer", options={"event": e.name}))
        for e in project.events
    ]
    screens += [
        draw(Session(design=plain(project), path="/tank", options={"tank": node})) for node in project.tanks
    ]
    markup = html.unescape("".join(region for screen in screens for region in screen.regions.values()))
    for path in leaves(Spec("section", sections=(Project,)), plain(project)):
        if path[0] != "placeholders":  # which are marks on other inputs
            assert json.dumps(["design", *path], separators=(",", ":"))[:-1] in markup, path


@pytest.mark.parametrize("name", ["enomoto", "enomoto-pressure", "utsumi", "joukowsky"])
def test_every_offer_to_add_something_works(name):
    design = plain(PROJECTS[name])
    for path in PAGES:
        markup = "".join(screen_of(PROJECTS[name], path).regions.values())
        for action in map(json.loads, map(html.unescape, re.findall(r'data-action="([^"]+)"', markup))):
            action.setdefault("value", "steel")
            if action["do"] in ("add", "split", "apply_rule", "adopt_sizes", "price_as"):
                reply = respond({"session": {"design": design, "path": path}, "action": action})[0]
                assert OUR_FAULT not in reply["message"] + html.unescape(reply["regions"]["summary"]), action
                assert reply["failed"] or reply["session"]["design"] != design, action


def test_users_text_stays_text():
    name = '<img src=x onerror="alert(1)">'
    project = headrace.loads(
        (CASES / "differential.toml")
        .read_text()
        .replace('"outer"', repr(name))
        .replace('"full rejection"', repr(name))
    )
    for path, tab in VIEWS:
        screen = screen_of(project.changed(name=name), path, tab)
        assert "<img" not in "".join(screen.regions.values()) + json.dumps(screen.figures)


def test_thinning_keeps_the_peaks():
    values = np.random.default_rng(1).normal(size=100_001)
    _, kept = thinned(np.arange(len(values), dtype=float), values)
    assert (len(kept) < 1300, kept.max(), kept.min()) == (True, values.max(), values.min())


def test_an_analysis_that_is_refused_fails_the_overview():
    project = PROJECTS["francis"]
    too_wide = project.changed(events=[project.events[0].changed(openings={"*": [[0, 1], [5, 2]]})])
    assert "Fail" in screen_of(too_wide, "/").regions["summary"]
    assert "leaves its curves" in words_of(screen_of(too_wide, "/", "Checks"))


def test_another_event_that_fails_is_named():
    project = PROJECTS["yamaguchi-pump-turbine"].changed(limits={"pressure_rise": 0.1})
    summary = draw(Session(design=plain(project), path="/hammer", options={"event": "pump trip"})).regions[
        "summary"
    ]
    assert "Not met: Pressure rise" in summary


def test_faults_are_worded_in_the_readers_units_but_names_are_left_alone():
    message = Message("in 5 m case the pipes lose ", Quantity(3.048, "m"), " at ", Quantity(0.3048, "m/s"))
    assert Units("us").reword(message) == "in 5 m case the pipes lose 10 ft at 1 ft/s"
    assert Units("us").reword(Message(metres_up(1), " or ", metres_down(1))) == "3.29 ft or 3.28 ft"


FAULTY = [
    {"tank.top_level_m": 80},
    {
        "tank.top_level_m": 130,
        "tank.floor_level_m": 100,
        "elevations_m.tank": 110,
        "elevations_m.reservoir": 113,
    },
    {"pipes.0.length_m": -1},
    {"pipes.0.friction.head_m": 200},
    {"tailwater.level_m": 300},
    {"elevations_m.tank": 140},
    {"pipes.1.pressure_rating_m": 50, "economics.conduits.0.steel.design_level_m": 20},
    {"tank.spillway": {"crest_level_m": 100}},
]


@pytest.mark.parametrize("changes", FAULTY, ids=lambda changes: next(iter(changes)))
def test_no_fault_or_mend_speaks_si_to_a_reader_of_us_units(changes):
    design = plain(PROJECTS["enomoto-today"])
    for key, value in changes.items():
        put(design, [int(step) if step.isdecimal() else step for step in key.split(".")], value)
    for path, tab in (("/", "Checks"), ("/", "Envelope"), ("/hammer", ""), ("/economics", "")):
        words = words_of(draw(Session(design=design, path=path, options={f"tab:{path}": tab}, units="us")))
        assert not re.search(r".{40}\d\sm\b(?![\w/])", words), (path, tab)


def test_a_search_says_in_the_readers_units_why_no_tank_can_do():
    project = case("sizing").with_values({"limits.highest_level_m": 120})
    start = re.search('data-job="([^"]+)"', " ".join(screen_of(project, "/searches").regions.values()))
    part = PAGES["/searches"].jobs["sizing"].step(project, [], "tank")
    job = json.loads(html.unescape(start[1])) | {"steps": 5, "parts": [part]}
    words = words_of(screen_of(project, "/searches", units="us", jobs={"sizing": job}))
    assert f"highest steady level, {123.2 / 0.3048:.1f} ft" in words


def test_a_search_is_refused_in_the_readers_units():
    project = case("sizing").with_values({"pipes.0.friction.head_m": 200})
    request = {"name": "sizing", "subject": "tank", "design": plain(project), "parts": []}
    assert "gross head of 123.2 m" in step_job(request)["error"]
    assert f"gross head of {123.2 / 0.3048:.1f} ft" in step_job(request | {"units": "us"})["error"]
