"""Prices and loads for sizing the conduits."""

from collections.abc import Iterator
from typing import Any, Literal, TypeAlias

from headrace.errors import Fault
from headrace.project.fields import Name, Section, about, flag, level, number, repeat_faults

Regime: TypeAlias = Literal["pressure", "free-flow"]
SectionKind: TypeAlias = Literal["circle", "horseshoe", "d-shape", "canal"]


def _money(label: str, unit: str, help: str, default: Any = 0.0) -> Any:
    return number(label, unit, help, 0, 1e16, default)


class Steel(Section):
    """A steel pipe, whose wall follows from its hoop stress."""

    price_per_kg: float = number("Steel", "¤/kg", "Made, painted and set in place.", 1e-6, 1e9)
    allowable_stress_mpa: float = number(
        "Allowable stress", "MPa", "About 140 for mild steel, 350 for the strongest.", 10, 1000
    )
    weld_efficiency: float = number("Weld efficiency", "", "1 if all seams are tested.", 0.3, 1, 1.0)
    corrosion_mm: float = number("Corrosion allowance", "mm", "Added to the wall.", 0, 20, 0.0)
    extra_mass: float = number("Extra mass", "", "Share added for rings, flanges and bends.", 0, 2, 0.0)
    plate_step_mm: float = number("Plate step", "mm", "The wall is rounded up to it. 0: any.", 0, 20, 0.0)
    design_level_m: float | None = level("Design level", "Blank: the envelope's at each point.", None)
    liner: bool = flag("Liner in rock", "Also dig and concrete a round tunnel, at the plant's rates.")


class OwnRates(Section):
    """What one conduit may have in place of the values in `[economics]`."""

    section: SectionKind | None = about("Section", "A tunnel's shape, or an open canal.", None)
    excavation_per_m3: float | None = number("Excavation", "¤/m³", "Dug and cleared.", 1e-6, 1e12, None)
    concrete_per_m3: float | None = _money("Concrete", "¤/m³", "Lining in place.", None)
    lining_thickness_m: float | None = number("Lining thickness", "m", "Zero if unlined.", 0, 10, None)
    support_per_m2: float | None = _money("Rock support", "¤/m²", "Of the surface that is dug.", None)
    pilot_area_m2: float | None = number("Pilot heading", "m²", "The part dug first.", 0, 1000, None)
    pilot_cost_ratio: float | None = number("Pilot cost ratio", "", "Over the ordinary rate.", 1, 100, None)
    max_velocity_m_s: float | None = number("Highest velocity", "m/s", "At the peak flow.", 0.1, 50, None)
    min_height_m: float | None = number("Least height", "m", "Smallest that can be built.", 0.01, 50, None)
    conduit_fixed_cost: float | None = _money("Own fixed cost", "¤", "Beside that in [economics].", None)


class PricedPipe(OwnRates):
    """A pipe to price and size, as steel or as a tunnel. A blank key is that of `[economics]`."""

    pipe: Name = about("Pipe", "Its name.")
    steel: Steel | None = about("Steel pipe", "Prices it by its steel, not as a tunnel.", None)
    keep_size: bool = flag("Keep its size", "Price it as designed, and do not size it.")
    regime: Regime | None = about("Regime", "Running full under pressure, or with a free surface.", None)
    fill: float | None = number("Fill", "", "Water depth over height, in free flow.", 0.3, 1, None)
    side_slope: float | None = number("Canal side slope", "", "Horizontal over vertical.", 0, 5, None)
    pressure_extra_cost: float | None = number("Pressure's extra cost", "", "As a share.", 0, 5, None)
    conduit_charge_rate: float | None = number("Charge rate", "1/year", "On its capital.", 1e-4, 1, None)

    def faults(self) -> Iterator[Fault]:
        if self.steel is None:
            return
        for key in TUNNEL_ONLY_KEYS:
            if getattr(self, key) is not None:
                yield Fault(key, "is for a tunnel, and this pipe is priced as steel; give only one")


TUNNEL_ONLY_KEYS = (
    "regime",
    "section",
    "excavation_per_m3",
    "concrete_per_m3",
    "lining_thickness_m",
    "support_per_m2",
    "pilot_area_m2",
    "pilot_cost_ratio",
    "fill",
    "side_slope",
    "pressure_extra_cost",
)


class TunnelMethod(OwnRates):
    """Another way to build a tunnel, to set beside the design. A blank key is the tunnel's own."""

    name: Name = about("Name", "Such as unlined, or bored.")
    manning_n: float = number("Manning's n", "", "0.013 lined, 0.016 bored, 0.03 blasted.", 0.005, 0.2)


