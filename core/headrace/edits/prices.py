"""Made-up prices to start from, and keeping each pipe's price with it as the network changes."""

from collections.abc import Iterable
from typing import Literal, TypeAlias

from headrace.edits.tanks import Table, tidy
from headrace.plant.parts import Pipe
from headrace.plant.resolve import resolve
from headrace.plant.waterway import Waterway
from headrace.project.connections import reachable
from headrace.project.economics import TUNNEL_ONLY_KEYS
from headrace.project.model import Project

PricedAs: TypeAlias = Literal["tunnel", "steel", "none"]

_EXCAVATION_PER_M3 = 150.0  # USD; in other money, the made-up rates keep their ratio to this one
_STEEL_VELOCITY_M_S = 8.0
_LONGEST_PENSTOCK = 10  # over the gross head; a longer conduit lies so flat that it is a tunnel
_PLANT_COST_PER_KW = 1500  # USD, of all but the conduits
_KW_PER_FLOW_AND_HEAD = 8.5  # g times a usual efficiency
_STEEL: Table = {
    "price_per_kg": 5.0,
    "allowable_stress_mpa": 200.0,
    "weld_efficiency": 0.9,
    "corrosion_mm": 1.5,
    "extra_mass": 0.15,
}


def _is_a_penstock(waterway: Waterway, pipe: Pipe) -> bool:
    """Whether it leads to a unit with no tank or open water on the way, and ends there or is no long tunnel."""
    ends_at_a_unit = any(unit.inlet in (pipe.start, pipe.end) for unit in waterway.units)
    if pipe.length > _LONGEST_PENSTOCK * waterway.gross_head and not ends_at_a_unit:
        return False
    surfaces = {*waterway.tank_nodes, *(water.node for water in waterway.waters)}
    links = [(each.start, each.end) for each in waterway.pipes]
    links += [(valve.inlet, valve.outlet) for valve in waterway.devices if not valve.is_unit]
    closed_links = [link for link in links if not surfaces.intersection(link)]
    near_units = {node for unit in waterway.units for node in reachable(unit.inlet, closed_links)}
    return bool((near_units - surfaces) & {pipe.start, pipe.end})


def _steel_entry(name: str, excavation: float = _EXCAVATION_PER_M3) -> Table:
    price = tidy(_STEEL["price_per_kg"] * excavation / _EXCAVATION_PER_M3, 2)
    steel = _STEEL | {"price_per_kg": min(max(price, 1e-6), 1e9)}
    return {"pipe": name, "steel": steel, "max_velocity_m_s": _STEEL_VELOCITY_M_S}


def starting_methods(economics: Table) -> list[Table]:
    """The usual ways to build a tunnel, at made-up rates in proportion to the project's excavation."""
    rate = min(max(economics.get("excavation_per_m3", _EXCAVATION_PER_M3), 1e-5), 1e11)
    unlined = {
        "section": "horseshoe",
        "excavation_per_m3": rate,
        "name": "Blasted, unlined",
        "manning_n": 0.03,
        "lining_thickness_m": 0.0,
        "support_per_m2": tidy(0.4 * rate, 2),
        "max_velocity_m_s": 2.0,
    }
    lined = {
        "section": "horseshoe",
        "excavation_per_m3": rate,
        "name": "Blasted, lined",
        "manning_n": 0.013,
        "lining_thickness_m": 0.3,
        "concrete_per_m3": tidy(3 * rate),
        "support_per_m2": 0.0,
        "max_velocity_m_s": 6.0,
    }
    bored = {
        "name": "Bored, unlined",
        "manning_n": 0.016,
        "section": "circle",
        "lining_thickness_m": 0.0,
        "excavation_per_m3": tidy(1.5 * rate),
        "support_per_m2": tidy(0.15 * rate, 2),
        "pilot_area_m2": 0.0,
        "max_velocity_m_s": 3.5,
        "min_height_m": 3.0,
        "conduit_fixed_cost": tidy(2e4 * rate, 2),
    }
    # The one most like the project's own tunnel comes last.
    return [unlined, bored, lined] if economics.get("lining_thickness_m") else [lined, bored, unlined]


