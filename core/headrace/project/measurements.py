"""Records from the plant or from another program, and the inputs to fit to them."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any, Literal, TypeAlias

from headrace.errors import Fault
from headrace.io.records.table import Column
from headrace.project.fields import Name, Pairs, Section, about, curve_faults, flag, level, number, table
from headrace.project.schema import Spec, inside

Quantity: TypeAlias = Literal["level", "head", "pressure", "flow", "opening", "speed"]
LOGGER_TIME = Column("logger_time_s", "Time", "s")
VALUE_COLUMNS: dict[str, Column] = {
    "level": Column("level_m", "Level", "m"),
    "head": Column("head_m", "Head", "m"),
    "pressure": Column("pressure_m", "Pressure head", "m"),
    "flow": Column("flow_m3s", "Flow", "m³/s"),
    "opening": Column("opening", "Opening"),
    "speed": Column("speed_rpm", "Speed", "rpm"),
}


def _time(label: str, help: str, default: Any) -> Any:
    return number(label, "s", help, -1e10, 1e10, default)


@cache
def _in_the_unit_of(spec: Spec, quantity: str) -> Spec:
    column = VALUE_COLUMNS[quantity]
    return replace(spec, columns=(LOGGER_TIME, column)) if spec.columns else replace(spec, unit=column.unit)


class Measurement(Section):
    """One quantity against time, to lay over a run or to drive it. A pressure is a head of water."""

    name: Name = about("Name", "What results call it.")
    run: Name = about("Run", "The load case or event that it belongs to.")
    node: Name = about("Node", "Where it was measured.")
    quantity: Quantity = about("Quantity", "A head is an elevation; a pressure is over the gauge.")
    rows: Pairs | None = table(
        "Readings", "Time, and the value in SI.", [LOGGER_TIME, Column("value", "Value")], None
    )
    time_shift_s: float = _time("Time shift", "Added to its times, to give the run's.", 0.0)
    from_s: float | None = _time("Compare from", "In the run's time. Blank: its start.", None)
    to_s: float | None = _time("Compare to", "Blank: the record's end.", None)
    offset: float = number("Offset", "", "Added to its values, as for a gauge's zero.", -1e5, 1e5, 0.0)
    elevation_m: float | None = level("Gauge's elevation", "For a pressure. Blank: its node's.", None)
    at_outlet: bool = flag("At the outlet", "Of the unit or valve at that node.")
    drives: bool = flag("Drives the run", "A flow or opening then replaces the run's own.")
    column: Name | None = about("Column", "Of a file that has several: its heading, or its number.", None)

    @classmethod
    def refined(cls, key: str, spec: Spec, data: Any) -> Spec:
        quantity = inside(data, "quantity")
        quantity = inside(quantity, "typed") or quantity  # as a form holds it
        is_known = isinstance(quantity, str) and quantity in VALUE_COLUMNS
        return _in_the_unit_of(spec, quantity) if is_known and key in ("rows", "offset") else spec

    def faults(self) -> Iterator[Fault]:
        yield from curve_faults("rows", self.rows, time=(-1e10, 1e10), value=(-1e6, 1e6))
        if self.drives and self.quantity not in ("flow", "opening"):
            yield Fault("drives", "is for a flow or an opening")
        if self.from_s is not None and self.to_s is not None and self.to_s <= self.from_s:
            yield Fault("to_s", f"must be after the start, {self.from_s:g} s")


class Fit(Section):
    """The inputs to adjust until the runs match the measurements."""

    keys: tuple[Name, ...] = about(
        "Inputs to fit", 'A file names them by path, as "pipes.0.friction.manning_n".', (), max_length=20
    )

    def faults(self) -> Iterator[Fault]:
        for place, key in enumerate(self.keys):
            if key in self.keys[:place]:
                yield Fault("keys", f'names "{key}" twice')
                return
