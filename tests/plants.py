"""Valid made-up plants over the whole practical range. `python tests/plants.py 10000` tries that many."""

import collections
import contextlib
import dataclasses
import json
import math
import re
import sys
import time
import traceback
import warnings
from typing import get_args

import numpy as np

import headrace
from headrace.edits.hammer import ready_for_hammer, with_units
from headrace.edits.layouts import with_tank
from headrace.edits.plant import Outline, new_plant
from headrace.edits.sections import starting_station, starting_table
from headrace.edits.tanks import TankType, starting_tank
from headrace.errors import MissingSectionError
from headrace.plant.resolve import resolve
from headrace.project.file import from_data
from headrace.results import plain
from headrace.studies.conditions.water_load import water_load
from headrace.studies.regulation.window import ClosingWindow
from headrace.studies.risk import sampling
from headrace.studies.sizing.families import FAMILIES
from headrace.studies.sizing.smallest import smallest
from headrace.studies.sizing.task import SizingTask
from headrace.verdict.siphon import design_siphon
from headrace_dashboard.editing.session import Session
from headrace_dashboard.pages.registry import PAGES
from headrace_dashboard.web.screen import draw
from networks import random_network

VIEWS = [(path, tab) for path, page in PAGES.items() for tab in page.tabs if page.sections]


def random_plant(seed):
    """Heads of 5 to 1,500 m, flows of 0.1 to 1,000 m³/s, tunnels of 50 m to 40 km; sound designs and unsound."""
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(math.exp(rng.uniform(math.log(low), math.log(high))))

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    head, flow, base = between(5, 1500), between(0.1, 1000), pick(0, 0, -50, 2500)
    frictions = (None, {"manning_n": 0.013}, {"kutter_n": 0.015}, {"darcy_f": 0.015}, {"roughness_mm": 1})

    def pipe(name, start, end, length):
        friction = pick(*frictions, {"head_m": head * between(1e-3, 0.1), "at_flow_m3s": flow})
        size = {"length_m": length, "area_m2": flow / between(0.5, 5), "wave_speed_m_s": between(500, 1400)}
        return {"name": name, "from": start, "to": end, "friction": friction, **size}

    pipes = [
        pipe("tunnel", "reservoir", "tank", between(50, 40_000)),
        pipe("penstock", "tank", "station", head * between(1, 5)),
    ]
    reservoir = {"full_level_m": base + head, "low_level_m": pick(None, base + head * rng.uniform(0.7, 1))}
    project = from_data({"format": 1, "reservoir": reservoir, "tailwater": {"level_m": base}, "pipes": pipes})
    station = {
        "control": pick("power", "gate", "flow"),
        "combined_cases": pick(False, False, True),
        "load_factor_dry": rng.uniform(),
    }
    station |= {"rejection_time_s": pick(0, 5, 60), "acceptance_time_s": pick(0, 10)}
    project = project.changed(
        station=starting_station(project, flow) | station, friction_range=pick(None, None, {})
    )
    project = project.changed(tank={"shape": {"kind": "uniform", "area_m2": flow * between(0.05, 100)}})
    with contextlib.suppress(headrace.InputError):
        project = with_tank(project, "tailrace_tank") if rng.random() < 0.15 else project
        project = (
            project.changed(tank=starting_tank(resolve(project), "tank", pick(*get_args(TankType))))
            if rng.random() < 0.75
            else project
        )
        project = project.changed(station=project.station.changed(rated_flow_m3s=flow * pick(1, 1, 0.5, 1.5)))
        for section in (
            "economics",
            "limits",
            "taper",
            "river",
            "water_load",
            *["siphon"] * (rng.random() < 0.2),
        ):
            project = project.changed(**{section: starting_table(project, [section])})
        project = project.changed(
            elevations_m=pick(
                {}, {"reservoir": base + 0.6 * head, "tank": base + 0.5 * head, "station": base}
            )
        )
        project = (
            with_units(project, pick(1, 2, 5), pick("nozzles", "francis", "pump-turbine"))
            if rng.random() < 0.4
            else ready_for_hammer(project)
        )
    return project.changed(uncertainty={"runs": 100})


def random_network_plant(seed):
    """A network of shafts, brooks and loops, with a load and a main tank of any kind."""
    rng = np.random.default_rng([seed, 1])
    project = from_data(random_network(seed))
    station = {
        "load_factor_dry": rng.uniform(),
        "control": ("flow", "gate", "power", "limited-power")[rng.integers(4)],
        "rejection_time_s": float(rng.choice([0, 8, 40])),
        "rated_flow_m3s": 30 * rng.uniform(0.3, 2.5),
    }
    project = project.with_values(
        {f"station.{key}": value for key, value in station.items()} | {"uncertainty.runs": 100}
    )
    with contextlib.suppress(headrace.InputError):
        tank = starting_tank(resolve(project), "shaft", str(rng.choice(get_args(TankType))))
        project = project.with_values({"tanks.shaft": tank})
        for section in ("economics", "limits", "taper"):
            project = project.changed(**{section: starting_table(project, [section])})
    return project


