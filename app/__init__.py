"""Commonwatt. The one public Python name is ``app.main:app``; every other module is internal."""

__version__ = "0.1.0"
__all__: list[str] = []
