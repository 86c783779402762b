"""Each page's own answer, the saving, the finder, and sweeps, without a browser."""

import base64
import html
import math
import re
from xml.etree import ElementTree

import numpy as np
import pytest

import headrace
from headrace.plant.resolve import resolve
from headrace.project.measured_losses import with_swept
from headrace.results import plain
from headrace.studies.saving import against_simple
from headrace.studies.sweeps.passing import spaced_values
from headrace_dashboard.components.methods import anchor, method_link, method_sections
from headrace_dashboard.components.view import scene_of
from headrace_dashboard.editing.session import Session
from headrace_dashboard.figures.section import Section
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.pages.tank.capacity import capacity, download_section
from headrace_dashboard.pages.tank.levels import section_chart
from headrace_dashboard.pages.verdicts import shown_size
from headrace_dashboard.pages.whatif.ranges import sweepable, usual_range
from headrace_dashboard.pages.whatif.study import Sweep
from headrace_dashboard.web.screen import draw
from support import case, edited

TODAY = headrace.example("enomoto-today")
FRICTIONLESS = {
    "format": 1,
    "reservoir": {"full_level_m": 200},
    "tailwater": {"level_m": 0},
    "pipes": [{"name": "tunnel", "from": "reservoir", "to": "tank", "length_m": 2000, "area_m2": 10}],
    "tank": {"shape": {"kind": "uniform", "area_m2": 50}},
    "load_cases": [{"name": "stop", "initial_flow_m3s": 20, "steps": [{"at_s": 0, "to_flow_m3s": 0}]}],
}


def screen_of(project, path, **options):
    return draw(Session(design=plain(project), path=path, options=options))


def sentence(project, path, **options):
    first = screen_of(project, path, **options).regions["summary"].partition("</p>")[0]
    return html.unescape(re.sub("<[^>]+>", "", first)).replace("\u00a0", " ")


def test_each_page_answers_its_own_question():
    assert "Tightest is Freeboard" in sentence(TODAY, "/")
    assert "lowest in N6, load rejection at low level (back-swing" in sentence(TODAY, "/conditions")
    assert re.search(r"taper saves [\d.]+ m³ of excavation .* and [\d,]+ USD", sentence(TODAY, "/tank"))
    assert "Furthest out is Highest level" in sentence(
        TODAY.with_values({"limits.highest_level_m": 140}), "/"
    )


def test_a_drained_tank_is_said_before_any_saving():
    assert sentence(TODAY.with_values({"tank.floor_level_m": 100}), "/tank").startswith(
        "✕ Fail The tank is drained"
    )


def test_the_shaded_rock_is_the_difference_of_enomotos_volumes():
    scene = scene_of(TODAY, Session())
    surge = shown_size(scene)
    simple = TODAY.with_values({"tank.shape": {"kind": "uniform", "area_m2": 89.9}})
    uniform = headrace.find_envelope(simple).tanks["tank"]

    def taper(k, y):
        return math.pi * (4.4**2 * y + 2 / 3 * 4.4 * k * y**3 + k**2 * y**5 / 5)

    waist, tank = 123.2 - 3.125, TODAY.tank
    # The uniform tank has the same clearances.
    clearances = tank.top_level_m - surge.highest_level + surge.lowest_level - tank.floor_level_m
    tapered = taper(0.0039, tank.top_level_m - waist) + taper(0.0029, waist - tank.floor_level_m)
    lines = [line.name for line in section_chart(scene, surge).lines if line.style == "fill"]
    saved, added = (float(re.search(r"[\d.]+", name)[0]) for name in lines)
    assert saved - added == pytest.approx(
        89.9 * (uniform.highest_m - uniform.lowest_m + clearances) - tapered, abs=1.5
    )


def test_the_plain_shaft_of_a_frictionless_plant_has_the_closed_form_area():
    shape = {"kind": "tapered", "waist_radius_m": 3, "k1_per_m": 0.02, "k2_per_m": 0.02}
    project = edited(FRICTIONLESS, {"tank.shape": shape})
    plant, surge = resolve(project), headrace.simulate_surge(project)
    amplitude = (surge.highest_level_m - surge.lowest_level_m) / 2
    found = against_simple(plant, "tank")
    assert found.other_area == pytest.approx(2000 / (9.81 * 10) * (20 / amplitude) ** 2, rel=3e-3)


def test_the_capacity_counts_a_riser_and_the_chamber_round_it_once():
    ring = {
        "name": "ring",
        "shape": {"kind": "uniform", "area_m2": 200},
        "floor_level_m": 205,
        "surrounds_shaft": True,
    }
    changes = {
        "tank.floor_level_m": 180,
        "tank.top_level_m": 215,
        "tank.chambers": [ring | {"weir": {"crest_level_m": 207}}],
    }
    scene = scene_of(edited(FRICTIONLESS, changes), Session())
    rows = capacity(Section(shown_size(scene), scene.units), np.array([190.0, 206, 215]))
    assert rows[:, 2] == pytest.approx([50, 200, 200])
    assert rows[:, 3] == pytest.approx([500, 25 * 50 + 200, 25 * 50 + 2000])


@pytest.mark.parametrize("units", ["si", "us"])
def test_solving_gives_the_closed_form_area_on_the_side_that_passes(units):
    project = edited(FRICTIONLESS, {"limits": {"highest_level_m": 212}})
    sweep = Sweep.of(scene_of(project, Session(units=units)))
    exact = 2000 / (9.81 * 10) * (20 / 12) ** 2
    assert exact - 1e-3 < sweep.solve("highest_level:tank", 60) < exact + 0.05


