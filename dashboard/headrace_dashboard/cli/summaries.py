"""Results as a person reads them in a terminal: a list of rows, or of tables."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from rich import box
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from headrace_dashboard.units import Units, figures

if TYPE_CHECKING:
    from headrace.io.records.record import Record
    from headrace.solvers.elastic.result import HammerResult
    from headrace.solvers.rigid.result import SurgeResult
    from headrace.studies.conditions.design import ConditionsResult
    from headrace.studies.economics.result import EconomicsResult
    from headrace.studies.measurements.fit import FitResult
    from headrace.studies.measurements.swing import Swing
    from headrace.studies.regulation.result import RegulationResult
    from headrace.studies.review import ChecksResult
    from headrace.studies.sizing.smallest import SizingResult
    from headrace.studies.taper.choose import TaperResult
    from headrace.verdict.checks.check import Check

show = Units().show


def table(rows: Iterable[Sequence[str]], headings: Sequence[str] = (), title: str = "") -> Table:
    """Cells are plain text, so that brackets in a user's names are not taken for styles."""
    made = Table(
        box=box.SIMPLE_HEAD,
        show_header=bool(headings),
        title=Text(title) if title else None,
        title_justify="left",
    )
    for heading in headings:
        made.add_column(Text(heading), overflow="fold")
    for row in rows:
        made.add_row(*map(Text, row))
    return made


def conditions(result: "ConditionsResult") -> list[RenderableType]:
    rows = [
        ("Peak flow", show(result.peak_flow_m3s, "m³/s")),
        ("Usable drawdown", show(result.usable_drawdown_m, "m")),
        ("Low level", show(result.low_level_m, "m")),
        ("Thoma's area, low level", show(result.thoma_area_low_m2, "m²")),
        ("Thoma's area, full level", show(result.thoma_area_full_m2, "m²")),
    ]
    if rise := result.downsurge:
        flows = f"{show(rise.from_flow_m3s, 'm³/s')} to {show(rise.to_flow_m3s, 'm³/s')}"
        rows.append(("Largest load rise", f"{flows}, {rise.season} season"))
    return [table(rows)]


def surge(result: "SurgeResult") -> list[RenderableType]:
    tables: list[RenderableType] = []
    for tank in result.each_tank:
        rows = [
            (
                name,
                f"{show(case.highest_level_m, 'm')} at {case.highest_at_s:.0f} s",
                f"{show(case.lowest_level_m, 'm')} at {case.lowest_at_s:.0f} s",
                case.outcome
                + ("" if case.outcome_at_s is None else f" at {case.outcome_at_s:.0f} s")
                + "".join(f", then {later}" for later in case.outcomes if later != case.outcome),
            )
            for name, case in tank.cases.items()
        ]
        totals = [
            ("Highest level", f"{show(tank.highest_level_m, 'm')} in {tank.highest_case}"),
            ("Lowest level", f"{show(tank.lowest_level_m, 'm')} in {tank.lowest_case}"),
            ("Volume between them", show(tank.volume_m3, "m³")),
        ]
        tables += [table(rows, ("Case", "Highest", "Lowest", "Outcome"), tank.tank), table(totals)]
    return tables


def _unmet(names: tuple[str, ...], whose: str = "it") -> list[RenderableType]:
    return [Text(f"With {whose}, the design fails: {'; '.join(names)}.")] if names else []


def taper(result: "TaperResult") -> list[RenderableType]:
    k1 = (result.k1_per_m, result.k1_min_per_m, result.k1_max_per_m)
    k2 = (result.k2_per_m, result.k2_min_per_m, result.k2_max_per_m)
    flares = [
        ("K1", *(show(flare, "1/m") for flare in k1)),
        ("K2", *(show(flare, "1/m") for flare in k2)),
    ]
    parts = {
        "Dug, from floor to top": result.dug,
        "Swept by the water": result.whole,
        "Swept above the waist": result.upper,
        "Swept below the waist": result.lower,
        "Swept, at equal margin": result.equal_margin,
    }
    savings = [
        (name, show(part.uniform_m3, "m³"), show(part.tapered_m3, "m³"), show(part.saving, "%"))
        for name, part in parts.items()
        if part
    ]
    levels = [
        ("Highest level", f"{show(result.highest_level_m, 'm')} in {result.highest_case}"),
        ("Lowest level", f"{show(result.lowest_level_m, 'm')} in {result.lowest_case}"),
    ]
    head = table(flares, ("", f"By {result.rule}", "Useful from", "Useful to"))
    if not savings:
        return [head]
    return [
        head,
        table(savings, ("Volume", "Uniform", "Tapered", "Less by")),
        table(levels),
        *_unmet(result.unmet),
    ]


