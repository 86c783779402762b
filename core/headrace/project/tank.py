"""The surge tank, as a shaft with optional parts."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, TypeAlias

from pydantic import Field

from headrace.errors import Fault
from headrace.io.records.table import Column
from headrace.project.fields import (
    LEVEL_RANGE_M,
    Name,
    Pairs,
    Section,
    about,
    curve_faults,
    flag,
    level,
    level_fault,
    number,
    repeat_faults,
    table,
)
from headrace.project.limits import LevelLimits
from headrace.project.schema import Meta
from headrace.project.studies import Taper
from headrace.project.waterway import Conduit, Sized


class UniformShape(Sized):
    """The same section at every level."""

    kind: Literal["uniform"] = about("Shape", "The same section at every level.")


class TaperedShape(Section):
    """Radius r0 + K y² at a distance y from the waist (Enomoto 1936, eq. 15)."""

    kind: Literal["tapered"] = about("Shape", "A narrow waist that flares above and below.")
    k1_per_m: float = number("K1", "1/m", "Flare above the waist.", 0, 1000)
    k2_per_m: float = number("K2", "1/m", "Flare below the waist.", 0, 1000)
    waist_radius_m: float = number("Waist radius", "m", "Radius at the narrowest level.", 0.001, 1e4)
    waist_level_m: float | None = level(
        "Waist level", "Blank: the steady level at full reservoir and rated flow.", None
    )


class TableShape(Section):
    """Area against level: linear between rows, constant beyond them."""

    kind: Literal["table"] = about("Shape", "Area against level, row by row.")
    level_m_area_m2: Pairs = table(
        "Level and area",
        "Linear between rows, constant beyond them.",
        [Column("level_m", "Level", "m"), Column("area_m2", "Area", "m²")],
    )

    def faults(self) -> Iterator[Fault]:
        rows = self.level_m_area_m2
        return curve_faults("level_m_area_m2", rows, least_rows=1, level=LEVEL_RANGE_M, area=(1e-6, 1e9))


Shape: TypeAlias = Annotated[UniformShape | TaperedShape | TableShape, Field(discriminator="kind")]


def _coefficient(label: str, help: str, default: float) -> Any:
    return number(label, "", help, 0.001, 2, default)


class Orifice(Sized):
    """A throttle at the tank's foot, or a port into a chamber."""

    inflow_coefficient: float = _coefficient("Inflow coefficient", "Discharge coefficient, filling.", 0.7)
    outflow_coefficient: float = _coefficient("Outflow coefficient", "Discharge coefficient, emptying.", 0.7)


class Neck(Conduit):
    """A conduit from the waterway up to the tank."""

    length_m: float = number("Length", "m", "From the waterway to the tank.", 0.01, 1e5)
    wave_speed_m_s: float | None = number(
        "Wave speed", "m/s", "For water hammer. Blank: the neck is a rigid column.", 10, 2000, None
    )


class Weir(Section):
    """An overflow from the shaft."""

    crest_level_m: float = level("Crest level", "Where water begins to flow over.")
    length_m: float | None = number(
        "Crest length", "m", "Blank: the shaft's circumference there.", 0.001, 1e4, None
    )
    discharge_coefficient: float = _coefficient("Weir coefficient", "About 0.62 for a sharp crest.", 0.62)


class AirCushion(Section):
    """Compressed air above the water in a closed chamber."""

    water_level_m: float = level("Water level", "Where the compressors hold the water before every case.")
    roof_level_m: float = level("Roof level", "Top of the air space.")
    polytropic_index: float = number("Polytropic index", "", "1 isothermal, 1.4 adiabatic.", 1, 1.67, 1.4)
    atmosphere_m: float = number("Atmosphere", "m", "Air pressure outside, as a head of water.", 4, 12, 10.33)

    def faults(self) -> Iterator[Fault]:
        if self.roof_level_m < self.water_level_m + 0.001:
            yield level_fault(
                "roof_level_m", "leaves no air: it must be above the water level", self.water_level_m
            )


class Chamber(Section):
    """A second free surface, joined to the shaft by a weir, a port or a link."""

    name: Name = about("Name", "What results call this chamber.")
    shape: Shape = about("Shape", "The chamber's area against level.", meta=Meta(is_part=False))
    floor_level_m: float = level("Floor level", "The chamber's water never falls below it.")
    roof_level_m: float | None = level("Roof level", "Closes a lower chamber. Blank: open.", None)
    top_level_m: float | None = level(
        "Top level", "Rim of an open chamber; above it, it is overtopped.", None
    )
    surrounds_shaft: bool = flag("Surrounds the shaft", "Its area then includes the shaft's.")
    weir: Weir | None = about("Weir", "An overflow between shaft and chamber; it can drown.", None)
    port: Orifice | None = about("Port", "An opening between shaft and chamber.", None)
    link: Conduit | None = about("Link", "A short tunnel between shaft and chamber.", None)

    def faults(self) -> Iterator[Fault]:
        floor = self.floor_level_m
        if not (self.weir or self.port or self.link):
            yield Fault("port", "is missing; join the chamber to the shaft by a weir, a port or a link")
        if self.weir and self.weir.crest_level_m < floor:
            yield level_fault("weir.crest_level_m", "is under the chamber's floor", floor)
        if self.roof_level_m is not None and self.top_level_m is not None:
            yield Fault("top_level_m", "is for an open chamber, but this one has a roof")
        for key in ("roof_level_m", "top_level_m"):
            if (value := getattr(self, key)) is not None and value < floor + 0.01:
                yield level_fault(key, "must be above the chamber's floor", floor)
        if self.link and not (self.link.friction or self.link.minor_loss):
            yield Fault(
                "link.minor_loss", "is needed, or friction: a link with no loss makes one surface of two"
            )


