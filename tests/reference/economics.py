"""The cheapest size of one tunnel, by Enomoto's criterion (1933) and by Kelvin's."""

import math

from scipy.optimize import minimize_scalar

from reference.conduits import friction_slope, gravity, resistance, section_area

HOURS_IN_A_YEAR = 8760
TALLEST_M = 40

# One side of a section 1 m high, as arcs: the radius, the centre's offset from the axis,
# the centre's height, and the heights at which the arc begins and ends.
CORNER = (3 - math.sqrt(7)) / 4  # where a horseshoe's invert meets its wall
CROWN = (0.5, 0, 0.5, 0.5, 1)
ARCS = {
    "circle": [(0.5, 0, 0.5, 0, 0.5), CROWN],
    "horseshoe": [(1, 0, 1, 0, CORNER), (1, -0.5, 0.5, CORNER, 0.5), CROWN],
    "d-shape": [CROWN],
}


def wetted(section, fill):
    """The exact area and perimeter under water in a section 1 m high, at least half full."""
    # A D-shape's crown stands on half a square.
    area, perimeter = (0.5, 2.0) if section == "d-shape" else (0.0, 0.0)
    for radius, offset, centre, bottom, top in ARCS[section]:
        surface = min(top, fill)
        start = math.asin((bottom - centre) / radius)
        end = math.asin((surface - centre) / radius)
        area += radius**2 * (end - start + (math.sin(2 * end) - math.sin(2 * start)) / 2)
        area += 2 * offset * (surface - bottom)
        perimeter += 2 * radius * (end - start)
    return area, perimeter


class Tunnel:
    """The plant's first pipe, at any height. The others stay as they are."""

    def __init__(self, plant):
        self.plant = plant
        self.pipe, *self.penstocks = plant["pipes"]
        self.terms = plant["economics"]
        self.peak_flow = self.terms["peak_flow_m3s"]
        self.free_flow = self.terms["regime"] == "free-flow"
        self.area, self.perimeter = wetted(self.terms["section"], 1)
        fill = self.terms["fill"] if self.free_flow else 1
        self.wet_area, self.wet_perimeter = wetted(self.terms["section"], fill)

    def as_a_pipe(self, height):
        return {
            "length_m": self.pipe["length_m"],
            "friction": self.pipe["friction"],
            "minor_loss": self.pipe.get("minor_loss", 0),
            "area_m2": self.wet_area * height**2,
            "hydraulic_radius_m": self.wet_area / self.wet_perimeter * height,
        }

    def equivalent_manning_n(self):
        """A measured loss holds for the size that was built; its roughness holds for any."""
        # In free flow, the area that the file gives is the wetted one.
        built = self.as_a_pipe(math.sqrt(section_area(self.pipe) / self.wet_area))
        return math.sqrt(friction_slope(self.plant, built) * built["hydraulic_radius_m"] ** (4 / 3))

    def loss(self, height):
        """At the peak flow."""
        pipe = self.as_a_pipe(height)
        if "head_m" in pipe["friction"]:
            pipe["friction"] = {"manning_n": self.equivalent_manning_n()}
        return resistance(self.plant, pipe) * self.peak_flow**2

    def energy(self, height):
        """In a year, in kWh."""
        terms = self.terms
        # Under pressure the loss falls with the flow. A free surface loses its whole slope at any flow.
        mean_share = terms["cube_factor"] * terms["load_factor"] ** 2
        tunnel_loss = self.loss(height) * (1 if self.free_flow else mean_share)
        penstock_resistance = sum(resistance(self.plant, pipe) for pipe in self.penstocks)
        penstock_loss = mean_share * penstock_resistance * self.peak_flow**2
        gross_head = self.plant["reservoir"]["full_level_m"] - self.plant["tailwater"]["level_m"]
        net_head = gross_head - tunnel_loss - penstock_loss - terms["other_loss_m"]
        mean_flow = self.peak_flow * terms["load_factor"]
        return gravity(self.plant) * terms["efficiency"] * mean_flow * net_head * HOURS_IN_A_YEAR

    def cost(self, height):
        terms = self.terms
        thickness = terms["lining_thickness_m"]
        lining = self.perimeter * height * thickness + math.pi * thickness**2
        dug = self.area * height**2 + lining
        dug_perimeter = self.perimeter * height + 2 * math.pi * thickness
        pilot_extra = (terms["pilot_cost_ratio"] - 1) * min(terms["pilot_area_m2"], dug)
        per_metre = (
            terms["excavation_per_m3"] * (dug + pilot_extra)
            + terms["concrete_per_m3"] * lining
            + terms.get("support_per_m2", 0) * dug_perimeter
        )
        return terms["conduit_fixed_cost"] + self.pipe["length_m"] * per_metre

    def yearly_cost(self, height):
        terms = self.terms
        the_rest = terms["plant_charge_rate"] * terms["plant_cost"] + terms["running_cost_per_year"]
        return terms["conduit_charge_rate"] * self.cost(height) + the_rest

    def cost_per_kwh(self, height):
        return self.yearly_cost(height) / self.energy(height)

    def kwh_per_cost(self, height):
        """Unlike its inverse, this stays finite where a narrow tunnel loses the whole head."""
        return self.energy(height) / self.yearly_cost(height)

    def profit(self, height):
        return self.terms["energy_price_per_kwh"] * self.energy(height) - self.yearly_cost(height)

    def least_height(self):
        least_area = self.peak_flow / self.terms.get("max_velocity_m_s", 6)
        return max(math.sqrt(least_area / self.wet_area), self.terms.get("min_height_m", 1.8))

    def height_of_most(self, merit):
        bounds = (self.least_height(), TALLEST_M)
        return minimize_scalar(lambda height: -merit(height), bounds=bounds, options={"xatol": 1e-9}).x


def cheapest(plant):
    """The best sizes, under the names that the library gives its results."""
    tunnel = Tunnel(plant)
    height = tunnel.height_of_most(tunnel.kwh_per_cost)
    area = tunnel.wet_area * height**2
    return {
        "height_m": height,
        "area_m2": area,
        "velocity_m_s": tunnel.peak_flow / area,
        "loss_m": tunnel.loss(height),
        "cost_per_kwh": tunnel.cost_per_kwh(height),
        "annual_energy_kwh": tunnel.energy(height),
        "conduit_cost": tunnel.cost(height),
        "kelvin_area_m2": tunnel.wet_area * tunnel.height_of_most(tunnel.profit) ** 2,
    }
