"""A tank as the kernels see it. A part that is absent has a factor of zero, or an infinite level."""

import numpy as np


def floats(names: str) -> list[tuple[str, str]]:
    """Fields of a record that hold real numbers."""
    return [(name, "f8") for name in names.split()]


def integers(names: str) -> list[tuple[str, str]]:
    """Fields of a record that hold counts, indices or flags."""
    return [(name, "i8") for name in names.split()]


# One free surface: a shaft or a chamber. Its shape is a taper, or `rows` rows of a shared
# table (level, area, volume below) from `first_row`. Above `cap` it keeps the area it has there.
# `stretch` multiplies all its areas.
BASIN = np.dtype(
    floats("waist radius flare_up flare_down cap stretch floor roof top")
    + floats("crest weir_factor inflow_factor outflow_factor")
    + integers("first_row rows surrounds")
)

# One tank: the basins from `shaft` up to `end`, and its tunnel. `sign` is -1 below the turbines.
TANK = np.dtype(
    floats("sign inertia neck_inertia resistance throttle_in throttle_out spill_crest spill_factor")
    + floats("air_level air_roof air_index atmosphere air_pressure air_volume")
    + integers("shaft end")
)