class Economics(Section):
    """The conduits to size, their prices, and the load that they carry. ¤ stands for the currency."""

    conduit: Name | None = about("Conduit", "A pipe priced as a tunnel, unless `conduits` lists it.", None)
    regime: Regime = about("Regime", "Running full under pressure, or with a free surface.", "pressure")
    section: SectionKind = about("Section", "A tunnel's shape, or an open canal.", "circle")
    load_factor: float | None = number(
        "Yearly load factor", "", "Mean flow over peak flow. Blank: from the river.", 0.01, 1, None
    )
    cube_factor: float | None = number(
        "Cube factor K", "", "Mean of Q³ over mean Q cubed. Blank: from the river.", 1, 1e4, None
    )
    excavation_per_m3: float | None = number(
        "Excavation", "¤/m³", "For a canal: all-in, per wetted volume.", 1e-6, 1e12, None
    )
    concrete_per_m3: float = _money("Concrete", "¤/m³", "Lining in place.")
    energy_price_per_kwh: float | None = _money(
        "Energy price", "¤/kWh", "For Kelvin's rule, and the returns.", None
    )
    currency: Name = about("Currency", "A label only; nothing is converted.", "USD")
    lining_thickness_m: float = number("Lining thickness", "m", "Zero for an unlined tunnel.", 0, 10, 0.0)
    support_per_m2: float = _money("Rock support", "¤/m²", "Bolts and shotcrete, by the surface dug.")
    fill: float = number("Fill", "", "Water depth over height, in free flow.", 0.3, 1, 0.82)
    side_slope: float = number("Canal side slope", "", "Horizontal over vertical; 0 is a wall.", 0, 5, 1.0)
    pilot_area_m2: float = number(
        "Pilot heading", "m²", "The part dug first, at a higher rate.", 0, 1000, 0.0
    )
    pilot_cost_ratio: float = number("Pilot cost ratio", "", "Its rate over the ordinary one.", 1, 100, 1.0)
    conduit_fixed_cost: float = _money(
        "Conduits' fixed cost", "¤", "The part that does not change with size, counted once."
    )
    discount_rate: float | None = number("Discount rate", "%", "Real: with no inflation.", 0, 0.5, None)
    life_years: float | None = number("Life", "years", "Over which the capital is repaid.", 1, 200, None)
    conduit_charge_rate: float | None = number(
        "Conduits' charge rate",
        "1/year",
        "Interest and depreciation. Blank: from rate and life.",
        1e-4,
        1,
        None,
    )
    plant_cost: float = _money("Cost of the rest", "¤", "Dam, station and all that is not priced here.")
    plant_charge_rate: float | None = number(
        "Plant's charge rate", "1/year", "Blank: the conduits'.", 0, 1, None
    )
    running_cost_per_year: float = _money("Running cost", "¤/year", "Staff and upkeep.")
    pressure_extra_cost: float = number(
        "Pressure's extra cost",
        "",
        "Share by which a pressure tunnel costs more than one in free flow. It prices the other regime.",
        0,
        5,
        0.1,
    )
    peak_flow_m3s: float | None = number("Peak flow", "m³/s", "Blank: the station's.", 1e-4, 1e5, None)
    efficiency: float | None = number("Efficiency", "", "Water to wire. Blank: the station's.", 0.01, 1, None)
    other_loss_m: float = number("Other loss", "m", "Head lost at any flow, outside the pipes.", 0, 1000, 0.0)
    max_velocity_m_s: float = number(
        "Highest velocity", "m/s", "5 to 6 for concrete; less with silt.", 0.1, 50, 6.0
    )
    min_height_m: float = number("Least height", "m", "Smallest tunnel that can be built.", 0.01, 50, 1.8)
    cap_at_rated_power: bool = flag(
        "Cap at rated power", "No hour makes more than the station's rated power."
    )
    with_tanks: bool = flag(
        "Include the tanks", "At the rates in [sizing], for the volume that the surge needs."
    )
    conduits: tuple[PricedPipe, ...] = about(
        "Priced pipes", "Further pipes to price and size.", (), max_length=200
    )
    methods: tuple[TunnelMethod, ...] = about(
        "Tunnel methods", "Other ways to build a tunnel, to compare.", (), max_length=8
    )

    @property
    def priced_pipes(self) -> list[str]:
        """The names of the pipes that have a price, `conduit` first."""
        names = [self.conduit, *(entry.pipe for entry in self.conduits)]
        return list(dict.fromkeys(name for name in names if name))

    def _listing_faults(self) -> Iterator[Fault]:
        listed = [entry.pipe for entry in self.conduits]
        if not self.priced_pipes:
            yield Fault("conduit", "is missing; name the pipe to size, or list [[economics.conduits]]")
        needs_excavation = self.conduit is not None and self.conduit not in listed
        for index, entry in enumerate(self.conduits):
            if entry.pipe in listed[:index]:
                yield Fault(f"conduits.{index}.pipe", f'"{entry.pipe}" is priced twice')
            is_canal = entry.steel is None and (entry.section or self.section) == "canal"
            if is_canal and (entry.regime or self.regime) == "pressure":
                yield Fault(f"conduits.{index}.regime", 'must be "free-flow" for an open canal')
            is_dug = entry.steel is None or entry.steel.liner
            if is_dug and entry.excavation_per_m3 is None:
                needs_excavation = True
        if needs_excavation and self.excavation_per_m3 is None:
            yield Fault("excavation_per_m3", "is missing; a tunnel's price needs it")
        yield from repeat_faults("methods", [method.name for method in self.methods])
        for index, method in enumerate(self.methods):
            if method.section == "canal":
                yield Fault(f"methods.{index}.section", "must be a tunnel's, not a canal's")

    def _rate_faults(self) -> Iterator[Fault]:
        if self.discount_rate is not None and self.life_years is None:
            yield Fault("life_years", "is missing; a discount rate needs a life")
        elif self.life_years is not None and self.discount_rate is None:
            yield Fault("discount_rate", "is missing; a life needs a discount rate")
        elif self.discount_rate is None and self.conduit_charge_rate is None:
            yield Fault("conduit_charge_rate", "is missing; give it, or discount_rate and life_years")

    def faults(self) -> Iterator[Fault]:
        yield from self._listing_faults()
        yield from self._rate_faults()
        if self.section == "canal" and self.regime == "pressure":
            yield Fault("regime", 'must be "free-flow" for an open canal')
        # K is largest for a plant that runs at its peak or not at all: mean Q³ = f Qp³, and mean Q = f Qp.
        if self.load_factor and self.cube_factor and self.cube_factor > (1 + 1e-9) / self.load_factor**2:
            most = 1 / self.load_factor**2
            yield Fault("cube_factor", f"cannot exceed 1 / load_factor², which is {most:.3g} here")
