"""The decks here are made up, in the layouts that real ones have."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicHermiteSpline

import headrace
from headrace.plant.resolve import resolve
from headrace.plant.schedules import as_straight_pieces
from headrace.results import plain
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.web.screen import draw
from support import faults_of

FOOT = 0.3048
VALLEY, OUTFALL = ((Path(__file__).parent / name).read_text() for name in ("valley.inp", "outfall.inp"))


def line_of(words, deck=VALLEY):
    return f"line {deck[: deck.index(words)].count(chr(10)) + 1}"


def test_the_surge_is_that_of_a_rigid_column_worked_in_feet():
    area, tank, port = (math.pi / 4 * diameter**2 for diameter in (16, 40, 8))
    friction = 0.014 * 8000 / 16 / (64.4 * area**2)

    def rates(time, state):
        flow, level = state
        drawn = np.interp(time, [0, 20, 90, 100], [100, 800, 800, 0]) + np.interp(
            time, [30, 50, 90, 100], [100, 800, 800, 0]
        )
        filling = flow - drawn
        foot = level + (2.5 if filling > 0 else 1.6) * filling * abs(filling) / (64.4 * port**2)
        return 32.2 * area / 8000 * (1000 - foot - friction * flow * abs(flow)), filling / tank

    levels = FOOT * solve_ivp(rates, (0, 300), [200, 1000 - friction * 200**2], max_step=0.2, rtol=1e-8).y[1]
    project = headrace.loads(VALLEY, as_written=True)
    rigid, waves = (
        headrace.simulate_surge(project).cases["total flow"],
        headrace.simulate_hammer(project).events["run"],
    )
    assert (rigid.lowest_level_m, rigid.highest_level_m) == pytest.approx(
        (levels.min(), levels.max()), abs=0.002
    )
    assert waves.tanks["ST"].highest_level_m == pytest.approx(levels.max(), abs=0.01 * np.ptp(levels))


def test_every_node_answers_to_its_number_and_starts_steady():
    nodes = headrace.simulate_hammer(headrace.loads(VALLEY)).events["run"].nodes
    assert set("12345678") <= nodes.keys()
    assert nodes["3"] == nodes["4"] == nodes["ST"]
    velocity_head = (200 / (math.pi * 36)) ** 2 / 64.4
    assert nodes["5"].initial_head_m - nodes["6"].initial_head_m == pytest.approx(
        FOOT * (0.01 * 900 / 12 + 0.3) * velocity_head
    )


def test_it_is_an_ordinary_project_that_can_be_studied_at_once():
    project = headrace.loads(VALLEY)
    assert headrace.loads(headrace.dumps(project)) == project
    station = project.station
    assert (station.rated_flow_m3s, station.rejection_time_s, station.acceptance_time_s) == pytest.approx(
        (1600 * FOOT**3, 10, 20)
    )
    cases = headrace.simulate_surge(project).cases
    assert cases["total flow, at the worst moment"].highest_level_m >= cases["total flow"].highest_level_m
    assert headrace.choose_taper(project).whole.saving > 0


def test_a_tailrace_has_a_tank_for_each_placing_and_follows_its_river():
    project = headrace.loads(OUTFALL)
    assert (list(project.tanks), project.gravity_m_s2, project.name) == (
        ["GS at 20", "GS at 21"],
        9.81,
        "MADE-UP TAILRACE WITH A RISING RIVER",
    )
    throttle = project.tanks["GS at 20"].throttle  # the stub is laid from the tank, so CMINUS fills it
    losses = [
        (math.pi * 1.5**2 / (throttle.section_m2 * each)) ** 2
        for each in (throttle.inflow_coefficient, throttle.outflow_coefficient)
    ]
    assert losses == pytest.approx([0.8, 0.05])
    series = headrace.simulate_hammer(project).events["run"].series
    assert series["GS at 21.level_m"][0] == pytest.approx(
        100 + 0.015 * 100 * (60 / (math.pi * 9)) ** 2 / 19.62
    )
    assert series["GS at 21.level_m"][series["time_s"] > 2000].mean() == pytest.approx(102, abs=0.02)


def test_a_reservoir_can_follow_a_schedule():
    deck = VALLEY.replace("LAKE ELEV 1000", "LAKE HSCHEDULE 1").replace(
        "SCHEDULE\n", "SCHEDULE\n HSCHEDULE 1 T 0 H 1000 T 200 H 990\n"
    )
    heads = headrace.simulate_hammer(headrace.loads(deck)).events["run"].nodes["1"]
    assert (heads.highest_head_m, heads.lowest_head_m) == pytest.approx((1000 * FOOT, 990 * FOOT))


def test_a_deck_with_both_sides_joins_them_at_its_units():
    below = " ELEM U1 AT 41 ELEM B1 LINK 41 42 ELEM RIVER AT 42\n ELEM U1 AT 7\n"
    project = headrace.loads(
        VALLEY.replace(" ELEM U1 AT 7\n", below).replace("GO\n", "RESERVOIR ID RIVER ELEV 420 FINISH GO\n")
    )
    event = headrace.simulate_hammer(project).events["run"]
    assert event.outlets["7"].initial_head_m == pytest.approx(
        FOOT * (420 + 0.2 * (100 / (math.pi * 16)) ** 2 / 64.4)
    )
    alone = headrace.simulate_hammer(headrace.loads(VALLEY)).events["run"]
    assert event.tanks["ST"].highest_level_m == pytest.approx(alone.tanks["ST"].highest_level_m, abs=0.01)


def test_schedules_are_hermite_curves_with_flat_spans_kept_flat():
    times, flows = np.array(as_straight_pieces(((0, 0), (10, 20), (40, 100), (90, 100), (95, 0)))).T
    inner = [(30 * 2 + 10 * 80 / 30) / 40, 50 * (80 / 30) / 80, 50 * -20 / 55]
    curve = CubicHermiteSpline([0, 10, 40, 90, 95], [0, 20, 100, 100, 0], [0, *inner, 0])
    assert flows == pytest.approx(curve(times), abs=1e-9)
    assert np.interp(65, times, flows) == 100


def test_only_eighty_columns_count_unless_it_is_read_as_written():
    long_line = " QSCHEDULE 1 T 0 Q 100 T 20 Q 800 T 90 Q 800".ljust(74) + "T 100 Q 0 T 9999 Q 0"
    deck = re.sub(" QSCHEDULE 1 T 0.*", long_line, VALLEY)
    cut, whole = (headrace.loads(deck, as_written=as_written) for as_written in (False, True))
    assert (cut.events[0].flows_m3s["7"][-1][0], whole.events[0].flows_m3s["7"][-1][0]) == (90, 9999)
    assert f"was cut, on {line_of(long_line, deck)}" in cut.notes
    assert len(resolve(whole).events[0].flows[0][1]) == 5 < len(resolve(cut).events[0].flows[0][1])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252", "cp932"])
def test_any_case_encoding_and_line_ending_gives_the_same_plant(encoding, tmp_path):
    comment = {"cp1252": "c Wasserschloß, größer", "cp932": "c 調圧水槽"}.get(encoding, "c –")
    text = VALLEY.lower().replace("system\n", f"{comment}\nsystem\n").replace(" diam ", "\tdiam\t")
    (tmp_path / "deck.dat").write_bytes(
        text.replace("\n", "\r\n").encode(encoding) + b"\x1a" * (encoding[:2] == "cp")
    )
    assert headrace.load(tmp_path / "deck.dat").changed(name="one") == headrace.loads(VALLEY).changed(
        name="one"
    )


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("FLOWBC ID U2 QSCHEDULE 2", "TURBINE ID U2 TYPE 1", "TURBINE is not supported"),
        ("SURGETANK ID ST SIMPLE", "SURGETANK ID ST DIFF", "DIFFERENTIAL is not supported"),
        ("CONDUIT ID GAP DUMMY", "VALVE ID GAP HOWELL", "VALVE is not supported"),
        ("CONDUIT ID GAP DUMMY", "CONDUIT ID GAP DUMMY ENDLOSS", "ENDLOSS is not known"),
        ("CONDUIT ID T1 LENG 4000", "CONDUIT ID T1 LENG 4OOO", "needs a number"),
        ("DIAM 16 CELE 3500", "DIAM 16 CELE 35000", "T1, as wave_speed_m_s, must be at most"),
        (" ELEM P1 LINK", " ELEM P2 LINK", "P2 is laid, but no command defines it"),
        ("ID U2 QSCHEDULE 2", "ID U2 QSCHEDULE 3", "QSCHEDULE 3, which is not given"),
        ("T 30 Q 100 T 50", "T 30 Q 100 T 5", "never fall"),
        ("T 30 Q 100 T 50", "T 30 T 50", "half a pair"),
    ],
)
def test_what_is_not_supported_is_refused_by_name_and_line(old, new, words):
    assert words in faults_of(lambda: headrace.loads(VALLEY.replace(old, new)))[line_of(old)]


def test_nothing_is_dropped_in_silence():
    deck = VALLEY.replace("GO\n", "CONDUIT ID SPARE DUMMY FINISH\nGO\nCONTROL TMAX 5 FINISH GO\n")
    notes = headrace.loads(deck).notes
    assert all(
        words in notes for words in ("never used: SPARE", "What follows GO", "HISTORY", "no tailwater")
    )


@pytest.mark.parametrize("deck", [VALLEY, OUTFALL], ids=["headrace", "tailrace"])
def test_a_deck_draws_on_every_page(deck):
    design = plain(headrace.loads(deck.replace("tmax 3000", "tmax 300")))
    for path, page in PAGES.items():
        assert draw(Session(design=design, path=path)).good or path == "/economics" or not page.sections, path


@pytest.mark.parametrize("seed", range(4))
def test_a_mangled_deck_is_read_or_refused_and_never_crashes(seed):
    rng, read = np.random.default_rng(seed), 0
    odd = [
        "0",
        "-5",
        "1e9",
        "1e-9",
        ".",
        "FINISH",
        "AT",
        "LINK",
        "D",
        "A",
        "T",
        "Q",
        "\n",
        "C",
        "DUMMY",
        "1",
        "3",
        "ST",
        "TEXT",
    ]
    for _ in range(250):
        words = re.findall(r"\S+|\n", (VALLEY, OUTFALL)[seed % 2])
        for place in rng.integers(len(words), size=rng.integers(1, 3)).tolist():
            words[place] = rng.choice(
                ["", rng.choice(odd), rng.choice(words), f"{words[place]} {rng.choice(odd)}"]
            )
        try:
            resolve(headrace.loads(" ".join(words)))
        except headrace.InputError:
            continue
        read += 1
    assert read >= 15
