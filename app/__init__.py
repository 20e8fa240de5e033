"""Commonwatt. The one public Python name is ``app.main:app``; every other module is internal."""

import os

# Our matrices are small: more threads slow them down, and take the cores of other requests.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

__version__ = "0.1.0"
__all__: list[str] = []
