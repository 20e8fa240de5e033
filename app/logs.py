"""Logs: one JSON object per line, on standard error. They hold nothing that a user sent."""

import logging
import traceback
from pathlib import Path

from pythonjsonlogger.orjson import OrjsonFormatter


def configure_logs(level: str) -> None:
    """Take over our logger and Uvicorn's."""
    handler = logging.StreamHandler()
    handler.setFormatter(
        OrjsonFormatter(
            ["levelname", "message"], rename_fields={"levelname": "level"}, timestamp="time"
        )
    )
    for name in ("commonwatt", "uvicorn", "uvicorn.error", "uvicorn.access"):
        logger = logging.getLogger(name)
        # The access log would quote paths and query strings, and so whatever was put there.
        logger.handlers = [] if name == "uvicorn.access" else [handler]
        logger.setLevel(level.upper() if name == "commonwatt" else logging.WARNING)
        logger.propagate = False


def trace_of(error: BaseException) -> list[str]:
    """Return where an error arose and its type. Its message may quote a household."""
    frames = traceback.extract_tb(error.__traceback__)
    places = ["/".join(Path(f.filename).parts[-2:]) + f":{f.lineno} {f.name}" for f in frames]
    return [*places, type(error).__name__]