def sound_plant(seed):
    """As New plant sizes one, for a head of 30 to 1,200 m and a flow of 1 to 300 m³/s."""
    rng = np.random.default_rng([seed, 2])
    head, flow = np.exp(rng.uniform(np.log([30, 1]), np.log([1200, 300]))).tolist()
    outline = Outline(
        full_level_m=head + 100,
        low_level_m=0.95 * head + 100,
        tailwater_level_m=100.0,
        rated_flow_m3s=flow,
        tunnel_length_m=min(head * rng.uniform(8, 25), 12_000),
        penstock_length_m=head * rng.uniform(1.2, 3),
    )
    project = new_plant(outline).with_values({"station.design_events": False, "uncertainty.runs": 100})
    for section in ("limits", "taper", "river", "water_load", "siphon"):
        project = project.changed(**{section: starting_table(project, [section])})
    return ready_for_hammer(project)


def analyses(seed):
    """Every analysis by name; the sizing of one type, and two tabs, in turn."""

    def screens(project):
        for path, tab in (VIEWS[(2 * seed + n) % len(VIEWS)] for n in (0, 1)):
            screen = draw(
                Session(
                    design=plain(project),
                    path=path,
                    options={f"tab:{path}": tab},
                    units=("si", "us")[seed % 2],
                )
            )
            assert not re.search(r"\b(nan|inf)\b", " ".join(screen.regions.values())), (path, tab)
            json.dumps([figure["layout"] for figure in screen.figures if figure], allow_nan=False)

    names = (
        "design_conditions",
        "simulate_surge",
        "choose_taper",
        "size_conduit",
        "simulate_hammer",
        "check_design",
        "study_regulation",
    )
    return {name: getattr(headrace, name) for name in names} | {
        "siphon": lambda project: design_siphon(resolve(project)),
        "water_load": lambda project: [
            (day.water_load_factor, day.end_level_m) for day in water_load(resolve(project)).values()
        ],
        "monte_carlo": lambda project: sampling.monte_carlo_batch(
            resolve(project), resolve(project).brief().node, 0
        ),
        "size": lambda project: smallest(SizingTask.of(resolve(project)), list(FAMILIES)[seed % 5], starts=1),
        "screens": screens,
    }


# Infinite by their nature, and given as null: without friction, or where the losses take the whole head.
MAY_BE_INFINITE = ("thoma_area_low_m2", "thoma_area_full_m2", "today", "accounts_today", "study")


def assert_finite(value, key=""):
    if isinstance(value, ClosingWindow) and value.notes:  # which a note explains
        value = dataclasses.replace(value, curves={})
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, dict | list | tuple):
        for name, item in value.items() if isinstance(value, dict) else enumerate(value):
            if name not in MAY_BE_INFINITE:
                assert_finite(item, f"{key}.{name}")
    elif isinstance(value, float | np.ndarray):
        assert np.isfinite(value).all(), key


MISSING = "needs "
SLOW_ANALYSES = ("choose_taper", "size_conduit", "study_regulation", "monte_carlo", "size", "screens")


def try_plant(project, seed, leaving_out=()):
    """The seconds that each analysis took, and its refusal if any. Anything but that or a finite result raises."""
    seconds, refusals = {}, {}
    for name, analysis in analyses(seed).items():
        if name in leaving_out:
            continue
        started = time.thread_time()
        try:
            assert_finite(analysis(project), name)
        except MissingSectionError as error:
            refusals[name] = MISSING + ".".join(error.path)
        except headrace.InputError as error:
            refusals[name] = str(error.faults[0])
        seconds[name] = time.thread_time() - started
    return seconds, refusals


def any_plant(seed):
    """One in five is a network."""
    return random_network_plant(seed) if seed % 5 == 4 else random_plant(seed)


def try_many(seeds, thorough_every=201, verdict_every=7):
    """The verdict, and the slow analyses, run on some of the plants only."""
    slowest, refused, faults = {}, collections.Counter(), 0
    for seed in seeds:
        leaving_out = SLOW_ANALYSES if seed % thorough_every else ()
        if leaving_out and seed % verdict_every:
            leaving_out += ("check_design",)
        try:
            seconds, refusals = try_plant(any_plant(seed), seed, leaving_out)
        except Exception as error:
            faults += 1
            print(f"seed {seed}: {error!r:.150}", traceback.format_exc().splitlines()[-5:-1], flush=True)
            continue
        for name, taken in seconds.items():
            slowest[name] = max(slowest.get(name, (0, 0)), (round(taken, 2), seed))
        refused.update(re.sub(r'"[^"]*"|[-\d][\d.,e+]*', "#", refusal)[:130] for refusal in refusals.values())
    print(*(f"{count:5} {refusal}" for refusal, count in refused.most_common()), sep="\n")
    print(f"{len(seeds)} plants, {faults} faults. Slowest, in seconds, with its seed: {slowest}", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    try_many(range(*map(int, sys.argv[1:])))
