"""Builds the application: `uvicorn app.main:app`."""

from functools import cache, partial

from fastapi import FastAPI

from app import __version__
from app.api.problems import add_problem_handlers
from app.api.routes import router
from app.api.specification import specification

__all__ = ["app"]


def create_app() -> FastAPI:
    """Return a new application."""
    application = FastAPI(
        title="Commonwatt",
        version=__version__,
        description="Day-ahead energy allocation for households with lossy batteries that share "
        "an energy farm. Units stand in the field names, money is in the caller's currency, and "
        "a series holds the mean over each step.",
        redoc_url=None,
    )
    application.include_router(router)
    add_problem_handlers(application)
    application.openapi = cache(partial(specification, application))  # type: ignore[method-assign]
    return application


app = create_app()
