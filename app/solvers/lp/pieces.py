"""The battery law as linear pieces. They are chords, so no piece promises more than the law."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from app.core.arrays import Floats, Indices, sum_by
from app.core.certificate import Levels
from app.core.community import Community
from app.core.plan import Plan

SEED_BAND = 1e-6
"""Steps whose worth lies within this fraction of the seed's level are left to the LP."""


@dataclass(frozen=True)
class Pieces:
    """A fixed discharge per step, and the pieces that the LP may add to it."""

    fixed: Floats
    cell: Indices
    """household × steps + step"""
    width: Floats
    """in kW of discharge"""
    slope: Floats
    """delivery per unit of discharge"""

    @classmethod
    def between(
        cls,
        community: Community,
        breakpoints: Floats,
        blocks: Indices | None = None,
        fixed: Floats | None = None,
    ) -> Self:
        """Cut each ramp at its row of sorted breakpoints (kW beyond the knee), after the blocks."""
        curve = community.curve
        if blocks is None:
            blocks = np.flatnonzero(curve.block > 0)
        widths = np.diff(breakpoints, axis=1).T
        layer, ramp = np.nonzero(widths > 0)
        row, width = curve.ramp_row[ramp], widths[layer, ramp]
        start = community.law.knee[row] + breakpoints[ramp, layer]
        slope = _chord_slope(start, width, community.rated_power[row], community.exponent[row])
        return cls(
            np.zeros_like(community.demand) if fixed is None else fixed,
            np.concatenate([blocks, curve.ramp_cell[ramp]]),
            np.concatenate([curve.block.take(blocks), width]),
            np.concatenate([np.ones(len(blocks)), slope]),
        )

    def discharge(self, fill: Floats) -> Floats:
        """Return each step's discharge when the pieces are filled to these fractions."""
        added = sum_by(self.cell, self.width * fill, self.fixed.size)
        return self.fixed + added.reshape(self.fixed.shape)


def around_seed(plan: Plan, levels: Levels) -> Pieces:
    """Fix every step that lies clear of the seed's level, and cut the rest around the seed."""
    community, curve = plan.community, plan.community.curve
    level = levels.battery + community.wear
    high, low = level * (1 + SEED_BAND), level * (1 - SEED_BAND)
    near = (curve.price <= high[:, None]) & (curve.price > low[:, None])
    least, most = curve.ramp_discharge(high), curve.ramp_discharge(low)
    seed = np.clip(beyond_knee(plan), least, most)
    breakpoints = np.column_stack([least, seed, most])
    blocks = np.flatnonzero(near & (curve.block > 0))
    return Pieces.between(community, breakpoints, blocks, curve.discharge(high))


def even_breakpoints(community: Community, count: int) -> Floats:
    """Cut each ramp into `count` pieces, closer together near the knee, where it bends most."""
    curve = community.curve
    # The last piece ends out of the battery's reach, so that it never hides a dual.
    most = 2 * community.usable_energy(community.reachable_share)
    if community.through_day:
        most = 2 * community.reach.energy.max(axis=1)
    knee = community.law.knee[curve.ramp_row]
    size = np.clip(most[curve.ramp_row] / community.step_hours - knee, 0, curve.ramp_size)
    # The relaxed law has no knee; it is cut finely down to a fraction of an even discharge.
    bend = np.maximum(size / (8 * community.steps), 1e-300) if community.relaxed else knee
    growth = np.log1p(size / bend)[:, None] * np.linspace(0, 1, count + 1)
    breakpoints: Floats = np.minimum(bend[:, None] * np.expm1(growth), size[:, None])
    return breakpoints


def paper_pieces(community: Community, count: int) -> Pieces:
    """Return the paper's Q fixed pieces. The lossless part, where there is one, is the first."""
    if community.relaxed:
        return Pieces.between(community, even_breakpoints(community, count))
    return Pieces.between(community, even_breakpoints(community, count - 1))


def beyond_knee(plan: Plan) -> Floats:
    """Return the plan's discharge on each ramp."""
    curve = plan.community.curve
    return np.maximum(plan.discharge.take(curve.ramp_cell) - curve.block.take(curve.ramp_cell), 0)


def _chord_slope(start: Floats, width: Floats, rated: Floats, alpha: Floats) -> Floats:
    """Return (g⁻¹(start + width) − g⁻¹(start)) / width without subtracting near-equal numbers."""
    end = start + width
    with np.errstate(divide="ignore"):
        part = -np.expm1(np.log1p(-width / end) / alpha)
    slope: Floats = rated * (end / rated) ** (1 / alpha) * part / width
    return slope
