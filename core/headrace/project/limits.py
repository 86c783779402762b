"""The limits that a design must keep. Analyses read them as the plant's criteria."""

from collections.abc import Iterator
from typing import Literal

from headrace.errors import Fault
from headrace.messages import Message, Quantity
from headrace.project.fields import Section, about, level, number


class LevelLimits(Section):
    """The levels between which a tank's surge must stay."""

    highest_level_m: float | None = level("Highest allowed", "The surge must stay under it.", None)
    lowest_level_m: float | None = level("Lowest allowed", "The surge must stay over it.", None)

    def faults(self) -> Iterator[Fault]:
        highest, lowest = self.highest_level_m, self.lowest_level_m
        if highest is not None and lowest is not None and lowest >= highest:
            yield Fault(
                "lowest_level_m", Message("must be under the highest allowed level, ", Quantity(highest, "m"))
            )


class ClassLimits(LevelLimits):
    """Limits for a rarer class of run. A blank one is that of the class before."""

    freeboard_m: float | None = number("Freeboard", "m", "Under the top of a shaft or chamber.", 0, 100, None)
    cover_m: float | None = number("Water cover", "m", "Over the tunnel's crown at the tank.", 0, 100, None)
    crown_pressure_m: float | None = number(
        "Pressure at the crown", "m", "Over the atmosphere, passing waves aside.", -10, 1000, None
    )
    pressure_rise: float | None = number("Pressure rise", "%", "Against the gross head.", 0.001, 5, None)
    overspeed: float | None = number("Overspeed", "%", "Over a machine's rated speed.", 0.001, 3, None)


class Limits(LevelLimits):
    """What the design must keep. The two levels are those of the main tank."""

    stability_margin: float | None = number(
        "Stability margin",
        "",
        "Free surface over the least that is stable; for one tank, over Thoma's area. Blank: 1.",
        0,
        100,
        None,
    )
    freeboard_m: float = number(
        "Freeboard", "m", "Room to keep under the top of a shaft or chamber.", 0, 100, 0.0
    )
    cover_m: float = number(
        "Water cover", "m", "Depth to keep over the tunnel's crown at the tank.", 0, 100, 0.0
    )

    pressure_rise: float | None = number(
        "Pressure rise",
        "%",
        "Highest head over the full level, as a share of the gross head.",
        0.001,
        5,
        None,
    )
    overspeed: float | None = number(
        "Overspeed", "%", "After a trip; often 45 to 60 % on a grid, 35 % isolated.", 0.001, 3, None
    )
    gain_margin_db: float | None = number(
        "Gain margin", "dB", "Of the speed loop; often 3 to 5.", 0, 40, None
    )
    phase_margin_deg: float | None = number(
        "Phase margin", "°", "Of the speed loop; often 25 to 35.", 0, 89, None
    )
    crown_pressure_m: float = number(
        "Pressure at the crown",
        "m",
        "The least over the atmosphere in any pipe, passing waves aside.",
        -10,
        1000,
        0.0,
    )
    draft_tube_pressure_m: float | None = number(
        "Draft tube pressure",
        "m",
        "The least at its crown, in any run; negative for suction. Blank: as for any pipe.",
        -10,
        1000,
        None,
    )
    intake_approach: Literal["head-on", "side"] = about(
        "Flow to the intake", "From the side, it needs more depth against vortices.", "head-on"
    )
    emergency: ClassLimits | None = about("Emergency limits", "For emergency runs, and rarer ones.", None)
    exceptional: ClassLimits | None = about("Exceptional limits", "For exceptional runs.", None)