def economics(result: "EconomicsResult") -> list[RenderableType]:
    priced = Units(currency=result.currency).show
    lines = {
        "cost_per_kwh": ("Cost of a kWh", "¤/kWh"),
        "annual_energy_kwh": ("Energy", "kWh/year"),
        "capital": ("Capital", "¤"),
        "levelised_cost_per_kwh": ("Levelised cost", "¤/kWh"),
        "net_present_value": ("Net present value", "¤"),
        "rate_of_return": ("Rate of return", "%"),
        "payback_years": ("Simple payback", "years"),
    }
    accounts = [
        (name, *(priced(getattr(each, key), unit) for each in (result.accounts, result.accounts_today)))
        for key, (name, unit) in lines.items()
        if getattr(result.accounts, key) is not None
    ]
    quantities = {
        "area_m2": ("Wetted area", "m²"),
        "diameter_m": ("Diameter", "m"),
        "velocity_m_s": ("Velocity", "m/s"),
        "loss_m": ("Loss", "m"),
        "steel_kg": ("Steel", "kg"),
        "cost": ("Cost", "¤"),
    }
    tables: list[RenderableType] = [table(accounts, ("", "Best", "As designed"), "The plant")]
    for pipe, best in result.conduits.items():
        rows = [
            (name, *(priced(getattr(size, key), unit) for size in (best, best.today)))
            for key, (name, unit) in quantities.items()
            if getattr(best, key)
        ]
        rows.append(("Within 1 % of best", " to ".join(show(area, "m²") for area in best.near_best_m2), ""))
        rows.append(("Kelvin's area", show(best.kelvin_area_m2, "m²"), ""))
        tables.append(table(rows, ("", "Best", "As designed"), pipe))
    return tables


def hammer(result: "HammerResult") -> list[RenderableType]:
    tables: list[RenderableType] = []
    for name, event in result.events.items():
        nodes = [*event.nodes.items(), *((f"{node}, outlet", found) for node, found in event.outlets.items())]
        rows = [
            (
                node,
                show(heads.initial_head_m, "m"),
                f"{show(heads.highest_head_m, 'm')} at {heads.highest_at_s:.2f} s",
                show(heads.lowest_head_m, "m"),
            )
            for node, heads in nodes
        ]
        totals = [
            ("Pressure rise", show(event.pressure_rise, "%")),
            ("Time step", show(event.time_step_s, "s")),
        ]
        if peak := event.peak:
            wave, surface = show(peak.wave_m, "m"), show(peak.surface_head_m, "m")
            totals.append(
                (
                    f"Peak at {peak.node}",
                    f"{wave} of wave on a level of {surface}; the {peak.governs} governs",
                )
            )
            totals.append(("During the stroke", show(peak.stroke_head_m, "m")))
        totals += [
            (f"Highest speed of {node}", show(machine.highest_speed_rpm, "rpm"))
            for node, machine in event.machines.items()
        ]
        totals += [
            (f"Level in {node}", f"{show(tank.lowest_level_m, 'm')} to {show(tank.highest_level_m, 'm')}")
            for node, tank in event.tanks.items()
        ]
        tables += [table(rows, ("Node", "Initial head", "Highest", "Lowest"), name), table(totals)]
    return tables


def regulation(result: "RegulationResult") -> list[RenderableType]:
    governor, step, closing = result.governor, result.step, result.closing
    rows = [
        ("Water starting time", show(result.water_starting_time_s, "s")),
        ("The same without tanks", show(result.water_starting_time_without_tanks_s, "s")),
        ("Mechanical starting time", show(result.mechanical_starting_time_s, "s")),
        ("Speed", show(result.unit.speed_rpm, "rpm")),
        ("Governor", f"kp {governor.kp:g}, ki {governor.ki_per_s:g} /s, kd {governor.kd_s:g} s"),
        (
            f"Load step of {show(step.load_step, '%')}",
            f"speed {show(step.speed_change, '%', signed=True)} at {step.at_s:.1f} s; it {step.outcome}",
        ),
        ("Tanks' margin under this governor", show(result.tank_margin, "")),
        ("Speed rise after a trip", show(closing.speed_rise, "%")),
        ("Pressure rise after it", show(closing.pressure_rise, "%")),
        ("Quickest closure allowed", show(closing.quickest_s, "s")),
        ("Slowest closure allowed", show(closing.slowest_s, "s")),
        ("Least starting time for both", show(closing.least_starting_time_s, "s")),
    ]
    margins = [
        (
            each.point,
            "stable" if each.stable else "unstable",
            show(each.gain_margin_db, "dB"),
            show(each.phase_margin_deg, "°"),
        )
        for each in result.points
    ]
    return [
        table((label, value) for label, value in rows if value != "–"),
        table(margins, ("At", "Loop", "Gain margin", "Phase margin")),
        Text(f"The units {'can' if result.stable else 'cannot'} hold an isolated grid."),
    ]


