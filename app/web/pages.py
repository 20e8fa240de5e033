"""Serve the two pages, and their assets from installed packages."""

import mimetypes
import os
from importlib.resources import files

from fastapi import FastAPI, Request, Response
from starlette.middleware.gzip import GZipMiddleware
from starlette.staticfiles import StaticFiles
from starlette.types import Scope

PAGES = {"/": "index.html", "/docs": "docs.html"}
_PACKAGES: list[str | tuple[str, str]] = [
    ("app.web", "static"),
    ("app.examples", "."),
    ("plotly", "package_data"),
    ("fastapi_swagger", "resources"),
]
_HEADERS = {
    # Plotly and Swagger UI write styles inline. Scripts come only from our own files.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    # Browsers ask again each time, so that an upgrade never mixes old and new modules.
    "Cache-Control": "no-cache",
}
_SUFFIXES = (".js", ".css", ".svg", ".json", ".csv")


class _Assets(StaticFiles):
    def lookup_path(self, path: str) -> tuple[str, os.stat_result | None]:
        is_asset = path.endswith(_SUFFIXES) and os.sep not in path
        return super().lookup_path(path) if is_asset else ("", None)

    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        response.headers.update(_HEADERS)
        return response


def add_pages(app: FastAPI) -> None:
    """Add `/`, `/docs` and `/assets`."""
    mimetypes.add_type("text/javascript", ".js")  # Windows may say text/plain.
    app.mount("/assets", GZipMiddleware(_Assets(packages=_PACKAGES), compresslevel=4))
    for path, name in PAGES.items():
        content = files("app.web").joinpath("static", name).read_bytes()

        async def page(_: Request, content: bytes = content) -> Response:
            return Response(content, headers=_HEADERS, media_type="text/html")

        app.add_route(path, page, include_in_schema=False)
