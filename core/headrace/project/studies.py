"""The settings of the studies: the taper, the smallest tank and the uncertain inputs."""

from typing import Literal, TypeAlias

from headrace.project.fields import Name, Section, about, number

TaperRule: TypeAlias = Literal["same-levels", "given-limits", "same-volume"]


class Taper(Section):
    """The uniform tank that a tapered one is compared with, and the rule for K1 and K2."""

    alternatives = (("uniform_area_m2", "uniform_margin"), ("waist_radius_m", "waist_margin"))
    alternative_required = False

    rule: TaperRule = about(
        "Rule", "Match the uniform tank's levels, reach the limits, or match its volume.", "same-levels"
    )
    uniform_area_m2: float | None = number(
        "Uniform area",
        "m²",
        "Of the tank to compare with. Blank: the tank's own, if uniform.",
        1e-4,
        1e8,
        None,
    )
    uniform_margin: float | None = number(
        "Uniform margin", "", "That tank's area over Thoma's at low level and peak flow.", 0.1, 1000, None
    )
    waist_radius_m: float | None = number(
        "Rule's waist radius",
        "m",
        "Blank: the tank's own if it is tapered, or else a fifth less area than the uniform tank.",
        0.001,
        1e4,
        None,
    )
    waist_margin: float | None = number(
        "Rule's waist margin", "", "Waist area over Thoma's at full level and rated flow.", 0.1, 1000, None
    )
    cases: tuple[Name, ...] | None = about(
        "Cases to match", "None chosen: all load cases.", None, min_length=1
    )


class Sizing(Section):
    """What counts as buildable in the search for the smallest tank, and what a tank costs."""

    dug_per_m3: float | None = number("Tank, dug", "¤/m³", "Cost of the tank's volume.", 0, 1e12, None)
    lined_per_m2: float | None = number(
        "Tank, lined", "¤/m²", "Cost of its walls, floors and roofs.", 0, 1e12, None
    )
    least_shaft_area_m2: float | None = number(
        "Least shaft", "m²", "Of a shaft or riser. Blank: half the tunnel's.", 1e-4, 1e6, None
    )
    largest_area_m2: float | None = number(
        "Largest area", "m²", "Of any part. Blank: 200 times the tunnel's.", 1e-3, 1e8, None
    )
    least_opening_m2: float | None = number(
        "Least opening", "m²", "Of a throttle or port. Blank: 5 % of the tunnel's.", 1e-5, 1e4, None
    )
    largest_loss_ratio: float = number(
        "Largest loss ratio", "", "Between an opening's two directions.", 1, 100, 4.0
    )
    largest_wall_slope: float = number(
        "Largest wall slope", "", "A taper's radius gained per unit height.", 0.001, 10, 0.5
    )
    least_chamber_height_m: float = number(
        "Least chamber height", "m", "Of a roofed lower chamber.", 0.1, 50, 3.0
    )
    cases: tuple[Name, ...] | None = about(
        "Cases to size for", "None chosen: all load cases.", None, min_length=1
    )


class Uncertainty(Section):
    """How far each input may be out, either way, 19 times in 20."""

    friction: float = number("Friction ±", "", "A share of all the pipes' losses.", 0, 0.6, 0.2)
    flow: float = number("Flow ±", "", "A share of every flow.", 0, 0.5, 0.04)
    tank_area: float = number("Tank's area ±", "", "A share, as built.", 0, 0.5, 0.03)
    load_factor: float = number("Load factors ±", "", "A share of each, seasonal and yearly.", 0, 0.5, 0.1)
    reservoir_level_m: float = number("Reservoir's level ±", "m", "In every case.", 0, 20, 0.2)
    prices: float = number("Prices ±", "", "A share of the conduits' cost, and of the rest.", 0, 0.6, 0.2)
    runs: int = number(
        "Runs", "", "Each is a plant drawn at random, through all cases.", 100, 100_000, 10_000
    )
    seed: int = number("Seed", "", "The same seed gives the same answer.", 0, 2**31, 1)
