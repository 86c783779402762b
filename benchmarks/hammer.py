"""The whole of `simulate_hammer` beside the solver's run alone in rthym-moc, the fastest open peer."""

import statistics
import time

import numpy as np
import rthym_moc as peer

import headrace
from benchmarks.timing import unseen_seconds
from headrace.plant.resolve import resolve
from headrace.project.model import Project
from support import case, variant

FOOT, INCH, PSI, GPM = 0.3048, 0.0254, 6894.757, 6.309020e-5
DEEP = {"elevation_m": -50.0}  # keeps the peer's vapour clamp out of play


def peer_solver(project: Project) -> peer.MOCSolver:
    """The same line of pipes. The peer takes Hazen-Williams friction and a wall, and needs its steady state given."""
    solver, event, flow = peer.MOCSolver(), project.events[0], project.nozzles[0].flow_m3s
    head = project.reservoir.full_level_m

    def add_pipe(start: str, end: str, length: float, bore: float, loss: float, speed: float) -> None:
        roughness = (10.44 * length * (flow / GPM) ** 1.852 / (loss * (bore / INCH) ** 4.871)) ** (1 / 1.852)
        wall = {
            "wall_thickness_mm": 20 * bore,
            "youngs_modulus_pa": 319_000 * PSI * 50 / ((4860 * FOOT / speed) ** 2 - 1),
        }
        size = {"length_m": length, "diameter_mm": 1e3 * bore, "roughness": roughness, "flow_m3s": flow}
        solver.add_pipe(peer.pipe_si(f"to {end}", start, end, poissons_ratio=0.0, **size, **wall))

    solver.add_node(peer.node_si("reservoir", "PressureBoundary", head_m=head, **DEEP))
    for pipe, resistance in zip(
        project.pipes, [pipe.resistance for pipe in resolve(project).waterway.pipes], strict=True
    ):
        head -= resistance * flow**2
        add_pipe(pipe.start, pipe.end, pipe.length_m, pipe.bore_m, resistance * flow**2, pipe.wave_speed_m_s)
        if pipe.end == "tank":
            solver.add_node(
                peer.node_si(
                    "tank", "Standpipe", head_m=head, tank_area_m2=project.tank.shape.area_m2, **DEEP
                )
            )
    valve = {
        "diameter_mm": 1e3 * pipe.bore_m,
        "current_setting": 100.0,
        "design_head_m": head,
        "design_flow_m3s": flow,
    }
    solver.add_node(peer.node_si("outlet", "Valve", head_m=head, **valve, **DEEP))
    solver.add_node(peer.node_si("tailwater", "PressureBoundary", head_m=0.0, **DEEP))
    add_pipe(
        "outlet",
        "tailwater",
        2 * pipe.wave_speed_m_s * event.time_step_s,
        pipe.bore_m,
        1e-6,
        pipe.wave_speed_m_s,
    )
    solver.set_valve_schedule("outlet", [(at, 100 * opening) for at, opening in event.openings["outlet"]])
    return solver


def run_peer(project: Project) -> tuple[float, float]:
    solver, event = peer_solver(project), project.events[0]
    started = time.perf_counter()
    found = solver.run(
        total_time=event.duration_s, dt=event.time_step_s, usf_tau=event.time_step_s, k_bru=0.0
    )
    return time.perf_counter() - started, FOOT * np.max(found["node_head"]["outlet"])


def main() -> None:
    for name in ("speed-pipe", "speed-waterway"):
        _, their_peak = run_peer(case(name))
        for grid, project in (
            ("coarse", case(name)),
            ("full grid", variant(name, {"events.0.full_grid": True})),
        ):
            # In turns, so that a drift in the machine's speed falls on both.
            rounds = [
                (run_peer(case(name))[0], unseen_seconds(headrace.simulate_hammer, project, 5))
                for _ in range(31)
            ]
            theirs, own = (statistics.median(times) for times in zip(*rounds, strict=True))
            peak = headrace.simulate_hammer(project).events["closure"].nodes["outlet"].highest_head_m
            print(
                f"{name}, {grid}: {1e3 * own:.2f} ms, peak {peak:.2f} m;",
                f"rthym-moc {1e3 * theirs:.1f} ms, peak {their_peak:.2f} m; ratio {theirs / own:.1f}",
            )
