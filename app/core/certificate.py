"""The proof of optimality: a bound that no plan can beat, and a plan's distance from it."""

from dataclasses import dataclass

import numpy as np

from app.core.arrays import ROUNDING, Floats, row_dot
from app.core.community import Community
from app.core.plan import Plan


@dataclass(frozen=True)
class Levels:
    """The multipliers: what one kWh is worth at the farm (λ) and inside each battery (v)."""

    farm: float
    battery: Floats


def upper_bound(community: Community, levels: Levels) -> tuple[float, float]:
    """Return the Lagrangian bound on the gain, and the rounding error that it may carry.

    It holds for any levels, so nothing that a solver claims needs to be trusted.
    """
    farm_value = max(levels.farm, community.farm.surplus_value)
    value = np.maximum(levels.battery, 0.0)
    level = value + community.wear

    margin = community.efficiency * value - farm_value
    shares = margin * np.where(margin > 0, community.reachable_share, community.min_share)

    discharge = community.curve.discharge(level)
    worth = row_dot(community.price, community.law.delivered_by(discharge))
    steps = (worth - level * discharge.sum(axis=1)) * community.step_hours
    # A battery that can never hold usable energy gains nothing, whatever its level.
    steps[community.usable_energy(community.reachable_share) == 0] = 0.0

    resources = farm_value * community.farm.energy + float(value @ community.spare)
    noise = ROUNDING * (resources + float(worth.sum()) * community.step_hours)
    return resources + float(shares.sum() + steps.sum()), noise


def optimality_gap(plan: Plan, levels: Levels) -> float:
    """Return (bound − gain) / |bound|, with the gain taken from the plan's own schedules."""
    bound, noise = upper_bound(plan.community, levels)
    shortfall = bound - plan.gain
    return 0.0 if shortfall <= noise + 1e-100 else shortfall / max(abs(bound), noise, 1e-100)
