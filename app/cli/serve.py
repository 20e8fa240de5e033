"""`commonwatt serve`."""

import json
import socket
from typing import Annotated

import typer

from app.core.errors import InvalidError
from app.schemas.request import EXAMPLE
from app.settings import read_settings


def serve(
    host: Annotated[
        str | None, typer.Option(help="Address to listen on.", show_default="127.0.0.1")
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="Port; 0 takes a free one.", show_default="8000"),
    ] = None,
) -> None:
    """Start the HTTP service."""
    import uvicorn

    settings = read_settings()
    listener = _listen(host or settings.host, settings.port if port is None else port)
    typer.echo(_welcome(*listener.getsockname()[:2]))
    uvicorn.Server(uvicorn.Config("app.main:app")).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    """Bind first, so that the printed call works at once and a taken port is told plainly."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise InvalidError(
            f"Cannot listen on {host}:{port}: {error.strerror}. "
            "Choose another with --host and --port, or COMMONWATT_HOST and COMMONWATT_PORT."
        ) from None


def _welcome(host: str, port: int) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    return (
        f"Commonwatt is at {url}, and its API is described at {url}/docs. Try:\n\n"
        f"curl {url}/v1/allocations -H 'Content-Type: application/json' "
        f"-d '{json.dumps(EXAMPLE, separators=(',', ':'))}'\n"
    )
