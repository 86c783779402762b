"""The reservoir, the tailwater and the pipes between them."""

import math
from collections.abc import Iterator

from headrace.errors import Fault
from headrace.project.fields import Name, Section, about, level, number


class Reservoir(Section):
    """The upper water level."""

    full_level_m: float = level("Full level", "Highest operating level of the reservoir.")
    low_level_m: float | None = level(
        "Low level", "Lowest operating level. Blank: full less the usable drawdown, else full.", None
    )

    def faults(self) -> Iterator[Fault]:
        if self.low_level_m is not None and self.low_level_m > self.full_level_m:
            yield Fault("low_level_m", f"is above the full level, {self.full_level_m:g} m")


class Tailwater(Section):
    """The lower water level."""

    level_m: float = level("Tailwater level", "Water level below the station.")


class Friction(Section):
    """A conduit's wall friction, in one of five forms."""

    alternatives = (("manning_n", "kutter_n", "darcy_f", "roughness_mm", "head_m"),)

    manning_n: float | None = number(
        "Manning's n", "", "About 0.013 for concrete, 0.03 for rock.", 0, 0.2, None
    )
    kutter_n: float | None = number(
        "Kutter's n", "", "For the short form of Kutter's formula.", 0.008, 0.2, None
    )
    darcy_f: float | None = number("Darcy's f", "", "About 0.01 to 0.02 in a lined conduit.", 0, 1, None)
    roughness_mm: float | None = number(
        "Roughness", "mm", "Sand roughness, for Colebrook's law.", 0, 2000, None
    )
    head_m: float | None = number("Measured loss", "m", "Head lost at the flow given with it.", 0, 2000, None)
    at_flow_m3s: float | None = number(
        "At flow", "m³/s", "Flow of that loss, all barrels together.", 1e-6, 1e5, None
    )

    def faults(self) -> Iterator[Fault]:
        if self.head_m is not None and self.at_flow_m3s is None:
            yield Fault("at_flow_m3s", "is missing; head_m needs the flow at which it is lost")
        if self.head_m is None and self.at_flow_m3s is not None:
            yield Fault("at_flow_m3s", "goes only with head_m")


class Sized(Section):
    """Something whose section is given by its area or its diameter."""

    alternatives = (("area_m2", "diameter_m"),)

    area_m2: float | None = number("Area", "m²", "Inner cross-section.", 1e-6, 1e9, None)
    diameter_m: float | None = number(
        "Diameter", "m", "Inner diameter of a circular section.", 1e-3, 1e4, None
    )

    @property
    def section_m2(self) -> float:
        """The area, however it was given."""
        return self.area_m2 or math.pi / 4 * (self.diameter_m or 0.0) ** 2

    @property
    def bore_m(self) -> float:
        """The diameter of a circle of that area."""
        return math.sqrt(4 * self.section_m2 / math.pi)


class Conduit(Sized):
    """A length of tunnel or pipe."""

    length_m: float = number("Length", "m", "Along the centre line.", 0.01, 5e5)
    friction: Friction | None = about("Friction", "Wall friction. None if left out.", None)
    minor_loss: float = number("Minor loss", "", "Entry, bends and exit, in velocity heads.", 0, 1e6, 0.0)
    hydraulic_radius_m: float | None = number(
        "Hydraulic radius", "m", "Area over wetted perimeter. Blank: that of a circle.", 1e-4, 1e3, None
    )


class Wall(Section):
    """A thin pipe wall, from which the wave speed follows."""

    thickness_mm: float = number("Wall thickness", "mm", "Of the pipe's shell.", 0.1, 5000)
    modulus_gpa: float = number("Young's modulus", "GPa", "207 for steel, 30 for concrete.", 0.1, 1000, 207.0)


class Pipe(Conduit):
    """A tunnel or pipe between two nodes."""

    name: Name = about("Name", "What results call this pipe.")
    start: Name = about("From", "Upstream node: reservoir, tank, station, or any name.", alias="from")
    end: Name = about("To", "Downstream node: tank, station, tailwater, or any name.", alias="to")
    count: int = number("Barrels", "", "Equal pipes side by side; the size is that of one.", 1, 100, 1)
    wave_speed_m_s: float | None = number(
        "Wave speed", "m/s", "Speed of pressure waves, for water hammer.", 10, 2000, None
    )
    wall: Wall | None = about("Wall", "Gives the wave speed where that is left blank.", None)

    def faults(self) -> Iterator[Fault]:
        if self.start == self.end:
            yield Fault("to", f'is "{self.end}", where the pipe also starts')
        if self.wall and self.wave_speed_m_s:
            yield Fault("wave_speed_m_s", "give only one of wave_speed_m_s and wall")


class FrictionRange(Section):
    """How far the pipes' losses may stray from those given. Every load case runs at both ends."""

    smooth_factor: float = number("Smooth end", "", "Multiplies the losses: a new, clean lining.", 0, 1, 0.8)
    rough_factor: float = number("Rough end", "", "Multiplies the losses: an aged lining.", 1, 10, 1.2)
