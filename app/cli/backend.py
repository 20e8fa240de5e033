"""Solve in process or through a running service. Both take and give the same JSON."""

from collections.abc import Callable
from typing import Any

import orjson
from pydantic import BaseModel, ValidationError

from app import operations
from app.core.errors import CommonwattError, Fault, ServiceError
from app.schemas.analysis import SettlementRequest, SweepRequest
from app.schemas.from_core import Answer, to_json
from app.schemas.parsing import parse
from app.schemas.request import AllocationRequest
from app.schemas.response import Problem

_ROUTES: dict[str, tuple[Callable[[Any], Answer], type[BaseModel]]] = {
    "allocations": (operations.allocate, AllocationRequest),
    "comparisons": (operations.compare, AllocationRequest),
    "sweeps": (operations.sweep, SweepRequest),
    "settlements": (operations.settle, SettlementRequest),
}
_TIMEOUT_SECONDS = 600


def ask(route: str, request: Answer, url: str | None) -> Answer:
    """Return the answer of a route."""
    if url is not None:
        return _call(f"{url.rstrip('/')}/v1/{route}", to_json(request))
    operation, model = _ROUTES[route]
    answer: Answer = orjson.loads(to_json(operation(parse(model, to_json(request)))))
    return answer


def _call(url: str, body: bytes) -> Answer:
    import httpx  # Slow to import, and most runs do not need it.

    headers = {"Content-Type": "application/json"}
    try:
        response = httpx.post(url, content=body, headers=headers, timeout=_TIMEOUT_SECONDS)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise ServiceError(f"Cannot reach the service: {error}. Check `url`.") from None
    try:
        if response.is_success:
            answer: Answer = orjson.loads(response.content)
            if isinstance(answer, dict) and "optimality_gap" in answer:
                return answer
        problem = Problem.model_validate_json(response.content)
    except (orjson.JSONDecodeError, ValidationError):
        raise ServiceError(
            f"The answer (HTTP {response.status_code}) is not Commonwatt's. Check `url`."
        ) from None
    kind = CommonwattError if problem.status in (400, 413, 422) else ServiceError
    raise kind.listing(Fault(each.pointer, each.message) for each in problem.errors)
