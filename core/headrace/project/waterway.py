"""Tunnels and pipes."""

import math
from collections.abc import Iterator

from headrace.errors import Fault
from headrace.io.records.table import Column
from headrace.project.fields import (
    LEVEL_RANGE_M,
    Name,
    Pairs,
    Section,
    Triples,
    about,
    curve_faults,
    number,
    range_faults,
    table,
)
from headrace.project.schema import Meta

SURVEY_TOLERANCE = 1e-3  # of a pipe's length, by which its profile may miss either end
_MOST_POINT_LOSSES = 20


class Friction(Section):
    """A conduit's wall friction, in one of five forms."""

    alternatives = (("manning_n", "kutter_n", "darcy_f", "roughness_mm", "head_m"),)
    companions = (("head_m", "at_flow_m3s"),)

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

    area_m2: float | None = number("Area", "m²", "The cross-section that water fills.", 1e-6, 1e9, None)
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
    friction: Friction | None = about(
        "Friction", "Wall friction. None if left out.", None, meta=Meta(is_part=False)
    )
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
    start: Name = about("From", "Upstream node: a reservoir, a tank, station, or any name.", alias="from")
    end: Name = about("To", "Downstream node: tank, station, tailwater, or any name.", alias="to")
    count: int = number("Barrels", "", "Equal pipes side by side; the size is that of one.", 1, 100, 1)
    wave_speed_m_s: float | None = number(
        "Wave speed", "m/s", "Speed of pressure waves, for water hammer.", 10, 2000, None
    )
    wall: Wall | None = about("Wall", "Gives the wave speed where that is left blank.", None)
    damping_per_s: float = number(
        "Damping",
        "1/s",
        "Rate at which its waves die, into rock and supports. Fit it to a record.",
        0,
        20,
        0.0,
    )
    pressure_rating_m: float | None = number(
        "Pressure rating", "m", "The most that it may bear, as head over its centre line.", 0.1, 1e4, None
    )
    reverse_minor_loss: float | None = number(
        "Minor loss, reversed", "", "For flow from its end to its start. Blank: the same.", 0, 1e6, None
    )
    end_diameter_m: float | None = number(
        "Diameter at the end", "m", "Makes it a transition, whose diameter changes evenly.", 1e-3, 1e4, None
    )
    profile: Pairs | None = table(
        "Profile",
        "The centre line, straight between rows. It runs on to the nodes' elevations.",
        [Column("distance_m", "Distance", "m"), Column("elevation_m", "Elevation", "m")],
        None,
    )
    point_losses: Triples | None = table(
        "Losses at a point",
        "A rack, bend or gate slot, in velocity heads there.",
        [
            Column("distance_m", "Distance", "m"),
            Column("forward_loss", "Forward"),
            Column("reverse_loss", "Reversed"),
        ],
        None,
    )

    def faults(self) -> Iterator[Fault]:
        if self.start == self.end:
            yield Fault("to", f'is "{self.end}", where the pipe also starts')
        if self.wall and self.wave_speed_m_s:
            yield Fault("wave_speed_m_s", "give only one of wave_speed_m_s and wall")
        surveyed = (0, self.length_m + SURVEY_TOLERANCE * self.length_m)
        yield from curve_faults(
            "profile", self.profile, least_rows=1, distance=surveyed, elevation=LEVEL_RANGE_M
        )
        if (losses := self.point_losses) is not None:
            yield from curve_faults("point_losses", losses, least_rows=1, distance=(0, self.length_m))
            for column in (1, 2):
                yield from range_faults("point_losses", (row[column] for row in losses), "loss", 0, 1e6)
            if len(losses) > _MOST_POINT_LOSSES:
                yield Fault("point_losses", f"has {len(losses)} rows; the limit is {_MOST_POINT_LOSSES}")


class FrictionRange(Section):
    """How far the pipes' losses may stray from those given. Every load case runs at both ends."""

    smooth_factor: float = number("Smooth end", "", "Multiplies the losses: a new, clean lining.", 0, 1, 0.8)
    rough_factor: float = number("Rough end", "", "Multiplies the losses: an aged lining.", 1, 10, 1.2)