_UPRIGHT_DEG = 90.0


class Tank(Section):
    """A surge tank. Every named type is a shaft with some of these parts."""

    shape: Shape = about("Shape", "The shaft's area against level.", meta=Meta(is_part=False))
    top_level_m: float | None = level("Top level", "Rim of the shaft; above it, it is overtopped.", None)
    floor_level_m: float | None = level("Floor level", "Below it the tank is drained and draws air.", None)
    throttle: Orifice | None = about("Throttle", "An orifice at the tank's foot.", None)
    chambers: tuple[Chamber, ...] = about("Chambers", "Further free surfaces.", (), max_length=8)
    spillway: Weir | None = about("Spillway", "A free overflow out of the system.", None)
    air_cushion: AirCushion | None = about("Air cushion", "Closes the tank over compressed air.", None)
    neck: Neck | None = about("Neck", "A conduit between waterway and tank; it adds inertia.", None)
    slope_deg: float = number(
        "Slope",
        "°",
        "Of the shaft, from the horizontal. Its shape is taken across its axis.",
        1,
        90,
        _UPRIGHT_DEG,
    )
    limits: LevelLimits | None = about("Its own limits", "The levels that this tank must keep.", None)
    taper: Taper | None = about("Its own taper study", "The uniform tank to compare this one with.", None)

    @property
    def parts_of_the_site(self) -> dict[str, Neck | float]:
        """What a new design for this tank keeps, by key: the site gives these, not the type."""
        parts: dict[str, Neck | float] = {"neck": self.neck} if self.neck else {}
        if self.slope_deg != _UPRIGHT_DEG:
            parts["slope_deg"] = self.slope_deg
        return parts

    def faults(self) -> Iterator[Fault]:
        floor, top = self.floor_level_m, self.top_level_m
        if floor is not None and top is not None and top <= floor:
            yield level_fault("top_level_m", "must be above the floor", floor)
        if self.spillway and floor is not None and self.spillway.crest_level_m <= floor:
            yield level_fault("spillway.crest_level_m", "is under the tank's floor", floor)
        if self.air_cushion and (self.chambers or self.spillway):
            yield Fault("air_cushion", "closes the tank, so it cannot go with chambers or a spillway")
        if self.air_cushion and floor is not None and self.air_cushion.water_level_m <= floor:
            yield level_fault("air_cushion.water_level_m", "must be above the floor", floor)
        yield from repeat_faults("chambers", [chamber.name for chamber in self.chambers])


class Siphon(Section):
    """Utsumi's siphon spillway at the head of the pressure conduit. Its lowest crest is the full level."""

    barrel_width_m: float = number("Barrel width", "m", "Of one barrel's throat.", 0.05, 100)
    throat_depth_m: float = number("Throat depth", "m", "From the crest up to the crown.", 0.05, 20)
    fall_m: float = number("Fall", "m", "From the basin's level to the outlet.", 0.1, 100)
    rise_rate_m_s: float = number(
        "Allowed rise", "m/s", "Fastest rise at which siphons prime reliably.", 1e-4, 10
    )
    discharge_coefficient: float = number("Discharge coefficient", "", "Of a primed barrel.", 0.1, 1, 0.7)
    crest_stagger_m: float = number(
        "Crest stagger", "m", "Each crest stands this far above the last.", 0, 2, 0.05
    )
    priming_depth_m: float = number(
        "Priming depth", "m", "Depth over its crest that primes a barrel.", 0.01, 5, 0.15
    )
    priming_time_s: float = number(
        "Priming time", "s", "For a barrel to come to full flow, or stop.", 0.1, 600, 5.0
    )
    barrels: int | None = number("Barrels", "", "Blank: as many as the capacity needs.", 1, 200, None)
    basin_area_m2: float | None = number(
        "Basin area", "m²", "Blank: the least for the allowed rise.", 1, 1e8, None
    )
    inflow_m3s: float | None = number(
        "Inflow", "m³/s", "What the canal brings. Blank: each case's initial flow.", 0, 1e5, None
    )
