"""Seeded made-up networks, and a plain rigid-column solver for them that shares no code with the library."""

import math
from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import root

FLOW, GRAVITY = 30.0, 9.81


def random_network(seed):
    """A file's data: a headrace with shafts, brooks, loops and a second lake; two units; perhaps a tailrace tank."""
    rng = np.random.default_rng(seed)
    pipes, tanks, inflows = [], {}, {}

    def pipe(start, end, shortest, longest):
        length = round(rng.uniform(shortest, longest), -1)
        table = {"name": f"pipe {len(pipes)}", "from": start, "to": end, "length_m": length}
        table |= {"diameter_m": rng.uniform(3, 5), "friction": {"darcy_f": rng.uniform(0.01, 0.05)}}
        if rng.random() < 0.3:
            table |= {"minor_loss": rng.uniform(0, 2), "reverse_minor_loss": rng.uniform(0, 6)}
        if rng.random() < 0.2:
            table["point_losses"] = [[round(length / 3, -1), rng.uniform(0, 2), rng.uniform(0, 4)]]
        pipes.append(table | {"wave_speed_m_s": 2000.0})

    def tank(node, least, most):
        tanks[node] = {"shape": {"kind": "uniform", "area_m2": rng.uniform(least, most)}}
        if rng.random() < 0.4:
            tanks[node]["slope_deg"] = rng.uniform(30, 80)
        if rng.random() < 0.4:
            tanks[node]["throttle"] = {
                "area_m2": rng.uniform(3, 8),
                "inflow_coefficient": 0.6,
                "outflow_coefficient": 0.8,
            }

    line = ["reservoir", *(f"node {n}" for n in range(rng.integers(1, 4))), "shaft"]
    for start, end in pairwise(line):
        pipe(start, end, 500, 1500)
    tank("shaft", 80, 150)
    for node in line[1:-1]:
        if rng.random() < 0.3:
            pipe(node, f"side of {node}", 60, 200)
            node = f"side of {node}"
        if rng.random() < 0.7 or node.startswith("side"):
            tank(node, 20, 60)
        if rng.random() < 0.5:
            inflows[node] = rng.uniform(1, 4)
    if rng.random() < 0.5:
        pipe(*(line[n] for n in sorted(rng.choice(len(line), 2, replace=False))), 800, 2500)
    data = {"format": 1, "reservoir": {"full_level_m": 400.0}, "tailwater": {"level_m": 100.0}}
    if rng.random() < 0.4:
        pipe("lake", line[1], 500, 1500)
        data["reservoirs"] = {"lake": {"full_level_m": 400 + rng.uniform(-0.5, 0.5)}}
    bottom = "lower shaft" if rng.random() < 0.5 else "tailwater"
    for unit in ("unit 1", "unit 2"):
        pipe("shaft", unit, 60, 100)
        pipe(unit, bottom, 30, 60)
    if bottom != "tailwater":
        tank(bottom, 80, 200)
        pipe(bottom, "tailwater", 500, 1500)
    start, end = rng.permutation([rng.uniform(0.6, 1), rng.uniform(0, 0.3)]) * FLOW
    step = {"at_s": 0.0, "to_flow_m3s": float(end), "over_s": 40.0}
    law = [[0.0, float(start) / 2], [40.0, float(end) / 2]]
    return data | {
        "pipes": pipes,
        "tanks": tanks,
        "inflows_m3s": inflows,
        "station": {"rated_flow_m3s": FLOW},
        "valves": [{"name": "unit 1"}, {"name": "unit 2"}],
        "load_cases": [
            {"name": "run", "initial_flow_m3s": float(start), "steps": [step], "duration_s": 300.0}
        ],
        "events": [{"name": "run", "duration_s": 300.0, "flows_m3s": {"unit 1": law, "unit 2": law}}],
    }


def free_surface(tank):
    return tank["shape"]["area_m2"] / math.sin(math.radians(tank.get("slope_deg", 90)))