def test_both_ends_of_a_passing_range_pass_and_a_little_beyond_fails():
    project = TODAY.with_values({"events": [], "limits.pressure_rise": None, "limits.overspeed": None})
    key = "reservoir.full_level_m"
    ((low, high),) = Sweep.of(scene_of(project, Session(options={"sweep across": key}))).passing_ranges
    verdicts = [
        headrace.check_design(project.with_values({key: level})).verdict
        for level in (low - 0.2, low, high, high + 0.2)
    ]
    assert verdicts == ["fail", "pass", "pass", "fail"]


@pytest.mark.parametrize("name", ["enomoto-today", "francis", "utsumi", "brook-intakes"])
def test_every_number_has_a_range_about_its_value(name):
    scene = scene_of(headrace.example(name), Session(units="us" if len(name) % 2 else "si"))
    for key in (key for group in sweepable(scene.project).values() for key in group):
        found = usual_range(scene, key)
        assert found.low <= found.now <= found.high, key
        assert len(spaced_values(found.low, found.high, 13, found.spec.whole)) > 1, key


@pytest.mark.parametrize(
    ("text", "words"), [("abc", "not a number"), ("-5", "must be from"), ("6.2", "two different ends")]
)
def test_a_bad_end_of_a_range_is_named(text, words):
    key = "tank.shape.waist_radius_m"
    options = {f"sweep from si:{key}": text, f"sweep to si:{key}": "6.2"}
    assert words in sentence(TODAY, "/whatif", **options)


@pytest.mark.parametrize(
    ("words", "found"),
    [
        ("tunnel length", 'name="pipes.0.length_m"'),
        ("PENSTOCK area", 'name="pipes.1.diameter_m"'),
        ("freeboard", 'name="limits.freeboard_m"'),
        ("flood", 'name="reservoir.flood_level_m"'),
        ("polytropic", "+ Air cushion"),
        ("zzz", "No input has those words"),
    ],
)
def test_the_finder_gives_the_input_itself_on_any_page(words, found):
    assert found in screen_of(TODAY, "/regulation", find=words).regions["form"]


@pytest.mark.parametrize("name", ["brook-intakes", "francis", "commissioning", "made-up-river", "utsumi"])
def test_the_finder_can_show_every_input(name, monkeypatch):
    monkeypatch.setattr("headrace_dashboard.components.finder._MOST_SHOWN", 10_000)
    project = headrace.example(name)
    form = html.unescape(screen_of(project, "/measurements", find="e").regions["form"])
    assert [
        key
        for group in sweepable(project).values()
        for key in group
        if "e" in key and f'name="{key}"' not in form
    ] == []


def test_only_the_tabs_that_apply_are_shown():
    def tabs(project):
        return re.findall(r'value="([^"]+)"', screen_of(project, "/tank").regions["tabs"])

    assert tabs(case("air-cushion")) == ["Tank", "Capacity curve", "Stability"]
    assert {"K map", "Siphon"} & set(tabs(TODAY)) == {"K map"}


def test_every_tab_and_page_links_to_a_method_that_exists():
    anchors = {f"/methods#{anchor(section.title)}" for section in method_sections()}
    links = {method_link(path, tab) for path, page in PAGES.items() if page.judged for tab in page.tabs}
    for path in PAGES:
        links |= set(re.findall(r'href="(/methods#[^"]+)', screen_of(TODAY, path).regions["summary"]))
    assert len(links) > 12
    assert links <= anchors


def test_every_equation_is_typeset():
    text = screen_of(TODAY, "/methods").regions["body-0"]
    assert text.count("<math") > 25
    assert not re.search(r"\\|<pre", text)


def test_a_measured_loss_follows_the_swept_bore_as_mannings_law_does():
    resistance = 3.125 / 50**2
    manning = math.sqrt(resistance * 20**2 * (math.sqrt(20 / math.pi) / 2) ** (4 / 3) / 3000)
    by_law = TODAY.with_values({"pipes.0.friction": {"manning_n": manning}})
    wider = {"pipes.0.area_m2": 28, "pipes.0.length_m": 3300}
    measured, expected = (
        resolve(with_swept(each, wider)).waterway.pipes[0].resistance for each in (TODAY, by_law)
    )
    assert measured == pytest.approx(expected, rel=1e-5)
    assert "the most tried" not in sentence(TODAY, "/whatif", **{"sweep across": "pipes.0.area_m2"})


def test_only_the_steps_before_an_extreme_are_its_cause():
    steps = [{"at_s": 0, "to_flow_m3s": 0}, {"at_s": 160, "to_flow_m3s": 1}]
    assert "highest in N2, stop (20 m³/s shut off" in sentence(
        edited(
            FRICTIONLESS,
            {
                "load_cases.0.steps": steps,
                "load_cases.0.duration_s": 170,
                "pipes.0.friction": {"manning_n": 0.03},
            },
        ),
        "/conditions",
    )


def test_no_saving_is_claimed_for_a_choked_throttle_or_a_shaft_among_others():
    choked = case("throttled").with_values({"tank.throttle.area_m2": 1})
    assert "throttle is so tight" in sentence(choked, "/tank")
    among = case("brook-intake").with_values({"tank.throttle": {"area_m2": 3}})
    assert "saves" not in sentence(among, "/tank")


def test_an_export_says_where_it_is_not_the_tank_as_built():
    project = case("lower-chamber").with_values({"tank.slope_deg": 30, "name": "Upper\x0bplant"})
    session = Session(design=plain(project))
    download_section(session, {"kind": "svg"})
    words = " ".join(ElementTree.fromstring(base64.b64decode(session.download["content"])).itertext())
    assert "slopes at 30°" in words
    assert "length is not to scale" in words


def test_the_finder_offers_an_elevation_that_is_blank():
    assert (
        'name="elevations_m.tank"'
        in screen_of(case("throttled"), "/tank", find="elevation tank").regions["form"]
    )