def _swing(swing: "Swing | None") -> str:
    return f"{figures(swing.period_s)} s, decay {swing.decay:.2f}" if swing else "–"


def fit(result: "FitResult") -> list[RenderableType]:
    each = zip(result.keys, result.starting_values, result.values, result.uncertainties, strict=True)
    values = [
        (key, figures(start), figures(value), "unbounded" if error is None else f"± {figures(error, 2)}")
        for key, start, value, error in each
    ]
    misfits = [
        (
            name,
            figures(result.rms_before[name], 3),
            figures(found.rms, 3),
            _swing(found.measured_swing),
            _swing(found.computed_swing),
        )
        for name, found in result.overlays.items()
    ]
    return [
        table(values, ("Input", "Was", "Fitted", "Standard error")),
        table(misfits, ("Measurement", "Rms before", "After", "Measured swing", "Computed")),
    ]


def size(result: "SizingResult") -> list[RenderableType]:
    rows = [
        (kind, show(found.volume_m3, "m³"), found.reason or ", ".join(found.binding))
        for kind, found in result.designs.items()
    ]
    return [
        table(rows, ("Type", "Dug volume", "Limits that bind")),
        *(line for kind, found in result.designs.items() for line in _unmet(found.unmet, f"the {kind} tank")),
        Text("With --json, each comes as a [tank] table."),
    ]


def record(result: "Record") -> list[RenderableType]:
    unit = "m³/s" if result.kind == "flow" else "kW"
    rows = [
        ("File", result.file),
        ("Column", f"{result.column}: {result.kind} in {result.unit}"),
        ("Dates", f"{result.start} to {result.end}, read as {result.date_order}" if result.start else "none"),
        ("First row", f"line {result.first_row}"),
        ("Valid values", f"{result.count:,}"),
        *((name.capitalize(), show(getattr(result, name), unit)) for name in ("min", "mean", "max")),
    ]
    return [table(rows), *(Text(f"Assumed: {note}") for note in result.assumed)]


def _check_row(check: "Check") -> tuple[str, ...]:
    verdict = "not asked" if check.verdict == "not run" and not check.asked else check.verdict
    when = None if check.at_s is None else f"{check.at_s:.4g} s"
    where = ", ".join(
        filter(None, (check.load_case.label if check.load_case else check.case, check.place, when))
    )
    note = check.note if check.verdict != "pass" else ""
    return (
        verdict,
        check.name,
        show(check.margin, check.unit, signed=True),
        "\n".join(filter(None, (where, note))),
    )


def check(result: "ChecksResult") -> list[RenderableType]:
    places = [(f"Level in {node}", extremes) for node, extremes in result.envelope.tanks.items()]
    places += [(f"Head at {node}", extremes) for node, extremes in result.envelope.nodes.items()]
    envelope = [
        (
            place,
            show(extremes.highest_m, "m"),
            result.runs[extremes.highest_run].number,
            show(extremes.lowest_m, "m"),
            result.runs[extremes.lowest_run].number,
        )
        for place, extremes in places
    ]
    mends = [Text(f"{check.name}: {check.mend} ({check.key})") for check in result.obstacles if check.mend]
    word = {"pass": "Passed", "fail": "Failed", "incomplete": "Incomplete"}[result.verdict]
    cases = [(run.number, name, run.load_class) for name, run in result.runs.items()]
    return [
        table(cases, ("No.", "Load case", "Class")),
        table(envelope, ("Place", "Highest", "In", "Lowest", "In")),
        table(
            [_check_row(check) for check in result.checks],
            ("Verdict", "Check", "Margin", "Run, place and note"),
        ),
        *mends,
        Text(result.tally),
        *([Text(f"Placeholders: {', '.join(result.placeholders)}.")] if result.placeholders else []),
        Text(result.basis),
        Text(" ".join(filter(None, (f"{word}.", result.cause, result.left_out)))),
    ]
