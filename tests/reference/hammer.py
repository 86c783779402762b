"""Water hammer by the textbook method of characteristics, for pipes in one line.

The line runs from the reservoir to a nozzle, or through a valve to the tailwater.
It may pass changes of section and one open tank, with or without a throttle.
"""

import math
from itertools import pairwise

import numpy as np

from reference import tanks
from reference.conduits import flow_area, gravity, resistance


class Pipe:
    """Heads and flows at the ends of reaches that a wave crosses in one time step."""

    def __init__(self, plant, pipe, time_step, inlet_head, flow):
        crossings = pipe["length_m"] / (pipe["wave_speed_m_s"] * time_step)
        reaches = round(crossings)
        assert math.isclose(reaches, crossings), "The pipe must be a whole number of reaches."
        self.end = pipe["to"]
        self.impedance = pipe["wave_speed_m_s"] / (gravity(plant) * flow_area(pipe))
        self.reach_resistance = resistance(plant, pipe) / reaches
        self.flows = np.full(reaches + 1, flow)
        self.heads = inlet_head - self.reach_resistance * flow**2 * np.arange(reaches + 1)

    def advance(self):
        """Move the inner points on, and keep the waves that arrive at the two ends."""
        carried = self.flows * (self.impedance - self.reach_resistance * np.abs(self.flows))
        c_plus = (self.heads + carried)[:-1]
        c_minus = (self.heads - carried)[1:]
        self.heads[1:-1] = (c_plus[:-1] + c_minus[1:]) / 2
        self.flows[1:-1] = (c_plus[:-1] - c_minus[1:]) / (2 * self.impedance)
        self.c_plus = float(c_plus[-1])
        self.c_minus = float(c_minus[0])

    def set_inlet_head(self, head):
        self.heads[0] = head
        self.flows[0] = (head - self.c_minus) / self.impedance

    def set_outlet_head(self, head):
        self.heads[-1] = head
        self.flows[-1] = (self.c_plus - head) / self.impedance


def flow_through(conductance, head, impedance):
    """The Q for which head = impedance Q + Q |Q| / conductance²."""
    if conductance == 0:
        return 0.0
    return 2 * head / (impedance + math.sqrt(impedance**2 + 4 * abs(head) / conductance**2))


def meeting(above, below):
    """The head where two pipes meet, and how far it falls for each m³/s drawn off there."""
    impedance = 1 / (1 / above.impedance + 1 / below.impedance)
    head = impedance * (above.c_plus / above.impedance + below.c_minus / below.impedance)
    return head, impedance


class Tank:
    """Its level moves by the mean of the inflows before and after each step."""

    def __init__(self, plant, time_step, level):
        self.tank = plant["tank"]
        self.g = gravity(plant)
        self.time_step = time_step
        self.levels = [level]
        self.inflow = 0.0

    def advance(self, head, impedance):
        """Take water from the meeting of two pipes, and give the head that is left there."""
        level = self.levels[-1]
        half_step = self.time_step / 2
        halfway = level + self.inflow * half_step / tanks.shaft_area(self.tank, level)
        rise_per_flow = half_step / tanks.shaft_area(self.tank, halfway)
        level += rise_per_flow * self.inflow
        conductance = math.inf
        if "throttle" in self.tank:
            conductance = tanks.orifice_conductance(self.tank["throttle"], head > level, self.g)
        self.inflow = flow_through(conductance, head - level, impedance + rise_per_flow)
        self.levels.append(level + rise_per_flow * self.inflow)
        return head - impedance * self.inflow


def the_gate(plant):
    """The one nozzle or valve. With neither, the station is a nozzle at the tailwater's level."""
    gates = plant.get("nozzles", []) + plant.get("valves", [])
    if gates:
        return gates[0]
    return {"name": "station", "flow_m3s": plant["station"]["rated_flow_m3s"]}


class Line:
    """The waterway, from its steady state at the event's first opening."""

    def __init__(self, plant, event, opening):
        gate = the_gate(plant)
        full_level = plant["reservoir"]["full_level_m"]
        self.gate = gate["name"]
        self.reservoir = event.get("reservoir_level_m", full_level)
        self.outfall = gate.get("elevation_m", plant["tailwater"]["level_m"])

        # Wide open under a full reservoir, the gate takes all the head that the pipes leave it.
        losses = sum(resistance(plant, pipe) for pipe in plant["pipes"])
        net_head = full_level - self.outfall - losses * gate["flow_m3s"] ** 2
        self.full_conductance = gate["flow_m3s"] / math.sqrt(net_head)

        conductance = self.full_conductance * opening
        gate_head = (self.reservoir - self.outfall) / (1 + losses * conductance**2)
        flow = conductance * math.sqrt(gate_head)
        head = self.reservoir
        self.pipes = []
        self.tank = None
        for pipe in plant["pipes"]:
            self.pipes.append(Pipe(plant, pipe, event["time_step_s"], head, flow))
            head = self.pipes[-1].heads[-1]
            if pipe["to"] == "tank":
                self.tank = Tank(plant, event["time_step_s"], head)
            if pipe["to"] == self.gate:
                head -= gate_head

    def advance(self, opening):
        conductance = self.full_conductance * opening
        for pipe in self.pipes:
            pipe.advance()
        self.pipes[0].set_inlet_head(self.reservoir)
        for above, below in pairwise(self.pipes):
            if above.end == self.gate:
                self.valve(above, below, conductance)
            else:
                self.junction(above, below)
        last = self.pipes[-1]
        if last.end == self.gate:
            self.nozzle(last, conductance)
        else:
            last.set_outlet_head(self.outfall)

    def junction(self, above, below):
        head, impedance = meeting(above, below)
        if above.end == "tank":
            head = self.tank.advance(head, impedance)
        above.set_outlet_head(head)
        below.set_inlet_head(head)

    def valve(self, above, below, conductance):
        flow = flow_through(conductance, above.c_plus - below.c_minus, above.impedance + below.impedance)
        above.set_outlet_head(above.c_plus - above.impedance * flow)
        below.set_inlet_head(below.c_minus + below.impedance * flow)

    def nozzle(self, pipe, conductance):
        # A jet cannot run backward.
        head = max(pipe.c_plus - self.outfall, 0)
        flow = flow_through(conductance, head, pipe.impedance)
        pipe.set_outlet_head(pipe.c_plus - pipe.impedance * flow)

    def end_heads(self):
        return [(pipe.heads[0], pipe.heads[-1]) for pipe in self.pipes]


def head_record(heads):
    return {"highest_head_m": heads.max(), "lowest_head_m": heads.min(), "head_m": heads}


def simulate(plant, event):
    """One event, under the names that the library gives its results."""
    steps = round(event["duration_s"] / event["time_step_s"])
    times = np.arange(steps + 1) * event["time_step_s"]
    law_times, law_openings = zip(*event["openings"][the_gate(plant)["name"]], strict=True)
    openings = np.interp(times, law_times, law_openings).tolist()

    line = Line(plant, event, openings[0])
    heads = [line.end_heads()]
    for opening in openings[1:]:
        line.advance(opening)
        heads.append(line.end_heads())

    result = {"time_s": times, "nodes": {}, "outlets": {}}
    for pipe, (at_inlet, at_outlet) in zip(plant["pipes"], np.moveaxis(heads, 0, -1), strict=True):
        result["nodes"][pipe["to"]] = head_record(at_outlet)
        if pipe["from"] == line.gate:
            result["outlets"][line.gate] = head_record(at_inlet)
    if line.tank:
        result["tank"] = {"highest_level_m": max(line.tank.levels), "lowest_level_m": min(line.tank.levels)}
    return result
