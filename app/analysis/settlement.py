"""Who gets the money: the community's gain, shared out by a rule."""

from dataclasses import dataclass

import numpy as np

from app.analysis import shapley
from app.analysis.groups import Groups
from app.analysis.planner import Planner
from app.core.arrays import Floats
from app.core.community import Community
from app.solvers.choice import Solution


@dataclass(frozen=True)
class Settlement:
    """Per household, in money. The benefits sum to the savings plus the farm's income."""

    farm_income: float
    savings: Floats
    benefit: Floats
    standalone: Floats
    standard_error: Floats | None


def settle(
    community: Community, planner: Planner, rule: str, samples: int | None, seed: int
) -> Settlement:
    """Plan the day and share out its gain."""
    size = community.size
    if samples is None and size > shapley.EXACT_UP_TO:
        samples = shapley.DEFAULT_SAMPLES
    if rule == "shapley":
        plans = 2**size if samples is None else samples * size
        remedy = f"Give samples (each takes {size:,} plans; at least 4), or use the rule 'market'."
        planner.afford(community, plans, "/rule", remedy)
    else:
        planner.afford(community, 2, "/request", "Settle fewer households or steps.")

    groups = Groups(community, planner)
    solution = planner.solve(community)
    income = solution.plan.farm_income
    savings = solution.plan.household_gain - groups.baseline
    total = float(savings.sum()) + income
    error = None
    if rule == "ownership":
        benefit = total * groups.stake
    elif rule == "equal":
        benefit = np.full(size, total / size)
    elif rule == "market":
        benefit = savings + _market_payments(solution, groups.stake)
    elif samples is None:
        benefit = shapley.exact(groups, total)
    else:
        benefit, error = shapley.sampled(groups, total, samples, seed)
    return Settlement(income, savings, benefit, groups.alone(), error)


def _market_payments(solution: Solution, stake: Floats) -> Floats:
    """Charge for what each takes at the marginal value, and pay all proceeds to the owners.

    Energy stays at the farm only where λ is the surplus value, so the proceeds are λ · E(0):
    each owner is credited its slice at λ.
    """
    charge = solution.levels.farm * solution.plan.share
    return stake * (float(charge.sum()) + solution.plan.farm_income) - charge