class Reference:
    """Every pipe's flow is a state. The junctions' heads are those that keep continuity."""

    def __init__(self, data):
        self.data, self.tanks, pipes = data, data["tanks"], data["pipes"]
        self.units = [valve["name"] for valve in data["valves"]]
        levels = {name: lake["full_level_m"] for name, lake in data.get("reservoirs", {}).items()}
        levels |= {"reservoir": data["reservoir"]["full_level_m"], "tailwater": data["tailwater"]["level_m"]}
        ends = [(f"{p['from']} outlet" if p["from"] in self.units else p["from"], p["to"]) for p in pipes]
        others = sorted({node for pair in ends for node in pair} - set(levels) - set(self.tanks))
        self.nodes = [*self.tanks, *others]
        self.arriving = np.array(
            [[(end == node) - (start == node) for start, end in ends] for node in self.nodes], float
        )
        self.drives = np.array([levels.get(start, 0) - levels.get(end, 0) for start, end in ends])
        self.draws = np.array([(node in self.units) - node.endswith(" outlet") for node in self.nodes]) / len(
            self.units
        )
        self.inflows = np.array([data["inflows_m3s"].get(node, 0) for node in self.nodes])
        areas = np.array([math.pi / 4 * p["diameter_m"] ** 2 for p in pipes])
        self.inertias = np.array([p["length_m"] for p in pipes]) / (GRAVITY * areas)
        walls = np.array([p["friction"]["darcy_f"] * p["length_m"] / p["diameter_m"] for p in pipes])
        self.losses = [
            (walls + [p.get(key, 0) + sum(row[column] for row in p.get("point_losses", ())) for p in pipes])
            / (2 * GRAVITY * areas**2)
            for key, column in (("minor_loss", 1), ("reverse_minor_loss", 2))
        ]

    def throttle_heads(self, inflows):
        heads = []
        for tank, flow in zip(self.tanks.values(), inflows, strict=True):
            throttle = tank.get("throttle")
            opening = (
                throttle["area_m2"] * throttle["inflow_coefficient" if flow > 0 else "outflow_coefficient"]
                if throttle
                else math.inf
            )
            heads.append(flow * abs(flow) / (2 * GRAVITY * opening**2))
        return np.array(heads)

    def pushes(self, flows):
        return self.drives - np.where(flows > 0, *self.losses) * flows * np.abs(flows)

    def steady(self, draw):
        count = len(self.inertias)

        def misfit(x):
            flows, heads = x[:count], x[count:]
            return np.append(
                self.pushes(flows) - heads @ self.arriving,
                self.arriving @ flows + self.inflows - self.draws * draw,
            )

        found = root(
            misfit, np.append(np.full(count, 10.0), np.full(len(self.nodes), 300.0)), method="lm", tol=1e-14
        )
        assert np.abs(misfit(found.x)).max() < 1e-8
        tanks = slice(len(self.tanks))
        return np.append(found.x[count:][tanks] - self.throttle_heads(-self.inflows[tanks]), found.x[:count])

    def rates(self, state, draw, draw_rate):
        count = len(self.tanks)
        levels, flows = state[:count], state[count:]
        into_tanks = self.arriving[:count] @ flows
        pushes = self.pushes(flows) - (levels + self.throttle_heads(into_tanks)) @ self.arriving[:count]
        junctions = self.arriving[count:]
        heads = np.linalg.solve(
            junctions / self.inertias @ junctions.T,
            junctions @ (pushes / self.inertias) - self.draws[count:] * draw_rate,
        )
        surfaces = [free_surface(tank) for tank in self.tanks.values()]
        return np.append(
            (into_tanks + self.inflows[:count]) / surfaces, (pushes - heads @ junctions) / self.inertias
        ), heads

    def run(self):
        """The times; each tank's levels; and the heads at the other nodes."""
        case = self.data["load_cases"][0]
        start, end, over = (
            case["initial_flow_m3s"],
            case["steps"][0]["to_flow_m3s"],
            case["steps"][0]["over_s"],
        )
        state, times, states, heads = self.steady(start), [], [], []
        for first, last, slope in ((0, over, (end - start) / over), (over, case["duration_s"], 0)):

            def both(time, state, slope=slope):
                return self.rates(state, np.interp(time, [0, over], [start, end]), slope)

            grid = np.linspace(first, last, 1500)
            solved = solve_ivp(
                lambda t, y, f=both: f(t, y)[0], (first, last), state, "DOP853", grid, rtol=1e-9, atol=1e-9
            )
            state = solved.y[:, -1]
            times.append(grid)
            states.append(solved.y)
            heads += [both(time, each)[1] for time, each in zip(grid, solved.y.T, strict=True)]
        levels = dict(zip(self.tanks, np.concatenate(states, axis=1), strict=False))
        return (
            np.concatenate(times),
            levels,
            dict(zip(self.nodes[len(self.tanks) :], np.array(heads).T, strict=True)),
        )
