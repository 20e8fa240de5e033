"""The routes. Bodies are validated straight from their bytes, off the event loop."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from fastapi import APIRouter, Request, Response
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool

from app import __version__, operations
from app.api.forms import parse_form
from app.api.specification import problems, request_body
from app.schemas.analysis import Comparison, Settlement, SettlementRequest, Sweep, SweepRequest
from app.schemas.files import ImportedDay, ImportForm, SeriesForm, SeriesReading, Spelling
from app.schemas.from_core import Answer, to_json
from app.schemas.parsing import parse
from app.schemas.request import AllocationRequest
from app.schemas.response import Allocation, Health

router = APIRouter()


def _post(
    path: str,
    operation: Callable[[Any], Answer],
    takes: type[BaseModel],
    gives: type[BaseModel],
    description: str,
) -> None:
    is_form = issubclass(takes, Spelling)

    def work(body: bytes, content_type: str) -> Response:
        started = perf_counter()
        request = parse_form(takes, body, content_type) if is_form else parse(takes, body)
        parsed = perf_counter()
        answer = operation(request)
        solved = perf_counter()
        content = to_json(answer)
        written = perf_counter()
        spans = {"parse": parsed - started, "solve": solved - parsed, "write": written - solved}
        timing = ", ".join(f"{name};dur={1000 * seconds:.2f}" for name, seconds in spans.items())
        return Response(content, headers={"Server-Timing": timing}, media_type="application/json")

    async def endpoint(request: Request) -> Response:
        content_type = request.headers.get("content-type", "")
        return await run_in_threadpool(work, await request.body(), content_type)

    router.add_api_route(
        path,
        endpoint,
        methods=["POST"],
        tags=["files" if is_form else "planning"],
        operation_id=operation.__name__,
        summary=(operation.__doc__ or "").rstrip("."),
        description=description,
        response_model=gives,
        responses=problems(400, 413, 422),
        openapi_extra=request_body(takes, "multipart/form-data" if is_form else "application/json"),
    )


_post(
    "/v1/allocations",
    operations.allocate,
    AllocationRequest,
    Allocation,
    "Each household's share of the farm, its discharge schedule and the savings, with a proof "
    "of how close to optimal they are. The same request gives the same bytes.",
)
_post(
    "/v1/comparisons",
    operations.compare,
    AllocationRequest,
    Comparison,
    "The optimum beside shares split equally, by ownership and by load, and beside a plan that "
    "ignores battery losses.",
)
_post(
    "/v1/sweeps",
    operations.sweep,
    SweepRequest,
    Sweep,
    "Savings against the farm's energy, a battery parameter or one household's fixed share.",
)
_post(
    "/v1/settlements",
    operations.settle,
    SettlementRequest,
    Settlement,
    "The payments that share out the savings and the farm's income, and what each household "
    "would gain alone.",
)
_post(
    "/v1/series",
    operations.read,
    SeriesForm,
    SeriesReading,
    "A file's series on even steps, in kW or per kWh, with notes on how it was read.",
)
_post(
    "/v1/imports",
    operations.assemble,
    ImportForm,
    ImportedDay,
    "An allocation request from a member table, meter exports and prices. Loads that the files "
    "do not cover are forecast.",
)


@router.get("/health/live", operation_id="live", tags=["health"], summary="The process answers")
@router.get("/health/ready", operation_id="ready", tags=["health"], summary="It can take requests")
async def health() -> Health:
    """Answered on the event loop, so also while plans are being solved."""
    return Health(status="ok", version=__version__)
