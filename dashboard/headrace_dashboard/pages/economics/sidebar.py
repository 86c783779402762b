"""The plant's prices, and each pipe's own."""

import htpy as h

from headrace.project.economics import TUNNEL_ONLY_KEYS, Economics, OwnRates
from headrace.project.schema import specs
from headrace.studies.economics.finance import conduit_charge_rate
from headrace_dashboard.components.form import Form
from headrace_dashboard.components.uploads import record_section
from headrace_dashboard.components.view import Scene
from headrace_dashboard.components.widgets import action_menu, as_json, button
from headrace_dashboard.editing.draft import Path, dotted

_FIRST = ["excavation_per_m3", "concrete_per_m3", "energy_price_per_kwh", "discount_rate", "life_years"]
_LOAD = ["load_factor", "cube_factor", "cap_at_rated_power", "peak_flow_m3s", "efficiency", "other_loss_m"]
_PLANT = [
    "plant_cost",
    "running_cost_per_year",
    "with_tanks",
    "currency",
    "conduit_charge_rate",
    "plant_charge_rate",
]
_PRICED_AS = (("tunnel", "Tunnel"), ("steel", "Steel"), ("none", "No price"))


def _own_rates(form: Form, path: Path) -> h.Node:
    if form.raw([*path, "steel"]) is None:
        return form.some(path, skip=["pipe", "steel"])
    blank_tunnel_keys = [key for key in TUNNEL_ONLY_KEYS if form.raw([*path, key]) is None]
    return [form.some([*path, "steel"]), form.some(path, skip=["pipe", "steel", *blank_tunnel_keys])]


def _pipe(form: Form, name: str, path: Path | None) -> h.Node:
    """`path` leads to its entry among the priced pipes, if it has one."""
    is_first = form.value(["economics", "conduit"]) == name
    if path and form.raw([*path, "steel"]):
        kind = "steel"
    elif path or is_first:
        kind = "tunnel"
    else:
        kind = "none"
    menu = action_menu(f"“{name}” is priced as", as_json({"do": "price_as", "pipe": name}), _PRICED_AS, kind)
    row = h.div(".field.choice")[h.label[h.span(".name")[name], menu]]
    if path:
        return [
            row,
            form.fault([*path, "pipe"]),
            form.group(f"Rates of “{name}”", [path], _own_rates(form, path)),
        ]
    if is_first:
        return [row, button("+ Rates of its own", "price_as", "quiet", pipe=name, value="tunnel")]
    return [row]


def _pipes(form: Form) -> h.Node:
    listed = form.raw(["economics", "conduits"]) or []
    paths: dict[str, Path] = {entry["pipe"]: ["economics", "conduits", i] for i, entry in enumerate(listed)}
    names = [form.value(["pipes", index, "name"]) for index in range(len(form.raw(["pipes"])))]
    names += [form.value(["economics", "conduit"]), *paths]
    rows = [_pipe(form, name, paths.get(name)) for name in dict.fromkeys(names) if name]
    faulty: list[Path] = [["economics", "conduit"], ["economics", "conduits"]]
    return form.group("Pipes", faulty, form.fault(faulty[0]), rows, start_open=True)


def _inherited(economics: Economics) -> dict[str, float]:
    """What the blanks among a tunnel's own rates stand for."""
    common = {
        key: getattr(economics, key)
        for key in [*specs(OwnRates), "fill", "side_slope", "pressure_extra_cost"]
    }
    common |= {"conduit_charge_rate": round(conduit_charge_rate(economics), 5), "conduit_fixed_cost": 0.0}
    blanks = {f"economics.{key}_charge_rate": common["conduit_charge_rate"] for key in ("conduit", "plant")}
    for index, entry in enumerate(economics.conduits):
        own = {key: value for key, value in common.items() if isinstance(value, float)}
        if entry.steel and not entry.steel.liner:  # it lies in no tunnel
            own.pop("min_height_m", None)
        blanks |= {dotted(["economics", "conduits", index, key]): value for key, value in own.items()}
    return blanks


def sidebar(form: Form, scene: Scene) -> h.Node:
    river = record_section(
        form, "river", {"flows": "Upload a flow record…"}, ["arrangement", "wet_load_factor", "waste_share"]
    )
    if form.raw(["economics"]) is None:
        return [form.part(["economics"]), river]
    if scene.project.economics:
        form.blanks = {**form.blanks, **_inherited(scene.project.economics)}

    placed = [*_FIRST, *_LOAD, *_PLANT, "conduit", "conduits", "methods"]
    rest = [key for key in form.keys(["economics"]) if key not in placed]
    return [
        form.fault(["economics"]),
        form.fields(["economics"], _FIRST),
        _pipes(form),
        form.folded("Tunnels' section and bounds", ["economics"], rest),
        form.folded("Load", ["economics"], _LOAD),
        form.folded("The rest of the plant", ["economics"], _PLANT),
        form.group("Tunnel methods", [["economics", "methods"]], form.cards(["economics", "methods"])),
        river,
        button("Remove economics", "remove", "quiet danger", path=["economics"]),
    ]