def starting_economics(project: Project, flow: float) -> Table:
    """Every pipe priced: those that lead straight to a unit as steel, and the others as tunnels."""
    waterway = resolve(project).waterway
    station = project.station
    rest = tidy(_PLANT_COST_PER_KW * _KW_PER_FLOW_AND_HEAD * flow * waterway.gross_head, 2)
    table: Table = {
        "section": "horseshoe",
        "load_factor": 0.55,
        "cube_factor": 1.6,
        "lining_thickness_m": 0.3,
        "currency": "USD",
        "excavation_per_m3": _EXCAVATION_PER_M3,
        "concrete_per_m3": 450.0,
        "energy_price_per_kwh": 0.06,
        "discount_rate": 0.06,
        "life_years": 40.0,
        "plant_cost": rest,
        "running_cost_per_year": tidy(0.015 * rest, 2),
    }
    if station is None:
        table["peak_flow_m3s"] = flow
    if not (station and station.turbine_efficiency and station.generator_efficiency):
        table["efficiency"] = 0.87
    if station and station.rated_power_kw:
        table["cap_at_rated_power"] = True
    longest_first = sorted(waterway.pipes, key=lambda pipe: -pipe.length)
    tunnels = [pipe for pipe in longest_first if not _is_a_penstock(waterway, pipe)]
    penstocks = [pipe for pipe in longest_first if pipe not in tunnels]
    table["conduits"] = [{"pipe": pipe.name} for pipe in tunnels]
    table["conduits"] += [_steel_entry(pipe.name) for pipe in penstocks]
    if tunnels:
        table["methods"] = starting_methods(table)[:2]
    return table


def entry_of(economics: Table, name: str) -> Table:
    """A priced pipe's entry in `conduits`. One that only `conduit` names is given one."""
    entries: list[Table] = economics.setdefault("conduits", [])
    if name not in [entry["pipe"] for entry in entries]:
        entries.append({"pipe": name})
    return next(entry for entry in entries if entry["pipe"] == name)


def _priced(economics: Table) -> list[str]:
    names = [economics.get("conduit"), *(entry["pipe"] for entry in economics.get("conduits", ()))]
    return [name for name in names if name]


def _forget_price(economics: Table, name: str) -> None:
    if economics.get("conduit") == name:
        del economics["conduit"]
    economics["conduits"] = [entry for entry in economics.get("conduits", ()) if entry["pipe"] != name]
    if not economics["conduits"]:
        del economics["conduits"]


def price_as(economics: Table, name: str, kind: PricedAs, excavation: float | None = None) -> None:
    """Price a pipe as a tunnel, as steel or not at all. What it lacks is made up, in proportion to that rate."""
    if kind == "none":
        _forget_price(economics, name)
        return
    entry = entry_of(economics, name)
    for key in ("steel", "max_velocity_m_s", *TUNNEL_ONLY_KEYS):
        entry.pop(key, None)
    if kind == "steel":
        entry |= _steel_entry(name, excavation or _EXCAVATION_PER_M3)
    else:
        economics.setdefault("excavation_per_m3", _EXCAVATION_PER_M3)


def share_price(data: Table, name: str, heirs: Iterable[str]) -> None:
    """Give a pipe's rates to those that take its place, unless they have their own. Its fixed cost stays."""
    economics = data.get("economics", {})
    if name not in _priced(economics):
        return
    own: Table = next((entry for entry in economics.get("conduits", ()) if entry["pipe"] == name), {})
    rates = {key: value for key, value in own.items() if key != "conduit_fixed_cost"}
    for heir in heirs:
        if heir not in _priced(economics):
            economics.setdefault("conduits", []).append(rates | {"pipe": heir})


def forget_lost_prices(data: Table) -> None:
    """Drop the prices of pipes that have gone. If none is left, the longest pipe is priced as a tunnel."""
    if "economics" not in data or not data["pipes"]:
        return
    economics = data["economics"]
    names = [pipe["name"] for pipe in data["pipes"]]
    for name in _priced(economics):
        if name not in names:
            _forget_price(economics, name)
    if not _priced(economics):
        price_as(economics, max(data["pipes"], key=lambda pipe: pipe["length_m"])["name"], "tunnel")
