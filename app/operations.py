"""What the product does, from request to answer. The routes and the command line both call it."""

from app.schemas.from_core import Answer, allocation_answer
from app.schemas.request import AllocationRequest
from app.schemas.to_core import to_core
from app.solvers.choice import baseline_gain, solve


def allocate(request: AllocationRequest) -> Answer:
    """Plan a day."""
    day = to_core(request)
    solution = solve(day.community, request.solver, request.lp_segments)
    return allocation_answer(day, solution, baseline_gain(day.community))
