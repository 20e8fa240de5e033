"""The routes. Bodies are validated straight from their bytes, off the event loop."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from app import __version__, operations
from app.api.specification import json_body, problems
from app.schemas.analysis import Comparison, Settlement, SettlementRequest, Sweep, SweepRequest
from app.schemas.from_core import Answer, to_json
from app.schemas.parsing import parse
from app.schemas.request import AllocationRequest
from app.schemas.response import Allocation, Health

router = APIRouter()


def _json_route(
    path: str,
    operation: Callable[[Any], Answer],
    takes: type[BaseModel],
    gives: type[BaseModel],
    description: str,
) -> None:
    def work(body: bytes) -> Response:
        started = perf_counter()
        request = parse(takes, body)
        parsed = perf_counter()
        answer = operation(request)
        solved = perf_counter()
        content = to_json(answer)
        spans = {
            "parse": parsed - started,
            "solve": solved - parsed,
            "write": perf_counter() - solved,
        }
        timing = ", ".join(f"{name};dur={1000 * seconds:.2f}" for name, seconds in spans.items())
        return Response(content, headers={"Server-Timing": timing}, media_type="application/json")

    async def endpoint(request: Request) -> Response:
        return await run_in_threadpool(work, await request.body())

    router.add_api_route(
        path,
        endpoint,
        methods=["POST"],
        tags=["planning"],
        operation_id=operation.__name__,
        summary=(operation.__doc__ or "").rstrip("."),
        description=description,
        response_model=gives,
        responses=problems(400, 413, 422),
        openapi_extra=json_body(takes),
    )


_json_route(
    "/v1/allocations",
    operations.allocate,
    AllocationRequest,
    Allocation,
    "Each household's share of the farm, its discharge schedule and the savings, with a proof "
    "of how close to optimal they are. The same request gives the same bytes.",
)
_json_route(
    "/v1/comparisons",
    operations.compare,
    AllocationRequest,
    Comparison,
    "The optimum beside shares split equally, by ownership and by load, and beside a plan that "
    "ignores battery losses.",
)
_json_route(
    "/v1/sweeps",
    operations.sweep,
    SweepRequest,
    Sweep,
    "Savings against the farm's energy, a battery parameter or one household's fixed share.",
)
_json_route(
    "/v1/settlements",
    operations.settle,
    SettlementRequest,
    Settlement,
    "The payments that share out the savings and the farm's income, and what each household "
    "would gain alone.",
)


@router.get("/health/live", operation_id="live", tags=["health"], summary="The process answers")
@router.get("/health/ready", operation_id="ready", tags=["health"], summary="It can take requests")
async def health() -> Health:
    """Answered on the event loop, so also while plans are being solved."""
    return Health(status="ok", version=__version__)
