"""The routes. Bodies go to a worker as bytes, and come back so."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from pydantic import BaseModel

from app import __version__
from app.api.problems import note
from app.api.specification import BYTES, WORKBOOK, body_and_key, problems
from app.core.errors import CommonwattError, InternalError
from app.operations import ROUTES
from app.schemas.analysis import Comparison, Settlement, Sweep
from app.schemas.files import ImportedDay, SeriesReading, Spelling
from app.schemas.response import Allocation, Health
from app.workers.messages import Crash

router = APIRouter()


def _post(route: str, gives: type[BaseModel] | None, description: str) -> None:
    """Add a route that gives JSON of this model, or else a workbook."""
    media_type = "application/json" if gives else BYTES
    naming = {} if gives else {"Content-Disposition": 'attachment; filename="plan.xlsx"'}
    operation, takes = ROUTES[route]
    is_form = issubclass(takes, Spelling)

    async def endpoint(request: Request) -> Response:
        reply = await request.app.state.dispatcher.reply(route, request)
        if isinstance(reply, CommonwattError):
            raise reply
        if isinstance(reply, Crash):
            note(request.scope, trace=reply.trace)
            raise InternalError
        note(request.scope, solver=reply.solver, gap=reply.gap)
        timing = ", ".join(f"{name};dur={1000 * took:.2f}" for name, took in reply.seconds.items())
        return Response(reply.content, 200, {"Server-Timing": timing, **naming}, media_type)

    router.add_api_route(
        f"/v1/{route}",
        endpoint,
        methods=["POST"],
        tags=["files" if is_form else "planning"],
        operation_id=operation.__name__,
        summary=(operation.__doc__ or "").rstrip("."),
        description=description,
        response_model=gives,
        response_class=JSONResponse if gives else Response,
        responses=problems() | ({} if gives else WORKBOOK),
        openapi_extra=body_and_key(takes, "multipart/form-data" if is_form else "application/json"),
    )


_post(
    "allocations",
    Allocation,
    "Each household's share of the farm, its discharge schedule and the savings, with a proof "
    "of how close to optimal they are. The same request gives the same bytes.",
)
_post(
    "spreadsheets",
    None,
    "The plan of /v1/allocations as an XLSX workbook: the schedule, the households, the sharing "
    "keys and a summary.",
)
_post(
    "comparisons",
    Comparison,
    "The optimum beside shares split equally, by ownership and by load, and beside a plan that "
    "ignores battery losses.",
)
_post(
    "sweeps",
    Sweep,
    "Savings against the farm's energy, a battery parameter or one household's fixed share.",
)
_post(
    "settlements",
    Settlement,
    "The payments that share out the savings and the farm's income, and what each household "
    "would gain alone.",
)
_post(
    "series",
    SeriesReading,
    "A file's series on even steps, in kW or per kWh, with notes on how it was read.",
)
_post(
    "imports",
    ImportedDay,
    "An allocation request from a member table, meter exports and prices. Loads that the files "
    "do not cover are forecast.",
)


@router.get("/health/live", operation_id="live", tags=["health"], summary="The process answers")
@router.get("/health/ready", operation_id="ready", tags=["health"], summary="It can take requests")
async def health() -> Health:
    """Answered on the event loop, so also while plans are being solved."""
    return Health(status="ok", version=__version__)


@router.get("/metrics", include_in_schema=False)
async def metrics(request: Request) -> Response:
    """For Prometheus."""
    return Response(request.app.state.metrics.exposition(), media_type=CONTENT_TYPE_PLAIN_0_0_4)
