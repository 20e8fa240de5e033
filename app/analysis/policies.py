"""The optimum, beside what communities do today."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from app.analysis.planner import Planner
from app.core.arrays import Floats
from app.core.community import Community
from app.core.feasibility import require_feasible
from app.core.plan import Plan


def compare_policies(community: Community, planner: Planner) -> Iterator[tuple[str, Plan]]:
    """Yield each policy's name and plan. All keep the guarantees, so none can beat the optimum."""
    weights = {
        "equal": np.ones(community.size),
        "ownership": community.ownership,
        "load": community.demand.sum(axis=1),
    }
    planner.afford(community, len(weights) + 2, "/households", "Compare fewer households or steps.")
    yield "optimal", planner.best(community)
    for name, weight in weights.items():
        share = np.minimum(_split(community, weight), community.max_share)
        yield name, planner.best(replace(community, min_share=share, share_limit=share))
    lossless = planner.best(replace(community, exponent=np.ones(community.size)))
    yield "linear_battery", _run_until_empty(community, lossless)


def _split(community: Community, weight: Floats) -> Floats:
    """Split the farm by weight; whoever would fall below a guarantee gets that instead."""
    least = community.min_share
    by_weight = weight > 0
    while by_weight.any():
        rest = community.farm.energy - least[~by_weight].sum()
        share: Floats = np.where(by_weight, weight, 0.0) / weight[by_weight].sum() * rest
        short = by_weight & (share < least)
        if not short.any():
            return np.maximum(share, least)
        by_weight &= ~short
    return least


def _run_until_empty(community: Community, wished: Plan) -> Plan:
    """Deliver as planned, in time order, while the battery's real losses let it."""
    wanted = community.law.discharge_for(wished.delivered)
    discharge = np.empty_like(wanted)
    left = community.usable_energy(wished.share) / community.step_hours
    for step in range(community.steps):
        discharge[:, step] = np.minimum(wanted[:, step], left)
        left = left - discharge[:, step]
    plan = Plan.from_discharge(community, wished.share, discharge)
    require_feasible(plan)
    return plan
