"""What makes waves die sooner than steady friction does. It acts where the two waves have just crossed."""

from headrace.solvers.elastic.kernels.layout import (
    DECAY,
    LAST_DIFFERENCE,
    MEAN_HEAD,
    WEIGHT,
    DampedLine,
    Damping,
    Waves,
)
from headrace.solvers.elastic.kernels.pipes import slot_of
from headrace.solvers.jit.decorators import inlined, kernel


@inlined
def _unsteady_loss(damped: DampedLine, damping: Damping, point: int, difference: float) -> float:
    """The head lost to all earlier changes of flow, each term fading at its own rate (Zielke 1968).

        memory = decay × memory + weight × (the change in the difference of the waves, 2 B Q)
        loss = Σ memory

    This step's change is taken after half its own loss, which keeps the step stable.
    """
    first = damped.first_memory + (point - damped.first_point) * damped.terms
    remembered = 0.0
    for term in range(damped.terms):
        damping.memories[first + term] *= damping.terms[DECAY, damped.first_term + term]
        remembered += damping.memories[first + term]
    change = (difference - remembered - damping.points[LAST_DIFFERENCE, point]) / (1 + damped.total_weight)
    for term in range(damped.terms):
        damping.memories[first + term] += damping.terms[WEIGHT, damped.first_term + term] * change
    damping.points[LAST_DIFFERENCE, point] += change
    return float(remembered + damped.total_weight * change)


@inlined
def _wall_loss(damped: DampedLine, damping: Damping, point: int, head: float) -> float:
    """The head that both waves lose as the wall gives way, to any head above its recent mean."""
    excess = head - damping.points[MEAN_HEAD, point]
    damping.points[MEAN_HEAD, point] += damped.following * excess
    return float(damped.giving * excess)


@kernel
def damp(damping: Damping, waves: Waves) -> None:
    """One step of every line that has unsteady friction or a damping."""
    for damped in damping.lines:
        line = waves.lines[damped.line]
        for point in range(line.first_point, line.first_point + line.points):
            down_slot = slot_of(line, line.down_offset, waves.point_reaches[point])
            up_slot = slot_of(line, line.up_offset, waves.point_reaches[point])
            down, up = waves.down[down_slot], waves.up[up_slot]
            loss = _unsteady_loss(damped, damping, point, down - up) if damped.terms else 0.0
            wall_loss = _wall_loss(damped, damping, point, (down + up) / 2)
            waves.down[down_slot] = down - loss - wall_loss
            waves.up[up_slot] = up + loss - wall_loss
