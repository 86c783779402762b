"""Prices and loads for sizing a conduit."""

from collections.abc import Iterator
from typing import Any, Literal, TypeAlias

from headrace.errors import Fault
from headrace.project.fields import Name, Section, about, number

Regime: TypeAlias = Literal["pressure", "free-flow"]
SectionKind: TypeAlias = Literal["circle", "horseshoe", "d-shape", "canal"]


def _money(label: str, unit: str, help: str, default: Any = 0.0) -> Any:
    return number(label, unit, help, 0, 1e16, default)


class Economics(Section):
    """The conduit to size, its prices, and the load that it carries. ¤ stands for the currency."""

    conduit: Name = about("Conduit", "The pipe to size. Its size today is its wetted area.")
    regime: Regime = about("Regime", "Running full under pressure, or with a free surface.", "pressure")
    section: SectionKind = about("Section", "A tunnel's shape, or an open canal.", "circle")
    load_factor: float | None = number(
        "Yearly load factor", "", "Mean flow over peak flow. Blank: from the river.", 0.01, 1, None
    )
    cube_factor: float | None = number(
        "Cube factor K", "", "Mean of Q³ over mean Q cubed. Blank: from the river.", 1, 1e4, None
    )
    excavation_per_m3: float = number(
        "Excavation", "¤/m³", "For a canal: all-in, per wetted volume.", 1e-6, 1e12
    )
    concrete_per_m3: float = _money("Concrete", "¤/m³", "Lining in place.")
    energy_price_per_kwh: float | None = _money("Energy price", "¤/kWh", "Used by Kelvin's rule alone.", None)
    currency: Name = about("Currency", "A label only; nothing is converted.", "USD")
    lining_thickness_m: float = number("Lining thickness", "m", "Zero for an unlined tunnel.", 0, 10, 0.0)
    fill: float = number("Fill", "", "Water depth over height, in free flow.", 0.3, 1, 0.82)
    side_slope: float = number("Canal side slope", "", "Horizontal over vertical; 0 is a wall.", 0, 5, 1.0)
    pilot_area_m2: float = number(
        "Pilot heading", "m²", "The part dug first, at a higher rate.", 0, 1000, 0.0
    )
    pilot_cost_ratio: float = number("Pilot cost ratio", "", "Its rate over the ordinary one.", 1, 100, 1.0)
    conduit_fixed_cost: float = _money(
        "Conduit's fixed cost", "¤", "The part that does not change with size."
    )
    conduit_charge_rate: float = number(
        "Conduit's charge rate", "1/year", "Interest and depreciation.", 1e-4, 1
    )
    plant_cost: float = _money("Cost of the rest", "¤", "Dam, station and all but this conduit.")
    plant_charge_rate: float | None = number(
        "Plant's charge rate", "1/year", "Blank: the conduit's.", 0, 1, None
    )
    running_cost_per_year: float = _money("Running cost", "¤/year", "Staff and upkeep.")
    pressure_extra_cost: float = number(
        "Pressure's extra cost", "", "Share by which a pressure tunnel's works cost more.", 0, 5, 0.1
    )
    peak_flow_m3s: float | None = number("Peak flow", "m³/s", "Blank: the station's.", 1e-4, 1e5, None)
    efficiency: float | None = number("Efficiency", "", "Water to wire. Blank: the station's.", 0.01, 1, None)
    other_loss_m: float = number("Other loss", "m", "Head lost at any flow, outside the pipes.", 0, 1000, 0.0)
    max_velocity_m_s: float = number(
        "Highest velocity", "m/s", "5 to 6 for concrete; less with silt.", 0.1, 50, 6.0
    )
    min_height_m: float = number("Least height", "m", "Smallest tunnel that can be built.", 0.01, 50, 1.8)

    def faults(self) -> Iterator[Fault]:
        if self.section == "canal" and self.regime == "pressure":
            yield Fault("regime", 'must be "free-flow" for an open canal')
        if self.load_factor and self.cube_factor and self.cube_factor > (1 + 1e-9) / self.load_factor**2:
            most = 1 / self.load_factor**2
            yield Fault("cube_factor", f"cannot exceed 1 / load_factor², which is {most:.3g} here")
