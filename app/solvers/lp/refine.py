"""Solve the LP, and add breakpoints where its duals ask for them, until the gap closes."""

import numpy as np

from app.core.arrays import OPTIMAL_GAP
from app.core.certificate import Levels, optimality_gap
from app.core.community import Community
from app.core.plan import Plan
from app.solvers.lp.model import solve_pieces
from app.solvers.lp.pieces import Pieces, beyond_knee, even_breakpoints

_FIRST_PIECES = 4
_MAX_ROUNDS = 30


def refine(community: Community) -> tuple[Plan, Levels]:
    """Solve without a seed: start from a coarse law and sharpen it where it matters."""
    breakpoints = even_breakpoints(community, _FIRST_PIECES)
    for _ in range(_MAX_ROUNDS):
        plan, levels = solve_pieces(community, Pieces.between(community, breakpoints))
        if optimality_gap(plan, levels) <= OPTIMAL_GAP / 2:
            break
        wanted = community.curve.ramp_discharge(levels.battery + community.wear)
        wanted = np.minimum(wanted, breakpoints[:, -1])
        between = (wanted + np.minimum(beyond_knee(plan), breakpoints[:, -1])) / 2
        breakpoints = np.sort(np.column_stack([breakpoints, wanted, between]), axis=1)
    return plan, levels
