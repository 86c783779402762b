"""A waterway and its runs, packed for the kernel."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise, zip_longest

import numpy as np

from headrace.plant.circuit import TAILWATER_PLACE, Surroundings
from headrace.plant.columns import RigidColumns, rigid_columns
from headrace.plant.tanks import PackedTanks
from headrace.plant.waterway import Waterway
from headrace.progress import checkpoint
from headrace.results import Floats
from headrace.solvers.jit.records import Records, pack, repeated
from headrace.solvers.rigid.kernels import layout
from headrace.solvers.rigid.kernels.loop import run_all
from headrace.threads import CORES, side_by_side

_PARTS_FOR_A_THREAD = 3
# In runs of one simple tank.
_COST_WITH_CHAMBERS = 30
_COST_WORTH_A_THREAD = 120


@dataclass(frozen=True)
class Designs:
    """Variants of a plant's tanks, a row each. A study edits the records' fields in place."""

    tanks: Records
    basins: Records
    rows: Floats

    @classmethod
    def of(cls, packed: PackedTanks, count: int = 1) -> "Designs":
        """So many copies of one design."""
        return cls(repeated(packed.tanks, count), repeated(packed.basins, count), packed.rows)

    def only(self, tanks: list[int]) -> "Designs":
        """A copy with some of the tanks."""
        own = self.tanks.take(tanks, axis=1)
        first, end = own["shaft"][0], own["end"][0]
        basins = [basin for place in range(len(tanks)) for basin in range(first[place], end[place])]
        sizes = end - first
        own["shaft"], own["end"] = np.cumsum(sizes) - sizes, np.cumsum(sizes)
        return Designs(own, self.basins.take(basins, axis=1), self.rows)


@dataclass(frozen=True)
class Batch:
    """Runs to make, each with its schedule of flows. A run names its row of the boundaries."""

    runs: Records
    schedules: Floats
    boundaries: Floats


def _pack_branches(columns: RigidColumns) -> tuple[Records, Records]:
    """The branches, and their couplings with a column for each loop."""
    routes = columns.routes.tolist()
    responses = columns.responses.tolist()
    tunnel_shares = columns.tunnel_shares.tolist()
    branches = []
    couplings = []
    for index, route in enumerate(routes):
        branch = layout.Branch(
            resistance=columns.resistances.item(index),
            reverse_resistance=columns.reverse_resistances.item(index),
            inertia=columns.inertias.item(index),
            draw_share=columns.draw_shares.item(index),
            head_weight=columns.head_weights.item(index),
            swings=any(route),
        )
        branches.append(branch)
        # Only a tank's loop has a tunnel.
        each_loop = zip_longest(route, responses[index], tunnel_shares[index], fillvalue=0.0)
        couplings += [layout.Coupling(*coupling) for coupling in each_loop]
    packed_couplings: Records = pack(layout.Coupling, couplings)
    return pack(layout.Branch, branches), packed_couplings.reshape(len(branches), -1)


class Solver:
    """One waterway's rigid columns, and the tailwater's table for each of some surroundings."""

    def __init__(self, waterway: Waterway, surroundings: Sequence[Surroundings]) -> None:
        self.columns = columns = rigid_columns(waterway)
        self._water_branches = columns.link_branches[:, waterway.circuit.first_water :].T
        self.levels = np.array([each.levels for each in surroundings])
        self.inflows = np.array([each.inflows for each in surroundings])
        rows: list[tuple[float, float]] = []
        self.table_rows: list[tuple[int, int]] = []
        for index, each in enumerate(surroundings):
            table = each.schedule or each.rating
            self.table_rows.append((len(rows), len(rows) + len(table)))
            if table:
                rows += table
                self.levels[index, TAILWATER_PLACE] = 0.0
        self.tailwater = np.array(rows, dtype=float).reshape(-1, 2)

        self._branches, self._couplings = _pack_branches(columns)

    def boundaries(self, levels: Floats, inflows: Floats) -> Floats:
        """What the open waters' levels and the inflows put on each branch. Each has a row for each run."""
        boundaries = np.empty((len(levels), len(self._branches), 2))
        boundaries[:, :, layout.LEVEL] = levels @ self._water_branches
        boundaries[:, :, layout.INFLOW] = inflows @ self.columns.inflow_routes
        return boundaries

    def solve(self, designs: Designs, batch: Batch, samples: int = 0) -> tuple[Floats, Floats]:
        """Make the runs, and give their extremes and series. Each run's record gets its outcome."""
        checkpoint()
        tanks = designs.tanks.shape[1]
        basins = designs.basins.shape[1]
        loops = len(self.columns.draw_momenta)
        watched = layout.watched_size(tanks, basins)
        extremes = np.empty((len(batch.runs), watched, 4))
        series = np.empty((len(batch.runs), 1 + watched + loops, samples))

        def solve_part(own: Designs, part: slice) -> None:
            work = np.zeros((layout.MATRIX + basins + loops + tanks, watched + loops))
            branches = repeated(self._branches, 1)[0]  # the kernel writes in them, and threads share a solver
            run_all(
                (own.tanks, own.basins, own.rows),
                (branches, self._couplings, self.columns.draw_momenta, self.columns.tank_inertias),
                (batch.runs[part], batch.schedules[part], batch.boundaries, self.tailwater),
                work,
                extremes[part],
                series[part],
            )

        cost = len(batch.runs) * (_COST_WITH_CHAMBERS if basins > tanks else tanks**2)
        threads = min(CORES, len(batch.runs), cost // _COST_WORTH_A_THREAD)
        if threads < 2:
            solve_part(designs, slice(None))
            return extremes, series
        # Runs differ in length, so each thread takes several small parts. The kernel writes in the tanks,
        # so all parts but the last have copies.
        count = min(_PARTS_FOR_A_THREAD * threads, len(batch.runs))
        bounds = [len(batch.runs) * part // count for part in range(count + 1)]
        parts = [slice(first, end) for first, end in pairwise(bounds)]
        copies = [designs.only(list(range(tanks))) for _ in parts[1:]]
        shares = list(zip([designs, *copies], reversed(parts), strict=True))
        side_by_side(shares, lambda share: solve_part(*share))
        return extremes, series
