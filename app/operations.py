"""What the product does, from request to answer. The routes and the command line both call it."""

from app.analysis import settlement
from app.analysis.planner import Planner
from app.analysis.policies import compare_policies
from app.analysis.sweeps import varied
from app.core.errors import InvalidError
from app.schemas.analysis import SettlementRequest, SweepRequest
from app.schemas.analysis_answers import evidence, outcome, settlement_answer
from app.schemas.analysis_checks import require_owners, sweep_faults, swept_households
from app.schemas.from_core import Answer, allocation_answer
from app.schemas.request import AllocationRequest
from app.schemas.to_core import nested_to_core, to_core
from app.solvers.choice import baseline_gain, solve


def allocate(request: AllocationRequest) -> Answer:
    """Plan a day."""
    day = to_core(request)
    solution = solve(day.community, request.solver, request.lp_segments)
    return allocation_answer(day, solution, baseline_gain(day.community))


def compare(request: AllocationRequest) -> Answer:
    """Compare the optimum with the usual policies."""
    day, planner = to_core(request), Planner(request.solver, request.lp_segments)
    require_owners(day)
    plans = list(compare_policies(day.community, planner))
    baseline = baseline_gain(day.community)
    policies = [
        {"policy": name, **outcome(plan, baseline), "shares_kwh": plan.share.tolist()}
        for name, plan in plans
    ]
    return {**evidence(day, planner), "policies": policies}


def sweep(asked: SweepRequest) -> Answer:
    """Plan a day for each value of one parameter."""
    request = asked.request
    day, planner = nested_to_core(request), Planner(request.solver, request.lp_segments)
    households = swept_households(asked, day)
    planner.afford(day.community, len(asked.values), "/values", "Send the values in several parts.")
    InvalidError.raise_any(sweep_faults(asked, day, households))
    points = []
    for value in asked.values:
        community = varied(day.community, asked.parameter, value, households)
        points.append(
            {"value": value, **outcome(planner.best(community), baseline_gain(community))}
        )
    return {"parameter": asked.parameter, **evidence(day, planner), "points": points}


def settle(asked: SettlementRequest) -> Answer:
    """Share out a day's gain."""
    request = asked.request
    day, planner = nested_to_core(request), Planner(request.solver, request.lp_segments)
    require_owners(day)
    if asked.samples is not None and asked.rule != "shapley":
        raise InvalidError("Only the rule 'shapley' takes samples. Leave it out.", "/samples")
    settled = settlement.settle(day.community, planner, asked.rule, asked.samples, asked.seed)
    return settlement_answer(day, planner, asked.rule, settled)
