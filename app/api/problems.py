"""Every error leaves as RFC 9457 problem JSON."""

from collections.abc import Mapping
from http import HTTPStatus

from fastapi import FastAPI, Request, Response
from starlette.exceptions import HTTPException

from app.core.errors import CommonwattError
from app.schemas.from_core import problem_answer, to_json

PROBLEM_JSON = "application/problem+json"

_ROUTING_REMEDIES = {
    404: "There is no such route. /docs lists them.",
    405: "This route takes another method; the Allow header names it.",
}


def problem_response(error: CommonwattError, headers: Mapping[str, str] | None = None) -> Response:
    """Return the response for one of our errors."""
    return Response(to_json(problem_answer(error)), error.status, headers, PROBLEM_JSON)


def add_problem_handlers(app: FastAPI) -> None:
    """Answer our errors, and the framework's, in the one shape."""

    @app.exception_handler(CommonwattError)
    async def ours(_: Request, error: CommonwattError) -> Response:
        return problem_response(error)

    @app.exception_handler(HTTPException)
    async def framework(_: Request, raised: HTTPException) -> Response:
        error = CommonwattError(_ROUTING_REMEDIES.get(raised.status_code, raised.detail))
        error.status, error.title = raised.status_code, HTTPStatus(raised.status_code).phrase
        return problem_response(error, raised.headers)
